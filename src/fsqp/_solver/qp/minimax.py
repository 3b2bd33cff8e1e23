"""The QP with a max term: minimise ``d'Hd/2 + max(values + gradients @ d)``."""

import numpy as np

from fsqp._arrays import TINY, Array, Indices, largest, row_norms
from fsqp._solver.qp.dense import solve_qp

# The step, the multipliers of the limits, and the weights of the objectives, which sum to 1.
Solution = tuple[Array, Array, Array]

MAX_LEADERS = 40
MAX_EXCHANGES = 200
# Curvature given to the epigraph variable, relative to the Hessian's. It only has to rank the rows.
EPIGRAPH_CURVATURE = 1e-4
_SOLE_WEIGHT = np.ones(1)


def _has_many_rows(rows: int, variables: int) -> bool:
    """Whether a working set pays: DAQP looks at every row in each of its own iterations."""
    return rows > 100 + 6 * variables


def solve_minimax(
    hessian: Array,
    values: Array,
    gradients: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    guess: Solution | None = None,
) -> Solution | None:
    """``guess`` is the solution of a problem with the same rows."""
    solve = _solve_by_exchange if _has_many_rows(values.size + len(matrix), len(hessian)) else _solve_by_leader
    return solve(hessian, values, gradients, matrix, lower, upper, guess)


def solve_for_step(
    hessian: Array,
    gradient: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    guess: Array | None = None,
    checked: bool = True,
) -> Array | None:
    """The step of `solve_qp`, for any number of rows."""
    if _has_many_rows(1 + len(matrix), gradient.size):
        start = None if guess is None else (np.zeros(gradient.size), guess, _SOLE_WEIGHT)
        found = _solve_by_exchange(hessian, np.zeros(1), gradient[None], matrix, lower, upper, start)
        return found and found[0]
    solved = solve_qp(hessian, gradient, matrix, lower, upper, guess, checked)
    return solved and solved[0]


def _solve_by_leader(
    hessian: Array, values: Array, gradients: Array, matrix: Array, lower: Array, upper: Array, guess: Solution | None
) -> Solution | None:
    """Minimise one leading row with the others held below it, which needs no singular Hessian."""
    if values.size == 1:
        found = solve_qp(hessian, gradients[0], matrix, lower, upper, guess and guess[1])
        return found and (found[0], found[1], _SOLE_WEIGHT)
    count = lower.size
    leader = int((guess[2] if guess else values).argmax())
    known = guess and np.concatenate(guess[1:])
    floor = np.concatenate((lower, np.full(values.size, -np.inf)))
    tried: set[int] = set()
    best = None
    while leader not in tried and len(tried) < MAX_LEADERS:
        tried.add(leader)
        rows = np.concatenate((matrix, gradients - gradients[leader]))
        ceiling = np.concatenate((upper, values[leader] - values))
        if known is not None:
            known[count + leader] = 0.0
        found = solve_qp(hessian, gradients[leader], rows, floor, ceiling, known)
        if found is not None:
            step, known = found
            weights = known[count:].copy()
            weights[leader] = 1.0 - weights.sum()
            settled = weights[leader] >= -1e-12
            weights[leader] = max(weights[leader], 0.0)
            best = step, known[:count], weights / weights.sum()
            if settled:
                return best
            leader = int(weights.argmax())
        if len(tried) == 1 or found is None:
            # On a fine grid, passing the lead from neighbour to neighbour would take one QP for each.
            likely = _likely_leader(hessian, values, gradients, matrix, lower, upper)
            if likely is not None and likely not in tried:
                leader = likely
            elif found is None:
                leader = int(values.argmax())
    return best


def _likely_leader(
    hessian: Array, values: Array, gradients: Array, matrix: Array, lower: Array, upper: Array
) -> int | None:
    """The heaviest row of the epigraph form, made strictly convex."""
    n, count = len(hessian), values.size
    steepest = largest(row_norms(gradients))
    if not 0 < steepest < np.inf:
        return None
    curvature = np.zeros((n + 1, n + 1))
    curvature[:n, :n] = hessian
    curvature[n, n] = EPIGRAPH_CURVATURE * hessian.trace() / n
    slope = np.zeros(n + 1)
    slope[n] = steepest
    rows = np.zeros((len(matrix) + count, n + 1))
    rows[: len(matrix), :n] = matrix
    rows[len(matrix) :, :n] = gradients
    rows[len(matrix) :, n] = -steepest
    floor = np.concatenate((lower[:n], [-np.inf], lower[n:], np.full(count, -np.inf)))
    ceiling = np.concatenate((upper[:n], [np.inf], upper[n:], largest(values) - values))
    found = solve_qp(curvature, slope, rows, floor, ceiling)
    return found and int(found[1][-count:].argmax())


def _solve_by_exchange(
    hessian: Array, values: Array, gradients: Array, matrix: Array, lower: Array, upper: Array, guess: Solution | None
) -> Solution | None:
    """Solve on a working set, and add the rows that the answer breaks until there are none."""
    n = len(hessian)
    batch = 10 + 2 * n
    lengths = row_norms(matrix) + TINY
    objectives = _peaks(values, -np.inf, batch)
    rows = np.flatnonzero(lower[n:] == upper[n:])
    multipliers, weights = np.zeros(lower.size), np.zeros(values.size)
    if guess:
        multipliers, weights = guess[1:]
        objectives = np.union1d(objectives, np.flatnonzero(weights))
        rows = np.union1d(rows, np.flatnonzero(multipliers[n:]))
    else:
        weights[values.argmax()] = 1.0
    for _ in range(MAX_EXCHANGES):
        limits = np.concatenate((np.arange(n), n + rows))
        found = _solve_by_leader(
            hessian,
            values[objectives],
            gradients[objectives],
            matrix[rows],
            lower[limits],
            upper[limits],
            (np.zeros(n), multipliers[limits], weights[objectives]),
        )
        if found is None:
            return None
        step = found[0]
        multipliers, weights = np.zeros(lower.size), np.zeros(values.size)
        multipliers[limits], weights[objectives] = found[1:]
        model = values + gradients.dot(step)
        more_objectives = _peaks(model, largest(model[objectives]), batch)
        reached = matrix.dot(step)
        excess = np.maximum(reached - upper[n:], lower[n:] - reached) / lengths
        excess[rows] = 0.0
        more_rows = _peaks(excess, 1e-14 * np.abs(step).max(), batch)
        if not (more_objectives.size or more_rows.size):
            return step, multipliers, weights
        objectives, rows = np.union1d(objectives, more_objectives), np.union1d(rows, more_rows)
    return None


def _peaks(values: Array, level: float, most: int) -> Indices:
    """The highest local maxima above ``level``. Rows usually sample a curve, where one speaks for a hill."""
    is_peak = values > level
    is_peak[1:] &= values[1:] >= values[:-1]
    is_peak[:-1] &= values[:-1] >= values[1:]
    peaks = np.flatnonzero(is_peak)
    return peaks if peaks.size <= most else np.sort(peaks[np.argpartition(values[peaks], -most)[-most:]])
