"""An equality that was written as two inequalities. No iterate could stay between them, so they become one again."""

import numpy as np

from fsqp._arrays import TINY, Array, row_norms, sizes_of
from fsqp._solver.evaluation.evaluator import evaluate_probes
from fsqp._solver.model.iterate import NOISE_BOUND
from fsqp._solver.model.model import Model, Twins

# Opposite normals agree to this, allowing for differences and for noise. The relative width between twins is below
# the last.
PARALLEL = 1e-5
PARALLEL_WITH_NOISE = 1e-2
NO_ROOM = 1e-13
# The relative length of the move that tells twins from rows that only touch.
CHECK_LENGTH = 0.01
# How nearly they must hold in the end, where the user has given no tolerance for equalities.
TWIN_TOLERANCE = 1e-10


def join_twins(model: Model, x: Array, values: Array, gradients: Array, errors: Array | None) -> bool:
    """Replace each such pair among the inequalities, which have these values, gradients and noise at x."""
    if values.size < 2:
        return False
    sizes = sizes_of(x)
    lengths = row_norms(gradients * sizes) + TINY
    normals, distances = gradients * sizes / lengths[:, None], values / lengths
    blurs = np.zeros(values.size) if errors is None else 2 * NOISE_BOUND * errors / lengths
    parallel, order = PARALLEL if errors is None else PARALLEL_WITH_NOISE, distances.argsort()
    reach = parallel * np.abs(distances) + NO_ROOM + blurs
    starts, ends = (np.searchsorted(distances[order], -distances + sign * reach) for sign in (-1, 1))
    pairs = [
        (i, j)
        for i in np.flatnonzero((ends > starts) & (distances >= -reach) & (lengths > 2 * TINY)).tolist()
        for near in [order[starts[i] : ends[i]]]
        for j in near[row_norms(normals[near] + normals[i]) < parallel].tolist()
    ]
    if not pairs:
        return False
    point, rows = model.region.clip(x + model.region.generic_move(x, 0, CHECK_LENGTH)), model.constraints
    ahead = rows.signed(np.concatenate([table[0] for table in evaluate_probes(point[None], rows.evaluators)]))
    joined: dict[int, tuple[int, float]] = {}
    used: set[int] = set()
    for i, j in pairs:
        ratio, blur = (ahead[j] - values[j]) / (ahead[i] - values[i]), blurs[i] + blurs[j]
        mismatch = abs(ratio * lengths[i] / lengths[j] + 1)
        room = abs(values[j] - ratio * values[i]) / lengths[j]
        has_no_room = room <= (NO_ROOM + blur) * max(1.0, abs(distances[i]) / CHECK_LENGTH)
        if (
            mismatch < (PARALLEL if errors is None else 0.1 * parallel + blur / CHECK_LENGTH)
            and has_no_room
            and not {i, j} & used
        ):
            joined[i] = j, ratio
            used |= {i, j}
    if joined:
        dropped, ratios = map(np.array, zip(*joined.values(), strict=True))
        model.twins = Twins.of(model.twins, rows.only(dropped), ratios)
        model.constraints = rows.only(np.concatenate((np.setdiff1d(np.arange(rows.size), list(used)), list(joined))))
        model.inequalities -= len(used)
    return bool(joined)
