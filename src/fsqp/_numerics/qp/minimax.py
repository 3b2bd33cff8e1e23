"""The QP with a max term: minimise ``d'Hd/2 + max(values + gradients @ d)``."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Indices, largest, norm, row_norms
from fsqp._numerics.qp.dense import solve_qp
from fsqp._numerics.qp.polish import polish

# The step, the multipliers of the limits, and the weights of the objectives, which sum to 1.
Solution = tuple[Array, Array, Array]

MAX_EXCHANGES = 200
# Up to about this many operations, DAQP on all rows is quicker than several exchanges.
WORK_OF_A_WHOLE = 4e5
# The epigraph variable gets this much curvature, relative to the Hessian's.
LEVEL_CURVATURE = 0.01
# While the objectives' multipliers sum to less than this,
LEAST_TOTAL = 0.9
# that curvature is multiplied by this, and the QP is solved again.
FLATTENING = 0.01
MAX_FLATTENINGS = 8
_NO_FLOOR, _NO_CEILING, _NO_MULTIPLIER = np.array([[-np.inf], [np.inf], [0.0]])
_SOLE_WEIGHT = np.ones(1)


def _has_many_rows(rows: int, variables: int) -> bool:
    """Whether a working set pays: DAQP looks at every row in each of its own iterations."""
    return rows > 100 + 6 * variables and rows * variables * (variables + 30) > WORK_OF_A_WHOLE


def solve_minimax(
    hessian: Array,
    values: Array,
    gradients: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    guess: Solution | None = None,
    exact: bool = False,
) -> Solution | None:
    """``guess`` is the solution of a problem with the same rows. Unless ``exact``, H may count a few percent more."""
    solve = _solve_by_exchange if _has_many_rows(values.size + len(matrix), len(hessian)) else _solve_whole
    return solve(hessian, values, gradients, matrix, lower, upper, guess, exact)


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
        found = _solve_by_exchange(hessian, np.zeros(1), gradient[None], matrix, lower, upper, start, False)
        return found and found[0]
    solved = solve_qp(hessian, gradient, matrix, lower, upper, guess, checked)
    return solved and solved[0]


def _solve_whole(
    hessian: Array,
    values: Array,
    gradients: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    guess: Solution | None,
    exact: bool,
) -> Solution | None:
    """Minimise an epigraph variable, the level, that lies above every row.

    A little curvature on the level makes that QP strictly convex. The weights then sum to slightly less than 1, and
    the answer is exact for the Hessian divided by their sum.
    """
    if values.size == 1:
        found = solve_qp(hessian, gradients[0], matrix, lower, upper, guess and guess[1])
        return found and (found[0], found[1], _SOLE_WEIGHT)
    n, count, leader = len(hessian), len(matrix), int(values.argmax())
    # The level is the last variable, in units that give it the slope of a steepest objective.
    diagonal, steepest = hessian.diagonal(), gradients[leader]
    slope = norm(steepest) or 1.0
    curvature, pull = np.zeros((n + 1, n + 1)), np.zeros(n + 1)
    curvature[:n, :n], pull[n] = hessian, slope
    curvature[n, n] = LEVEL_CURVATURE * (
        slope * slope / (steepest / diagonal).dot(steepest) if slope != 1 else largest(diagonal)
    )
    rows = np.zeros((count + values.size, n + 1))
    rows[:count, :n], rows[count:, :n], rows[count:, n] = matrix, gradients, -slope
    floor = np.concatenate((lower[:n], _NO_FLOOR, lower[n:], _NO_FLOOR.repeat(values.size)))
    ceiling = np.concatenate((upper[:n], _NO_CEILING, upper[n:], values[leader] - values))
    known = guess and np.concatenate((guess[1][:n], _NO_MULTIPLIER, guess[1][n:], guess[2]))
    for attempt in range(MAX_FLATTENINGS):
        found = solve_qp(curvature, pull, rows, floor, ceiling, known, is_sparse=False)
        if found is None:
            return None
        total, level_curvature = float(np.add.reduce(found[1][-values.size :])), curvature.item(n, n)
        if exact and abs(total - 1) > EPS:
            curvature[n, n] = 0.0
            if polished := polish(curvature, pull, rows, floor, ceiling, found[1]):
                found, total = polished, polished[1][-values.size :].sum()
        if total > (1 - 1e-12 if exact and attempt < 2 else LEAST_TOTAL):
            step, multipliers = found[0][:n], found[1] / total
            return (
                step,
                np.concatenate((multipliers[:n], multipliers[n + 1 : n + 1 + count])),
                multipliers[n + 1 + count :],
            )
        curvature[n, n], known = level_curvature * FLATTENING, found[1]
    return None


def _solve_by_exchange(
    hessian: Array,
    values: Array,
    gradients: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    guess: Solution | None,
    exact: bool,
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
        found = _solve_whole(
            hessian,
            values[objectives],
            gradients[objectives],
            matrix[rows],
            lower[limits],
            upper[limits],
            (np.zeros(n), multipliers[limits], weights[objectives]),
            exact,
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
    """The highest local maxima above ``level``. Rows usually sample a curve, where a peak stands for its neighbours."""
    is_peak = values > level
    is_peak[1:] &= values[1:] >= values[:-1]
    is_peak[:-1] &= values[:-1] >= values[1:]
    peaks = np.flatnonzero(is_peak)
    return peaks if peaks.size <= most else np.sort(peaks[np.argpartition(values[peaks], -most)[-most:]])
