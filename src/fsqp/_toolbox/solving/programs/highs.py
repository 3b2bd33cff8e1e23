"""Linear programs by HiGHS. Each answer is only a candidate, which the caller must check."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import linprog

from fsqp._matrices import Matrix, stacked
from fsqp._toolbox.solving.programs.polish import polished
from fsqp._toolbox.solving.programs.program import LimitReached, Limits, Point, Program
from fsqp._toolbox.solving.programs.scaling import Scaling, equilibrated, is_well_scaled

# The least tolerances that HiGHS takes.
TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# HiGHS counts in 32 bits.
LARGEST_COUNT = 2**31 - 1


def run(program: Program, options: dict[str, Any], limits: Limits | None = None, method: str = "highs") -> Point | None:
    """None if HiGHS has failed, or calls the program infeasible or unbounded."""
    count, rows, right = program.inequalities, program.rows, program.right
    bounds = np.column_stack((program.lower, program.upper))
    if limits:
        seconds = max(limits.deadline - time.monotonic(), 0.0)
        options = options | {"maxiter": min(limits.iterations, LARGEST_COUNT), "time_limit": seconds}
    found = linprog(program.f, rows[:count], right[:count], rows[count:], right[count:], bounds, method, None, options)
    if found.status == 1 and limits:
        raise LimitReached("MaxIterations" if found.nit >= limits.iterations else "MaxTime")
    if found.status:
        return None
    return Point(found.x, -np.concatenate((found.ineqlin.marginals, found.eqlin.marginals)), found.nit, "HiGHS")


def candidates(
    program: Program, units: Scaling, size: float | None, limits: Limits, tolerance: float = 1e-7, method: str = "highs"
) -> Iterator[Point | None]:
    """An `Engine`. HiGHS has absolute tolerances and drops entries below 1e-9, so most attempts are scaled."""
    usual = {"primal_feasibility_tolerance": float(np.clip(tolerance, 1e-10, 1e-3))}
    unscaled, scaling = Scaling(np.ones(program.right.size), np.ones(program.f.size)), units.sized(program, size)
    # Where the costs differ by many orders, the small ones need a larger objective to rise above the tolerance.
    larger = scaling._replace(objective=scaling.objective * 2**20)
    attempts = [(scaling, TIGHT), (larger, TIGHT | {"presolve": False}), (unscaled, usual | {"presolve": False})]
    if size is None and is_well_scaled(program):
        attempts.insert(0, (unscaled, usual))
    for number, (chosen, options) in enumerate(attempts):
        posed = program if chosen is unscaled else chosen.applied(program)
        if point := run(posed, options, limits, "highs" if number else method):
            yield chosen.undone(point)
            yield from map(chosen.undone, polished(posed, point))
        yield None


def has_endless_descent(program: Program, units: Scaling) -> bool:
    """Whether a direction d with H d = 0 and f'd < 0 meets no constraint. A feasible program is then unbounded."""
    lower, upper = np.where(np.isfinite(program.lower), 0.0, -1.0), np.where(np.isfinite(program.upper), 0.0, 1.0)
    if not (lower.any() or upper.any()):
        return False
    program = units.applied(program)
    rows: Matrix = program.rows if program.H is None else stacked([program.rows, program.H])
    cone = Program(None, program.f, rows, np.zeros(rows.shape[0]), program.inequalities, lower, upper)
    point = run(equilibrated(cone, fixed=np.ones(lower.size, bool)).sized(cone, 1.0).applied(cone), TIGHT)
    if point is None or np.abs(d := point.x).max() < 0.5:
        return False
    is_open = (cone.excess(d) <= 1e-12 * (cone.row_sums.sizes @ np.ones(d.size))).all()
    return bool(is_open and program.f @ d < -1e-9 * (np.abs(program.f) @ np.abs(d)))
