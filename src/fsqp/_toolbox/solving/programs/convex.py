"""Convex quadratic programs by DAQP and PIQP. Each answer is only a candidate, which the caller must check."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse
from fsqp._toolbox.matrices import scaled
from fsqp._toolbox.solving.programs.program import Point, Program

# Above this many entries in H and the rows together, DAQP's dense active-set method is slower than PIQP.
_SMALL, _SMALL_IF_DENSE = 200_000, 3_000_000
_INTERIOR_ITERATIONS = 250
_PASSES, _REFINEMENTS = 4, 12
# Makes the equations of an active set solvable where rows repeat or H is singular. Refinement takes its effect out.
_SHIFT = 1e-8


class LimitReached(Exception):
    """MaxIterations ended an engine's run, and no candidate is left."""


def least_curvature_exceeds(H: Matrix, least: float) -> bool:
    """Whether every eigenvalue of H, scaled to a unit diagonal, is above ``least``."""
    diagonal = H.diagonal()
    if (diagonal < 0).any():
        return False
    # With no curvature of its own, any coupling of a variable to another makes a saddle.
    if (abs(H) @ np.ones(diagonal.size))[diagonal == 0].any():
        return False
    units = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    H = scaled(H, units, units)
    try:
        if not is_sparse(H):
            np.linalg.cholesky(H - least * np.eye(diagonal.size))
            return True
        factors = _symmetric_factors(_plus_diagonal(H, np.full(diagonal.size, -least)))
    except (np.linalg.LinAlgError, RuntimeError):
        return False
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())


def candidates(program: Program, max_steps: int) -> Iterator[Point]:
    """The most promising first. The program is scaled for the engines, and the points are in its own units."""
    scaling = program.scaling()
    unit = program.scaled(scaling)
    n = program.f.size
    is_small = n * (n + program.right.size) <= (_SMALL if program.is_sparse else _SMALL_IF_DENSE)
    engines = [_interior]
    if is_small:
        engines.insert(not least_curvature_exceeds(unit.H, 1e-11), _active_set)
    has_reached_limit = False
    for engine in engines:
        point, is_cut_short = engine(unit, max_steps)
        if not (all_finite(point.x) and all_finite(point.y)):
            continue
        if is_cut_short:
            has_reached_limit = True
            yield program.cleaned(scaling.undone(point))
            continue
        if engine is _active_set:
            yield program.cleaned(scaling.undone(point))
        for better in _polished(unit, point):
            yield program.cleaned(scaling.undone(better))
        if engine is _interior:
            yield program.cleaned(scaling.undone(point))
    if has_reached_limit:
        raise LimitReached


def _active_set(program: Program, max_steps: int) -> tuple[Point, bool]:
    import daqp

    n, is_equality = program.f.size, program.is_equality
    upper = np.concatenate((program.upper, program.right))
    lower = np.concatenate((program.lower, np.where(is_equality, program.right, -np.inf)))
    # 5 is DAQP's code for an equality.
    senses = np.where(lower == upper, 5, 0).astype(np.intc)
    H, rows = (np.array(as_dense(matrix), order="C") for matrix in (program.H, program.rows))
    limit = min(max_steps, 1000 + 20 * upper.size)
    x, _, flag, info = daqp.solve(
        H,
        program.f.copy(),
        rows,
        np.minimum(upper, 1e30),
        np.maximum(lower, -1e30),
        senses,
        primal_tol=1e-11,
        iter_limit=limit + 1,
        eps_prox=0 if least_curvature_exceeds(H, 1e-11) else 1e-4,
    )
    # -4 is its flag for the limit. After any other failure x means nothing.
    is_cut_short = flag == -4 and limit == max_steps
    x = np.array(x) if flag > 0 or is_cut_short else np.full(n, np.nan)
    x = np.where(info["lam"][:n] < 0, program.lower, np.where(info["lam"][:n] > 0, program.upper, x))
    return Point(x, np.array(info["lam"][n:]), min(info["iterations"], limit), "DAQP"), is_cut_short


def _interior(program: Program, max_steps: int) -> tuple[Point, bool]:
    import piqp

    form: Callable[[Matrix], Matrix] = np.asfortranarray
    solver = piqp.SparseSolver() if program.is_sparse else piqp.DenseSolver()
    if program.is_sparse:
        from scipy.sparse import csc_matrix as form  # type: ignore[no-redef]
    settings, count, rows, right = solver.settings, program.inequalities, program.rows, program.right
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = 1e-11
    settings.max_iter = max(min(max_steps, _INTERIOR_ITERATIONS), 1)
    equalities, inequalities = (form(rows[count:]), right[count:]), (form(rows[:count]), np.full(count, -np.inf))
    solver.setup(form(program.H), program.f, *equalities, *inequalities, right[:count], program.lower, program.upper)
    status, result = solver.solve(), solver.result
    point = Point(np.array(result.x), np.concatenate((result.z_u, result.y)), result.info.iter, "PIQP")
    return point, status == piqp.PIQP_MAX_ITER_REACHED and max_steps < _INTERIOR_ITERATIONS


def _polished(program: Program, point: Point) -> Iterator[Point]:
    """Solve the equations of the constraints that seem active. An interior point only comes near them.

    Where a multiplier and a slack were both near 0 the guess may be wrong, and the next pass corrects it.
    """
    rows, earlier = program.rows, b""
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
                solve = _equations(program.H[free][:, free], rows[active][:, free])  # type: ignore[index]
            except RuntimeError:
                return
            for _ in range(_REFINEMENTS):
                errors = (program.gradient(x) + y @ rows)[free], (rows @ x - program.right)[active]
                step = solve(np.concatenate(errors))
                x[free] -= step[: free.size]
                y[active] -= step[free.size :]
        if not (all_finite(x) and all_finite(y)):
            return
        yield point._replace(x=x, y=y)


def _equations(H: Matrix, rows: Matrix) -> Callable[[Array], Array]:
    """Solves with [H + shift, rows'; rows, -shift]."""
    shifts = np.repeat([_SHIFT, -_SHIFT], [H.shape[0], rows.shape[0]])
    if is_sparse(H) or is_sparse(rows):
        from scipy.sparse import block_array

        matrix = block_array([[as_sparse(H), as_sparse(rows).T], [as_sparse(rows), None]])
        return _symmetric_factors(_plus_diagonal(matrix, shifts)).solve
    from scipy.linalg import lu_factor, lu_solve

    factors = lu_factor(np.block([[H, rows.T], [rows, np.zeros((len(rows),) * 2)]]) + np.diag(shifts))
    return lambda right: lu_solve(factors, right, check_finite=False)


def _plus_diagonal(matrix: Matrix, diagonal: Array) -> Matrix:
    from scipy.sparse import diags_array

    return matrix + diags_array(diagonal)


def _symmetric_factors(matrix: Matrix) -> Any:
    """With pivots from the diagonal, their signs are those of the eigenvalues."""
    from scipy.sparse.linalg import splu

    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
