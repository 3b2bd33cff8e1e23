"""Solving the equations of the constraints that seem active at an engine's point, which meets them only roughly."""

from collections.abc import Callable, Iterator

import numpy as np

from fsqp._arrays import EPS, Array, Indices, all_finite
from fsqp._matrices import Matrix, is_sparse
from fsqp._numerics.qp.factors import kkt_solver
from fsqp._toolbox.solving.programs.program import Point, Program

_PASSES, _REFINEMENTS = 4, 12
# Makes the equations solvable where rows repeat or H is singular. Refinement takes its effect out.
_SHIFT = 1e-8
# That fails if the rows are nearly dependent, as those of an unstable system over many steps are. The equations are
# then solved as they are, unless their size could make the pivoting slow.
_MOST_UNSHIFTED = 10_000


def polished(program: Program, point: Point) -> Iterator[Point]:
    """For a scaled program. The most promising first."""
    yield from _passes(program, point, _SHIFT)
    if program.f.size + program.right.size <= _MOST_UNSHIFTED:
        yield from _passes(program, point, 0.0)


def _passes(program: Program, point: Point, shift: float) -> Iterator[Point]:
    """Where a multiplier and a slack were both near 0 the guess may be wrong, and the next pass corrects it."""
    rows, earlier, H = program.rows, b"", _zeros(program) if program.H is None else program.H
    x, y = point.x, point.y
    for _ in range(_PASSES):
        slopes = program.gradient(x) + y @ rows
        at_lower, at_upper = x - program.lower <= slopes, program.upper - x <= -slopes
        is_active = program.is_equality | (y > program.right - rows @ x)
        if earlier == (earlier := np.concatenate((at_lower, at_upper, is_active)).tobytes()):
            return
        x, y = np.where(at_lower, program.lower, np.where(at_upper, program.upper, x)), np.where(is_active, y, 0.0)
        free, active = np.flatnonzero(~(at_lower | at_upper)), np.flatnonzero(is_active)
        if free.size:
            try:
                solve = kkt_solver(H[free][:, free], rows[active][:, free], shift)
            except np.linalg.LinAlgError:
                return
            last = np.inf
            for count in range(_REFINEMENTS):
                errors = np.concatenate(((program.gradient(x) + y @ rows)[free], (rows @ x - program.right)[active]))
                # Once the errors no longer fall, they are rounding.
                if last <= (last := np.abs(errors).max()) and count > 2:
                    break
                step = solve(errors)
                x[free] -= step[: free.size]
                y[active] -= step[free.size :]
            if not (shift or _is_determined(program, x, y, free, active, solve)):
                return
        if not (all_finite(x) and all_finite(y)):
            return
        yield point._replace(x=x, y=y)


def _is_determined(
    program: Program, x: Array, y: Array, free: Indices, active: Indices, solve: Callable[[Array], Array]
) -> bool:
    """Whether errors of the size of the rounding leave x and y almost as they are.

    Equations that are singular but for rounding give an x so large that its own rounding would pass for optimality.
    """
    of_slopes = program.gradient_rounding(x) + EPS * (np.abs(y) @ program.row_sums.sizes)
    rounding = np.concatenate((of_slopes[free], program.row_sums.rounding(x, program.right)[active]))
    # The signs follow no pattern that the equations could share.
    of_x, of_y = np.split(np.abs(solve(rounding * np.sin(np.arange(1, rounding.size + 1) ** 2))), [free.size])
    return all(errors.max(initial=0.0) <= 1e-9 * np.abs(one).max(initial=1.0) for errors, one in ((of_x, x), (of_y, y)))


def _zeros(program: Program) -> Matrix:
    from scipy.sparse import csr_array

    shape = program.f.size, program.f.size
    return csr_array(shape) if is_sparse(program.rows) or shape[0] > 500 else np.zeros(shape)
