"""Fresh starting points, for leaving a point where every gradient that matters vanishes."""

from collections.abc import Iterator

import numpy as np

from fsqp._arrays import Array, sizes_of
from fsqp._solver.interface.region import Region

# Each point lies further out, relative to the size of the variables.
RADII = (0.05, 0.5, 1.0, 2.0, 4.0, 8.0)


def restart_points(region: Region, centre: Array, first: int, end: int) -> Iterator[Array]:
    """Points number ``first`` to ``end - 1`` of a fixed sequence, so that a run can be repeated."""
    for number in range(first, end):
        spread = np.minimum(RADII[number] * sizes_of(centre), region.upper - region.lower)
        move = spread * np.random.default_rng(number).uniform(-1.0, 1.0, centre.size)
        outside = (centre + move < region.lower) | (centre + move > region.upper)
        x = region.admit(centre + np.where(outside, -move, move))
        if x is not None:
            yield x
