"""The antenna's .m files: from Python, from inside Octave, and under Octave's own sqp."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import fsqp
from benchmarks.tables import duration, print_table
from benchmarks.timings import medians
from examples.published import FUNCTIONS, PUBLISHED, arguments


def report() -> None:
    (from_python,), (result,) = medians(partial(fsqp.fsqp, **arguments("antenna", FUNCTIONS)))
    first, warm, objective, peer, peer_objective = _in_octave("fifos")
    first_by_files, warm_by_files, objective_by_files, *_ = _in_octave("files")
    rows = [
        [name, duration(seconds), f"{seconds / peer:.2f}", f"{abs(value - PUBLISHED['antenna'].objective):.0e}"]
        for name, seconds, value in (
            ("fsqp from Python, warm", from_python, abs(result.f).max()),
            ("fsqp.m, warm", warm, objective),
            ("fsqp.m, first call", first, objective),
            ("fsqp.m by MATLAB's route, warm", warm_by_files, objective_by_files),
            ("fsqp.m by MATLAB's route, first call", first_by_files, objective_by_files),
            ("Octave's sqp, warm", peer, peer_objective),
        )
    ]
    print_table("The antenna's .m files", ["route", "time", "ratio to sqp", "error"], rows)
    print(f"MATLAB's route takes {warm_by_files / warm:.2f} times the time of the named pipes, warm.\n")


def _in_octave(bridge: str) -> list[float]:
    command = [sys.executable, "-m", "fsqp", "run", str(Path(__file__).with_name("antenna_timing.m"))]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True, env=os.environ | {"FSQP_BRIDGE": bridge})
    return [float(word) for word in output.stdout.split()]
