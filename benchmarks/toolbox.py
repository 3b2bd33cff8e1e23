"""fmincon on .m files: beside Octave's sqp on HS71, and beside minimize on 1,000 constraints from one file."""

import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import NonlinearConstraint

import fsqp
from benchmarks.tables import duration, print_table
from benchmarks.timings import medians
from fsqp.toolbox import fmincon

FILES = Path(__file__).with_name("toolbox_files")


def report() -> None:
    command = [sys.executable, "-m", "fsqp", "run", str(FILES / "timing.m")]
    numbers = list(map(float, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()))
    m_hs71, sqp, m_band = zip(numbers[::2], numbers[1::2], strict=True)
    hs71 = {"lb": [1] * 4, "ub": [5] * 4, "nonlcon": FILES / "hs71_limits.m", "Display": "off"}
    cost, limits = FILES / "band_cost.m", FILES / "band_limits.m"
    # minimize takes only c from this file, which is right here: its ceq is empty.
    warnings.filterwarnings("ignore", ".* has two results")
    seconds, (small, band, peer) = medians(
        partial(fmincon, FILES / "hs71_cost.m", [[1], [5], [5], [1]], **hs71),
        partial(fmincon, cost, np.zeros((10, 1)), nonlcon=limits, Display="off"),
        partial(fsqp.minimize, cost, np.zeros(10), constraints=NonlinearConstraint(limits, -np.inf, 0)),
    )
    python_hs71, python_band, minimize = zip(seconds, (small.fval, band.fval, peer.fun), strict=True)
    _table("HS71 from .m files, warm", "Octave's sqp", sqp, m_hs71, python_hs71)
    _table("1,000 constraints from one .m file, warm", "minimize", minimize, m_band, python_band)


def _table(title: str, peer_name: str, *figures: tuple[float, float]) -> None:
    """``figures`` are the seconds and the objective of the peer, of fmincon.m, and of fmincon in Python."""
    rows = [
        [name, duration(seconds), f"{seconds / figures[0][0]:.2f}", f"{objective:.8f}"]
        for name, (seconds, objective) in zip((peer_name, "fmincon.m", "fmincon from Python"), figures, strict=True)
    ]
    print_table(title, ["route", "time", f"ratio to {peer_name}", "objective"], rows)
