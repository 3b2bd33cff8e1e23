"""fmincon on .m files, beside Octave's sqp and minimize; and quadprog on a few dense rows, beside PIQP alone."""

import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import piqp
from scipy import sparse
from scipy.optimize import NonlinearConstraint

import fsqp
from benchmarks.tables import duration, print_table
from benchmarks.timings import medians
from fsqp._functions.names import MFile
from fsqp._run import Functions
from fsqp.toolbox import fmincon, quadprog

FILES = Path(__file__).with_name("toolbox_files")
TURNS = 100


def report() -> None:
    command = [sys.executable, "-m", "fsqp", "run", str(FILES / "timing.m")]
    in_octave = list(map(float, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()))
    rows = [_row("fmincon.m", *in_octave[:4]), _row("fmincon from Python", *_hs71_from_python())]
    print_table("HS71 from .m files, warm", _header("Octave's sqp"), rows)
    cost, limits = FILES / "band_cost.m", FILES / "band_limits.m"
    # minimize takes only c from this file, which is right here: its ceq is empty.
    warnings.filterwarnings("ignore", ".* has two results")
    seconds, (band, peer) = medians(
        partial(fmincon, cost, np.zeros((10, 1)), nonlcon=limits, Display="off"),
        partial(fsqp.minimize, cost, np.zeros(10), constraints=NonlinearConstraint(limits, -np.inf, 0)),
    )
    rows = [
        _row("fmincon.m", *in_octave[4:], seconds[1], peer.fun),
        _row("fmincon from Python", seconds[0], band.fval, seconds[1], peer.fun),
    ]
    print_table("1,000 constraints from one .m file, warm", _header("minimize"), rows)
    report_dense_rows()


def report_dense_rows() -> None:
    rows = [_row(f"{n:,} variables", *_dense_rows(n)) for n in (10_000, 20_000, 40_000)]
    print_table("A diagonal QP with five dense rows, warm", _header("PIQP"), rows)


def _dense_rows(n: int) -> list[float]:
    """The median seconds and the objective of quadprog, and of PIQP with its default settings."""
    random = np.random.default_rng(0)
    H, f = sparse.csc_matrix(sparse.diags_array(1 + random.random(n))), random.normal(size=n)
    A, lb, ub = sparse.csc_matrix(random.random((5, n))), np.zeros(n), np.ones(n)
    b = 0.1 * (A @ ub)

    def by_piqp() -> float:
        solver = piqp.SparseSolver()
        solver.setup(H, f, None, None, A, None, b, lb, ub)
        solver.solve()
        return solver.result.info.primal_obj

    seconds, (found, peer) = medians(partial(quadprog, H, f, A, b, lb=lb, ub=ub, Display="off"), by_piqp)
    return [seconds[0], found.fval, seconds[1], peer]


def _hs71_from_python() -> list[float]:
    """The median seconds and the objective of fmincon, and of sqp, which takes turns with it and times itself."""
    x0, turns = np.array([[1.0], [5], [5], [1]]), []
    limits = {"lb": [1] * 4, "ub": [5] * 4, "nonlcon": FILES / "hs71_limits.m"}
    for _ in range(1 + TURNS):
        start = time.perf_counter()
        objective = fmincon(FILES / "hs71_cost.m", x0, **limits, Display="off").fval
        seconds = time.perf_counter() - start
        by_sqp = Functions().m_callable(MFile(FILES / "hs71_by_sqp.m", by_path=True), "sqp", 1, ())
        turns.append([seconds, objective, *np.ravel(by_sqp(x0.ravel()))])
    return np.median(turns[1:], axis=0).tolist()


def _header(peer: str) -> list[str]:
    return ["route", "time", peer, "ratio", "objective", f"objective, {peer}"]


def _row(route: str, *figures: float) -> list[object]:
    seconds, objective, peer_seconds, peer_objective = figures
    times = duration(seconds), duration(peer_seconds), f"{seconds / peer_seconds:.2f}"
    return [route, *times, f"{objective:.8f}", f"{peer_objective:.8f}"]
