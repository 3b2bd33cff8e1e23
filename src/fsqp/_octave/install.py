"""Where Octave and our ``.m`` files are."""

import os
import shlex
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from fsqp._compat.stage import backdate
from fsqp._octave.errors import unavailable

HOW_TO_INSTALL = (
    "Install it with `sudo apt install octave` (Debian, Ubuntu), `brew install octave` (macOS), or from "
    "https://octave.org/download. If it is installed elsewhere, set OCTAVE_EXECUTABLE to its path."
)
_FLATPAK = "org.octave.Octave"


def octave_command(windows: bool = False) -> list[str]:
    """The command that starts Octave. OCTAVE_EXECUTABLE is oct2py's setting, and may hold arguments.

    For ``windows`` it prefers the full program, since octave-cli lacks the Qt toolkit.
    """
    if chosen := os.environ.get("OCTAVE_EXECUTABLE"):
        words = [chosen] if shutil.which(chosen) else _words(chosen)
        if not (words and (program := shutil.which(words[0]))):
            raise unavailable(f"GNU Octave was not found at OCTAVE_EXECUTABLE = {chosen}. {HOW_TO_INSTALL}")
        return [os.path.abspath(program), *words[1:]]
    for name in ("octave", "octave-cli") if windows else ("octave-cli", "octave"):
        if found := shutil.which(name):
            return [os.path.abspath(found)]
    installations = (Path("/var/lib/flatpak"), Path.home() / ".local/share/flatpak")
    if (flatpak := shutil.which("flatpak")) and any((one / "app" / _FLATPAK).is_dir() for one in installations):
        return [flatpak, "run", _FLATPAK]
    raise unavailable(f"GNU Octave is needed to run .m files, but it was not found. {HOW_TO_INSTALL}")


def _words(command: str) -> list[str]:
    try:
        # On Windows a backslash belongs to the path.
        return shlex.split(command.replace("\\", "/") if sys.platform == "win32" else command)
    except ValueError:
        return []


def octave_environment(command: Sequence[str]) -> dict[str, str]:
    """Variables that this Octave needs. Conda's finds its library only by OCTAVE_HOME, which activation would set."""
    prefix = Path(command[0]).resolve().parent.parent
    is_condas = (prefix / "conda-meta").is_dir() and (prefix / "share" / "octave").is_dir()
    return {"OCTAVE_HOME": str(prefix)} if is_condas else {}


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def sandbox_folder(command: Sequence[str]) -> Path | None:
    """For a Snap or Flatpak, whose temporary folder is its own: a folder that both sides see."""
    parts = {part for word in command for part in Path(word).parts}
    if "snap" in parts:
        return Path.home() / "snap" / "octave" / "common"
    if parts & {"flatpak", _FLATPAK}:
        return Path.home() / ".var" / "app" / _FLATPAK / "cache"
    return None


def make_home(prefix: str, command: Sequence[str]) -> Path:
    """A new private folder that this Octave can use, with our own ``.m`` files in its ``code``."""
    parent = sandbox_folder(command)
    if parent is None and os.pathsep in tempfile.gettempdir():
        # Octave would split the name as it put it on its path.
        parent = Path.home() / ".cache"
    if parent is not None:
        parent.mkdir(parents=True, exist_ok=True)
    home = Path(tempfile.mkdtemp(prefix=prefix, dir=parent)).resolve()
    for package in ("_octave", "_compat"):
        copy_code(Path(__file__).parents[1] / package / "m", home)
    shutil.copyfile(matlab_folder() / "private" / "fsqp_shipped_folders.m", home / "code" / "fsqp_shipped_folders.m")
    return home


def copy_code(source: Path, home: Path) -> None:
    # File by file, since the modes of a read-only installation must not come along.
    for file in source.rglob("*.m"):
        copy = home / "code" / file.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
        backdate(copy)


def matlab_folder() -> Path:
    """The folder of fsqp.m: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_matlab" if (package / "_matlab" / "fsqp.m").is_file() else package.parents[1] / "matlab"
