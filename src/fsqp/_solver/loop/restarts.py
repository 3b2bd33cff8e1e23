"""Going on from somewhere other than where a step has led."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._solver.model.iterate import Iterate

# Each fresh starting point lies further out, relative to the variables' scales.
RADII = (0.05, 0.5, 1.0, 2.0, 4.0, 8.0)


class Restart(NamedTuple):
    """What a recovery or a solution check asks of the driver: another point, or the same one with new gradients."""

    iterate: Iterate
    # Otherwise a fresh step, with a fresh Hessian, takes over.
    keeps_step: bool = False
    # Whether the scales were just chosen, so that a fresh step's first move is to be one scale long.
    is_scaled: bool = False


def restart_points(region: ScaledRegion, centre: Array, first: int, end: int) -> Iterator[Array]:
    """Points number ``first`` to ``end - 1`` of a fixed sequence, so that a run can be repeated."""
    for number in range(first, end):
        spread = np.minimum(RADII[number] * region.scales(centre), region.upper - region.lower)
        move = spread * np.random.default_rng(number).uniform(-1.0, 1.0, centre.size)
        outside = (centre + move < region.lower) | (centre + move > region.upper)
        x = region.admit(centre + np.where(outside, -move, move))
        if x is not None:
            yield x
