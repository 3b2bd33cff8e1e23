"""``fsqp run``: a MATLAB script under Octave."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from fsqp._cli.copies import write_copies
from fsqp._cli.supervise import supervise
from fsqp._compat.stage import Stage, out_of_reach
from fsqp._octave.errors import describe
from fsqp._octave.install import (
    copy_code,
    has_display,
    make_home,
    matlab_folder,
    octave_command,
    octave_environment,
)

# Without --no-history, Octave 7 complains on stderr as it exits.
_OPTIONS = ("--quiet", "--no-history", "--no-gui")


def run_script(script: Path, figures: Path | None = None) -> int:
    script = found_script(script)
    command = octave_command(windows=has_display())
    if figures is not None:
        _make_writable(figures)
    with temporary_home("fsqp-run-", command) as home:
        copy_code(Path(__file__).parent / "m", home)
        stage = Stage(home)
        stage.open_to_questions(is_session=False)
        for path, line, text in out_of_reach(script.parent):
            print(f"fsqp: {path}, line {line}: {text}", file=sys.stderr)
        # The names travel in the environment, so that no character in them can act as code.
        settings = {
            "HOME": home,
            "FOLDER": script.parent,
            "MATLAB": matlab_folder(),
            "FIGURES": figures.resolve() if figures else "",
            "TERMINAL": "yes" if sys.stdin is not None and sys.stdin.isatty() else "",
            **write_copies(script, stage, home / "code"),
        }
        environment = {**os.environ, **octave_environment(command)}
        environment |= {f"FSQP_RUN_{name}": str(value) for name, value in settings.items()}
        options = _OPTIONS if has_display() else (*_OPTIONS, "--no-window-system")
        status = supervise([*command, *options, str(home / "code" / "fsqp_run.m")], home, environment)
        if (home / "error").exists():
            print(f"error: {_error(home, stage, script)}", file=sys.stderr)
    return status


def found_script(given: Path) -> Path:
    for script in (given, *(Path(f"{given}{suffix}") for suffix in (".m", ".M"))):
        if script.is_file():
            return script.parent.resolve() / script.name
    raise FileNotFoundError(f"there is no script {given}")


@contextlib.contextmanager
def temporary_home(prefix: str, command: Sequence[str]) -> Iterator[Path]:
    home = make_home(prefix, command)
    try:
        yield home
    finally:
        shutil.rmtree(home, ignore_errors=True)


def _make_writable(figures: Path) -> None:
    """Find out before the run, which may be long."""
    try:
        figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"--figures: cannot make the folder {figures}: {error.strerror}") from None
    if not os.access(figures, os.W_OK):
        raise PermissionError(f"--figures: cannot write in {figures}")


def _error(home: Path, stage: Stage, script: Path) -> str:
    path, *frames, message = (home / "error").read_bytes().split(b"\0")
    files = (stage.original(os.fsdecode(file)) for file in frames[::2])
    places = list(zip(files, map(int, frames[1::2]), strict=True))
    folders = [script.parent, *map(Path, os.fsdecode(path).split(os.pathsep)[:-1])]
    text = stage.original(message.decode("utf-8", "replace"))
    return describe(text, places, [home, matlab_folder()], folders, "addpath")
