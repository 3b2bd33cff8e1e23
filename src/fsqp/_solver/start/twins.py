"""An equality that was written as two inequalities. No iterate could stay between them, so they become one again."""

import numpy as np

from fsqp._arrays import TINY, Array, row_norms
from fsqp._solver.evaluation.gate import evaluate_probes
from fsqp._solver.evaluation.model import Model, Twins

# Opposite normals agree to this, allowing for differences. The relative width between twins is below the second.
PARALLEL = 1e-5
NO_ROOM = 1e-13
# The relative length of the move that tells twins from rows that only touch.
CHECK_LENGTH = 0.01
# How nearly they must hold in the end, where the user has given no tolerance for equalities.
TWIN_TOLERANCE = 1e-10


def join_twins(model: Model, x: Array, values: Array, gradients: Array) -> bool:
    """Replace each such pair among the inequalities, which have these values and gradients at x."""
    if values.size < 2 or model.twins:
        return False
    sizes = np.maximum(np.abs(x), 1.0)
    lengths = row_norms(gradients * sizes) + TINY
    normals, distances = gradients * sizes / lengths[:, None], values / lengths
    order = distances.argsort()
    reach = PARALLEL * np.abs(distances) + NO_ROOM
    starts, ends = (np.searchsorted(distances[order], -distances + sign * reach) for sign in (-1, 1))
    pairs = [
        (i, j)
        for i in np.flatnonzero((ends > starts) & (distances >= -NO_ROOM) & (lengths > 2 * TINY)).tolist()
        for near in [order[starts[i] : ends[i]]]
        for j in near[row_norms(normals[near] + normals[i]) < PARALLEL].tolist()
    ]
    if not pairs:
        return False
    point, rows = model.region.clip(x + model.region.generic_move(x, 0, CHECK_LENGTH)), model.constraints
    ahead = rows.signed(np.concatenate([table[0] for table in evaluate_probes(point[None], rows.gates)]))
    kept: list[int] = []
    dropped: list[int] = []
    ratios: list[float] = []
    for i, j in pairs:
        ratio = (ahead[j] - values[j]) / (ahead[i] - values[i])
        is_multiple = abs(ratio * lengths[i] / lengths[j] + 1) < PARALLEL
        room = abs(values[j] - ratio * values[i]) / lengths[j]
        if (
            is_multiple
            and room <= NO_ROOM * max(1.0, abs(distances[i]) / CHECK_LENGTH)
            and not {i, j} & {*kept, *dropped}
        ):
            kept.append(i)
            dropped.append(j)
            ratios.append(ratio)
    if kept:
        others = np.setdiff1d(np.arange(rows.size), kept + dropped)
        model.twins = Twins(rows.only(np.array(dropped)), np.array(ratios))
        model.constraints = rows.only(np.concatenate((others, kept)))
        model.inequalities -= 2 * len(kept)
    return bool(kept)
