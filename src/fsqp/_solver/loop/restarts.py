"""Going on from somewhere other than where a step has led."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model, Setup

# Each fresh starting point lies further out, relative to the variables' scales.
RADII = (0.05, 0.5, 1.0, 2.0, 4.0, 8.0)


class Restart(NamedTuple):
    """What a remedy asks of the driver: to go on from another point, or from the same one with new gradients."""

    iterate: Iterate
    # The scaling, the way of differencing and the relaxation under which the gradients are first to be taken again.
    # If they are then not finite, the model stays as it was, and the remedy has failed.
    setup: Setup | None = None
    # The model to which the iterate belongs, if that is a new one.
    model: Model | None = None
    # Whether all remedies may be tried afresh at the next stall.
    is_fresh_start: bool = False
    # At a kink to which runs from both sides came back: how far above it they ended, over the objective's scale.
    kink_rise: float | None = None


def restart_points(region: ScaledRegion, centre: Array, first: int, end: int) -> Iterator[Array]:
    """Points number ``first`` to ``end - 1`` of a fixed sequence, so that a run can be repeated."""
    for number in range(first, end):
        spread = np.minimum(RADII[number] * region.scales(centre), region.upper - region.lower)
        move = spread * np.random.default_rng(number).uniform(-1.0, 1.0, centre.size)
        outside = (centre + move < region.lower) | (centre + move > region.upper)
        x = region.admit(centre + np.where(outside, -move, move))
        if x is not None:
            yield x
