"""Linear programs by HiGHS, and what they tell of any program: whether it is feasible, and whether it is bounded."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linprog

from fsqp._matrices import Matrix, stacked
from fsqp._toolbox.solving.programs.program import ROUNDING, Point, Program
from fsqp._toolbox.table import Outcome

# The least tolerances that HiGHS takes.
TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# By SciPy's status.
_OUTCOMES = {0: Outcome.SOLVED, 1: Outcome.UNFINISHED, 2: Outcome.INFEASIBLE, 3: Outcome.UNBOUNDED}


def run(program: Program, options: dict[str, Any], method: str = "highs") -> tuple[Outcome, Point]:
    """What HiGHS says. It is `Outcome.UNSOLVED` if HiGHS has failed, and the point has an x only if it is solved."""
    count, rows, right = program.inequalities, program.rows, program.right
    bounds = np.column_stack((program.lower, program.upper))
    found = linprog(program.f, rows[:count], right[:count], rows[count:], right[count:], bounds, method, None, options)
    outcome, x, y = _OUTCOMES.get(found.status, Outcome.UNSOLVED), np.empty(0), np.empty(0)
    if outcome is Outcome.SOLVED:
        x, y = found.x, -np.concatenate((found.ineqlin.marginals, found.eqlin.marginals))
    elif outcome is Outcome.INFEASIBLE and "infeasible" not in found.message.lower():
        # SciPy gives the same status to a model that HiGHS refuses.
        outcome = Outcome.UNSOLVED
    return outcome, Point(x, y, found.nit, "HiGHS")


def is_infeasible(program: Program) -> bool:
    """With no objective, HiGHS cannot take an unbounded program for an infeasible one."""
    constraints = replace(program, H=None, f=np.zeros(program.f.size))
    return run(constraints.scaled(constraints.scaling()), TIGHT)[0] is Outcome.INFEASIBLE


def has_endless_descent(program: Program) -> bool:
    """Whether a direction d with H d = 0 and f'd < 0 meets no constraint. A feasible program is then unbounded."""
    lower, upper = np.where(np.isfinite(program.lower), 0.0, -1.0), np.where(np.isfinite(program.upper), 0.0, 1.0)
    if not (lower.any() or upper.any()):
        return False
    program = program.scaled(program.scaling())
    rows: Matrix = program.rows if program.H is None else stacked([program.rows, program.H])
    cone = Program(None, program.f, rows, np.zeros(rows.shape[0]), program.inequalities, lower, upper)
    outcome, (d, *_) = run(cone.scaled(cone.scaling(fixed=np.ones(lower.size, bool))), TIGHT)
    if outcome is not Outcome.SOLVED or np.abs(d).max() < 0.5:
        return False
    excess = np.where(cone.is_equality, np.abs(rows @ d), rows @ d)
    is_open = (excess <= 10 * ROUNDING * (abs(rows) @ np.ones(d.size))).all()
    return bool(is_open and program.f @ d < -1e-9 * (np.abs(program.f) @ np.abs(d)))
