"""Where Octave and our ``.m`` files are."""

import os
import shlex
import shutil
from pathlib import Path

from fsqp._octave.errors import OctaveError

HOW_TO_INSTALL = (
    "Install it with `sudo apt install octave` (Debian, Ubuntu), `brew install octave` (macOS), or from "
    "https://octave.org/download. If it is installed elsewhere, set OCTAVE_EXECUTABLE to its path."
)


def octave_command() -> list[str]:
    """The command that starts Octave. OCTAVE_EXECUTABLE is oct2py's setting, and may hold arguments."""
    if chosen := os.environ.get("OCTAVE_EXECUTABLE"):
        words = [chosen] if shutil.which(chosen) else shlex.split(chosen)
        if not (words and shutil.which(words[0])):
            raise OctaveError(f"GNU Octave was not found at OCTAVE_EXECUTABLE = {chosen}. {HOW_TO_INSTALL}")
        return words
    if found := shutil.which("octave-cli") or shutil.which("octave"):
        return [found]
    raise OctaveError(f"GNU Octave is needed to run .m files, but it was not found. {HOW_TO_INSTALL}")


def matlab_folder() -> Path:
    """The folder of fsqp.m: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_matlab" if (package / "_matlab" / "fsqp.m").is_file() else package.parents[1] / "matlab"
