"""``fsqp doctor``: each part of the installation, tried with a small solve."""

import importlib.metadata
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import fsqp
from fsqp._cli.script import run_script, temporary_home
from fsqp._octave.install import octave_command, octave_environment

# The nearest point to (2, 2) in the unit disc.
_SOLUTION = np.sqrt([0.5, 0.5])
_FILES = {
    "doctor_obj.m": "function f = doctor_obj(x, j)\n  f = sum((x - 2).^2);\nend\n",
    "doctor_constr.m": "function g = doctor_constr(x, j)\n  g = sum(x.^2) - 1;\nend\n",
    "survey.m": "fsqp_survey();\n",
    "doctor.m": (
        "x = fsqp(100, 0, 'doctor_obj', 'doctor_constr', '', '', 1, 1, 1, 0, 0, 100, 0, 1e10, "
        "[-9 -9], [9 9], [0 0], 1e-7, 0);\nsave('-ascii', '-double', 'x.txt', 'x');\n"
    ),
}


def doctor() -> int:
    healthy = _report("Python", _python)
    if not _report("Octave", _octave):
        return 1
    with temporary_home("fsqp-doctor-", octave_command()) as folder:
        for file, text in _FILES.items():
            (folder / file).write_text(text)
        healthy &= _report("Python to Octave", lambda: _solve(folder / "doctor_obj.m", folder / "doctor_constr.m"))
        healthy &= _report("Octave to Python", lambda: _script(folder))
        healthy &= _report("Packages", lambda: _survey(folder, "packages"))
        healthy &= _report("Graphics", lambda: _survey(folder, "graphics"))
    return 0 if healthy else 1


def _report(part: str, check: Callable[[], str]) -> bool:
    try:
        print(f"ok      {part}: {check()}", flush=True)
    except Exception as error:
        print(f"FAILED  {part}: {error}", flush=True)
        return False
    return True


def _python() -> str:
    _solve(lambda x, j: sum((x - 2) ** 2), lambda x, j: sum(x**2) - 1)
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "scipy", "daqp", "oct2py"))
    return f"{platform.python_version()} at {sys.executable}, with fsqp {fsqp.__version__}, {versions}"


def _octave() -> str:
    command = octave_command()
    # Unlike --version, this needs Octave to find its own library.
    check = ["--no-history", "--norc", "--eval", "disp(strtrim(version()))"]
    environment = os.environ | octave_environment(command)
    answer = subprocess.run([*command, *check], capture_output=True, text=True, timeout=60, env=environment)
    if answer.returncode or not answer.stdout.strip():
        raise RuntimeError(
            f"{command[0]} cannot run a function of its own library. If it was moved, or is started by a wrapper, "
            f"set OCTAVE_HOME to the folder above its bin. It printed: {answer.stderr.strip()[:300]}"
        )
    return f"GNU Octave, version {answer.stdout.split()[-1]} at {command[0]}"


def _solve(obj: Any, constr: Any) -> str:
    return _judge(
        fsqp.fsqp(100, 0, obj, constr, "", "", 1, 1, 1, 0, 0, 100, 0, 1e10, [-9, -9], [9, 9], [0, 0], 1e-7, 0).x
    )


def _script(folder: Path) -> str:
    if run_script(folder / "doctor.m"):
        raise RuntimeError("a script that calls fsqp.m failed, as printed above")
    return _judge(np.loadtxt(folder / "x.txt"))


def _survey(folder: Path, subject: str) -> str:
    answer = folder / f"{subject}.txt"
    if not answer.exists() and run_script(folder / "survey.m"):
        raise RuntimeError("Octave could not tell, as printed above")
    return answer.read_text(encoding="utf-8")


def _judge(x: Any) -> str:
    if not np.allclose(x, _SOLUTION, atol=1e-6):
        raise RuntimeError(f"a small problem gave {x}, not {_SOLUTION}")
    return "solved a small problem"
