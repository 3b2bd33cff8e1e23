"""``fsqp run``: a MATLAB script under Octave."""

import contextlib
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fsqp._cli.supervise import supervise
from fsqp._octave.dialect import Translation, translate
from fsqp._octave.errors import describe
from fsqp._octave.folders import handle_makers, scan
from fsqp._octave.install import copy_code, has_display, make_home, matlab_folder, octave_command
from fsqp._octave.sources import is_script, read_source
from fsqp._octave.stage import Stage
from fsqp._octave.syntax import code_only, functions

# Without --no-history, Octave 7 complains on stderr as it exits.
_OPTIONS = ("--quiet", "--no-history", "--no-gui")
# In Octave a user's file of such a name would answer for the whole library, and for fsqp.m.
_BASICS = ("size", "numel", "length", "ndims", "isempty", "rows", "columns", "min", "max", "sum", "abs", "norm")
_BUILT_IN = "function varargout = {0}(varargin)\n  [varargout{{1:nargout}}] = builtin('{0}', varargin{{:}});\nend\n"


def run_script(script: Path, figures: Path | None = None) -> int:
    if not script.is_file() and script.with_name(f"{script.name}.m").is_file():
        script = script.with_name(f"{script.name}.m")
    if not script.is_file():
        raise FileNotFoundError(f"there is no script {script}")
    script = script.parent.resolve() / script.name
    command = octave_command(windows=has_display())
    if figures is not None:
        _make_writable(figures)
    with temporary_home("fsqp-run-", command) as home:
        copy_code(Path(__file__).parent / "m", home)
        stage = Stage(home)
        # The names travel in the environment, so that no character in them can act as code.
        settings = {
            "HOME": home,
            "FOLDER": script.parent,
            "MATLAB": matlab_folder(),
            "FIGURES": figures.resolve() if figures else "",
            "TERMINAL": "yes" if sys.stdin is not None and sys.stdin.isatty() else "",
            **_stand_ins(script, stage, home),
        }
        environment = {"FSQP_PYTHON": sys.executable, **os.environ}
        environment |= {f"FSQP_RUN_{name}": str(value) for name, value in settings.items()}
        options = _OPTIONS if has_display() else (*_OPTIONS, "--no-window-system")
        status = supervise([*command, *options, str(home / "code" / "fsqp_run.m")], home, environment)
        if (home / "error").exists():
            print(f"error: {stage.original(_error(home))}", file=sys.stderr)
    return status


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


def _stand_ins(script: Path, stage: Stage, home: Path) -> dict[str, Path]:
    """The folder for the files that Octave cannot use as they are, that of the script's functions, and the start."""
    files, main = scan(script.parent), translate(script, guard_plots=True)
    name = script.stem if script.stem in files else "fsqp_script"
    basics = {basic: translate(Path(files[basic].path)) for basic in _BASICS if basic in files}
    overrides = {one for one, file in files.items() if not file.is_native} - {name}
    overrides |= files.keys() if basics else set()
    overrides |= handle_makers(files, overrides if main.is_native else overrides | {name})
    texts = {one: translate(Path(files[one].path)) for one in overrides}
    if texts or not main.is_native or name not in files:
        texts[name] = main
    # The user's own files go on calling the user's own function.
    own = {basic: file for basic, file in basics.items() if not is_script(file.text)}
    texts = {one: file._replace(local=own | file.local) for one, file in texts.items()}
    if name in basics:
        name, texts["fsqp_script"] = "fsqp_script", main
    texts |= {basic: Translation(home / "code" / f"{basic}.m", _BUILT_IN.format(basic), {}) for basic in basics}
    folder = stage.write(texts)
    start = folder / f"@{name}" / f"{name}.m" if name in texts else script
    if not is_script(main.text):
        # A function file is run as MATLAB runs it: by a call with no arguments.
        start = home / "code" / "fsqp_call.m"
        start.write_text(f"{name}();\n")
    others = (Path(file.path) for one, file in files.items() if one != script.stem)
    local = stage.write_local(main, _called_from_outside(main, others), texts)
    return {"STAND_INS": folder, "LOCAL": local, "START": start}


def _called_from_outside(script: Translation, others: Iterable[Path]) -> set[str]:
    """The script's functions that it names in quotes, or that another file names and does not define."""
    if not script.local:
        return set()
    quoted = re.findall(r"['\"].*['\"]", read_source(script.original)[0])
    words = set(re.findall(r"\w+", " ".join(quoted)))
    for text, _ in map(read_source, others):
        words |= set(re.findall(r"\w+", text)) - functions(code_only(text)).keys()
    return words & script.local.keys()


def _error(home: Path) -> str:
    *frames, message = (home / "error").read_bytes().split(b"\0")
    places = zip(map(os.fsdecode, frames[::2]), map(int, frames[1::2]), strict=True)
    return describe(message.decode("utf-8", "replace"), places, [home / "code", matlab_folder()])
