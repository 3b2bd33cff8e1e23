"""``fsqp run``: a MATLAB script under Octave."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from fsqp._octave.folders import handle_makers, scan
from fsqp._octave.install import matlab_folder, octave_command
from fsqp._octave.sources import is_script, read_source, trailing_functions
from fsqp._octave.stage import Stage

# Without --no-history, Octave 7 complains on stderr as it exits.
_OPTIONS = ("--quiet", "--no-history", "--no-window-system")


def run_script(script: Path) -> int:
    if not script.is_file() and script.with_name(f"{script.name}.m").is_file():
        script = script.with_name(f"{script.name}.m")
    if not script.is_file():
        raise FileNotFoundError(f"there is no script {script}")
    script = script.parent.resolve() / script.name
    command = octave_command()
    with tempfile.TemporaryDirectory(prefix="fsqp-run-") as home:
        stage = Stage(Path(home).resolve())
        stand_ins, start = _stand_ins(script, stage)
        originals = Path(home) / "originals.txt"
        originals.write_bytes(b"\0".join(os.fsencode(path) for pair in stage.originals.items() for path in pair))
        # The names travel in the environment, so that no character in them can act as code.
        settings = {"FSQP_RUN_FOLDER": script.parent, "FSQP_RUN_START": start, "FSQP_RUN_ORIGINALS": originals}
        settings |= {"FSQP_RUN_MATLAB": matlab_folder(), "FSQP_RUN_STAND_INS": stand_ins}
        environment = {
            "FSQP_PYTHON": sys.executable,
            **os.environ,
            **{name: str(path) for name, path in settings.items()},
        }
        launcher = Path(__file__).with_name("fsqp_run.m")
        with subprocess.Popen([*command, *_OPTIONS, str(launcher)], cwd=home, env=environment) as octave:
            status = _wait(octave)
    return status if status >= 0 else 128 - status


def _stand_ins(script: Path, stage: Stage) -> tuple[Path, Path]:
    """A folder for the files that Octave cannot use as they are, and the file to start."""
    text, is_native = read_source(script)
    files, hoisted = scan(script.parent), trailing_functions(text)
    overrides = {name for name, file in files.items() if not file.is_native}
    overrides |= handle_makers(files, overrides | hoisted.keys())
    texts = {name: (Path(files[name].path), read_source(Path(files[name].path))[0]) for name in overrides}
    texts |= {name: (script, body) for name, body in hoisted.items()}
    name = script.stem if script.stem in files else "fsqp_script"
    if name not in files and not (is_native and is_script(text) and not texts):
        texts[name] = script, text
    folder = stage.write(texts)
    if not is_script(text):
        # A function file is run as MATLAB runs it: by a call with no arguments.
        return folder, Path(name)
    return folder, folder / f"@{name}" / f"{name}.m" if name in texts else script


def _wait(octave: subprocess.Popen[bytes]) -> int:
    """Pass signals on, so that Octave does not outlive this process."""
    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, lambda received, _: octave.send_signal(received)) for number in numbers]
    try:
        return octave.wait()
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
