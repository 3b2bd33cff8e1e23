"""Convex quadratic programs by DAQP and PIQP. Each answer is only a candidate, which the caller must check."""

from collections.abc import Iterator

import numpy as np

from fsqp._arrays import all_finite
from fsqp._matrices import as_dense
from fsqp._numerics.qp.engines import DAQP_LIMIT, run_daqp, run_piqp
from fsqp._numerics.qp.factors import least_curvature_exceeds
from fsqp._toolbox.solving.programs.polish import polished
from fsqp._toolbox.solving.programs.program import LimitReached, Limits, Point, Program
from fsqp._toolbox.solving.programs.scaling import Scaling, geometric

# Above this many entries in H and the rows together, DAQP's dense active-set method is slower than PIQP.
_SMALL, _SMALL_IF_DENSE = 200_000, 3_000_000
_INTERIOR_ITERATIONS = 250


def candidates(program: Program, units: Scaling, size: float | None, limits: Limits) -> Iterator[Point | None]:
    """An `Engine`."""
    scaling, n = units.sized(program, size), program.f.size
    unit = scaling.applied(program)
    # A program that is linear in most variables may do better unscaled, or scaled by its rows alone.
    unscaled = Scaling(np.ones(program.right.size), np.ones(n))
    attempts = [(_interior, scaling), (_interior, unscaled), (_interior, None)]
    if n * (n + program.right.size) <= (_SMALL if program.is_sparse else _SMALL_IF_DENSE):
        attempts.insert(not least_curvature_exceeds(unit.H, 1e-11), (_active_set, scaling))
    has_reached_limit = False
    for engine, given in attempts:
        chosen = given or geometric(program).sized(program, size)
        posed = unit if chosen is scaling else chosen.applied(program)
        point, is_cut_short = engine(posed, limits.iterations)
        has_reached_limit |= is_cut_short
        if all_finite(point.x) and all_finite(point.y):
            if engine is _active_set or is_cut_short:
                yield chosen.undone(point)
            if not is_cut_short:
                yield from map(chosen.undone, polished(posed, point))
                yield chosen.undone(point)
        yield None
    if has_reached_limit:
        raise LimitReached("MaxIterations")


def _active_set(program: Program, max_steps: int) -> tuple[Point, bool]:
    n = program.f.size
    upper = np.concatenate((program.upper, program.right))
    lower = np.concatenate((program.lower, np.where(program.is_equality, program.right, -np.inf)))
    H, rows = (np.array(as_dense(matrix), order="C") for matrix in (program.H, program.rows))
    limit = min(max_steps, 1000 + 20 * upper.size)
    x, multipliers, flag, iterations = run_daqp(
        H,
        program.f.copy(),
        rows,
        np.maximum(lower, -1e30),
        np.minimum(upper, 1e30),
        # 5 is DAQP's code for an equality.
        sense=np.where(lower == upper, 5, 0).astype(np.intc),
        primal_tol=1e-11,
        iter_limit=limit + 1,
        eps_prox=0 if least_curvature_exceeds(H, 1e-11) else 1e-4,
    )
    is_cut_short = flag == DAQP_LIMIT and limit == max_steps
    # After any other failure x means nothing.
    x = np.where(multipliers[:n] < 0, program.lower, np.where(multipliers[:n] > 0, program.upper, x))
    x = x if flag > 0 or is_cut_short else np.full(n, np.nan)
    return Point(x, np.array(multipliers[n:]), min(iterations, limit), "DAQP"), is_cut_short


def _interior(program: Program, max_steps: int) -> tuple[Point, bool]:
    count, rows, right = program.inequalities, program.rows, program.right
    # Slicing copies a sparse matrix, even if it takes every row.
    A, Aeq = rows if count == right.size else rows[:count], rows[count:] if count else rows
    equalities, inequalities = (Aeq, right[count:]), (A, np.full(count, -np.inf), right[:count])
    limit = max(min(max_steps, _INTERIOR_ITERATIONS), 1)
    found = run_piqp(program.H, program.f, equalities, inequalities, (program.lower, program.upper), 1e-11, limit)
    point = Point(found.x, np.concatenate((found.multipliers[1], found.equality_multipliers)), found.iterations, "PIQP")
    return point, found.is_at_limit and max_steps < _INTERIOR_ITERATIONS
