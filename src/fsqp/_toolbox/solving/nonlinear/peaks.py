"""The peaks between the samples of a function on an even grid, by polynomials through the samples around them.

A *place* has one coordinate for each axis of the samples, counted in cells from the first sample.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, Indices

# The numbers of samples along an axis that a polynomial may pass through.
_WIDTHS = (8, 6, 4, 3, 2)
_WIDEST = _WIDTHS[0]
# Each round of the search in a cell tries 9 places along each axis, and narrows it 4 times.
_ROUNDS, _TRIALS = 9, np.linspace(-1.0, 1.0, 9)


class Interpolation(NamedTuple):
    """The value at each place is a weighted sum of samples, and so is as smooth in x as they are."""

    indices: Indices
    weights: Array

    def __call__(self, samples: Array) -> Array:
        return (samples.ravel()[self.indices] * self.weights).sum(axis=1)


def interpolation(samples: Array, places: Array) -> Interpolation:
    cells = np.clip(places.astype(int), 0, np.array(samples.shape) - 2)
    windows = [_windows(samples, cells, axis) for axis in range(samples.ndim)]
    weights = np.ones((len(places), 1))
    for axis, (first, width) in enumerate(windows):
        along = _lagrange(places[:, axis, None] - first[:, None], width)[:, 0]
        weights = (weights[:, :, None] * along[:, None, :]).reshape(len(places), weights.shape[1] * _WIDEST)
    return Interpolation(_indices(samples, windows).reshape(weights.shape), weights)


def peaks(samples: Array, above: float) -> tuple[Array, Array]:
    """The place and the height of each peak that may be higher than ``above``."""
    padded, shape = np.pad(samples, 1, mode="edge"), samples.shape
    highest = lowest = samples
    for shift in itertools.product(range(3), repeat=samples.ndim):
        neighbour = padded[tuple(slice(k, k + size) for k, size in zip(shift, shape, strict=True))]
        highest, lowest = np.maximum(highest, neighbour), np.minimum(lowest, neighbour)
    # A smooth peak rises above its highest sample by less than that lies above its lowest neighbour. At the edge of
    # the grid a peak may lie between two equal samples, so the next sample inwards counts too.
    for axis in range(samples.ndim):
        for edge, inner in ((0, 1), (-1, -2)):
            view = np.moveaxis(lowest, axis, 0)
            view[edge] = np.minimum(view[edge], view[inner])
    nodes = np.argwhere((samples == highest) & (2 * samples - lowest > above))
    places, heights = nodes.astype(float), samples[tuple(nodes.T)]
    curved = np.flatnonzero((heights - lowest[tuple(nodes.T)]) > 1e-13 * np.abs(samples).max())
    for corner in itertools.product((-1, 0), repeat=samples.ndim) if curved.size else ():
        found, values = _highest_in(samples, np.clip(nodes[curved] + corner, 0, np.array(shape) - 2))
        is_higher = values > heights[curved]
        places[curved[is_higher]], heights[curved[is_higher]] = found[is_higher], values[is_higher]
    return places, heights


def _highest_in(samples: Array, cells: Indices) -> tuple[Array, Array]:
    windows = [_windows(samples, cells, axis) for axis in range(samples.ndim)]
    block, every = samples.ravel()[_indices(samples, windows)], np.arange(len(cells))
    places, radius = cells.astype(float) + 0.5, 0.5
    for _ in range(_ROUNDS):
        trials = np.clip(places[:, :, None] + radius * _TRIALS, cells[:, :, None], cells[:, :, None] + 1)
        values = block
        for axis, (first, width) in enumerate(windows):
            values = np.einsum("ck...,ctk->c...t", values, _lagrange(trials[:, axis] - first[:, None], width))
        best = np.unravel_index(values.reshape(len(cells), -1).argmax(axis=1), values.shape[1:])
        places = np.column_stack([trials[every, axis, chosen] for axis, chosen in enumerate(best)])
        radius /= 4
    return places, values[(every, *best)]


def _windows(samples: Array, cells: Indices, axis: int) -> tuple[Indices, Indices]:
    """The first sample and the width, along this axis, of the polynomial with the least error in each cell.

    The error is the next divided difference times the distances from the samples. The highest two differences of the
    window stand for the next. So a smooth function gets a wide, centred window, and none reaches across a kink.
    """
    count, cell = samples.shape[axis], cells[:, axis]
    least, firsts, widths = np.full(cell.size, np.inf), cell.copy(), np.full(cell.size, 2)
    where = [cells[:, other, None] for other in range(samples.ndim)]
    for width in [width for width in _WIDTHS if min(count, 4) <= width <= count]:
        for before in sorted(range(width - 1), key=lambda before: abs(2 * before + 2 - width)):
            first = np.clip(cell - before, 0, count - width)
            where[axis] = nodes = first[:, None] + np.arange(width)
            differences = np.diff(samples[tuple(where)], width - 2)
            roughness = np.abs(np.diff(differences))[:, 0] + 0.2 * np.abs(differences).max(axis=1)
            error = roughness * np.abs(cell[:, None] + 0.5 - nodes).prod(axis=1) / math.factorial(width)
            is_less = error < least
            least[is_less], firsts[is_less], widths[is_less] = error[is_less], first[is_less], width
    return firsts, widths


def _indices(samples: Array, windows: list[tuple[Indices, Indices]]) -> Indices:
    """Those of the samples in each cell's windows. A narrow window repeats its last, which has no weight there."""
    indices = np.zeros(windows[0][0].size, np.intp)
    for axis, (first, width) in enumerate(windows):
        along = first[:, None] + np.minimum(np.arange(_WIDEST), width[:, None] - 1)
        indices = indices[..., None] * samples.shape[axis] + along.reshape(-1, *[1] * axis, _WIDEST)
    return indices


def _lagrange(offsets: Array, widths: Indices) -> Array:
    """The weight of each sample of a window, for each of its offsets from the window's first sample."""
    nodes = np.arange(_WIDEST)
    is_used = (nodes < widths[:, None])[:, None, :]
    weights = np.ones((*offsets.shape, _WIDEST)) * is_used
    for node in nodes:
        factors = (offsets[..., None] - node) / np.where(nodes == node, 1, nodes - node)
        weights *= np.where(is_used[..., node, None] & (nodes != node), factors, 1.0)
    return weights
