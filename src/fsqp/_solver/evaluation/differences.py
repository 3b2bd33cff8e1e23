"""Gradients by differences, from probes that stay inside the bounds."""

import math
from collections.abc import Callable

import numpy as np

from fsqp._arrays import EPS, Array
from fsqp._solver.evaluation.gate import Gate
from fsqp._solver.interface.region import Region

FORWARD_STEP = math.sqrt(EPS)
CENTRAL_STEP = EPS ** (1 / 3)

# The coordinates to which one variable is moved: one for a forward difference, two for a second-order one.
Stencil = tuple[float, ...]


class Differences:
    def __init__(self, region: Region, least_step: float) -> None:
        self.region = region
        self.least_step = least_step
        # Steps are relative to the larger of this and the variable itself.
        self.typical: Array | float = 1.0

    def steps(self, x: Array, factor: float = FORWARD_STEP) -> Array:
        return np.maximum(self.least_step, factor * np.maximum(self.typical, np.abs(x)))

    def gradients(
        self, x: Array, bases: dict[Gate, Array], central: bool, probe: Callable[[Array, list[Gate]], list[Array]]
    ) -> dict[Gate, Array]:
        """Difference each gate from its values at x. A column is NaN if no stencil gave finite values."""
        stencils = self._stencils(x, central)
        found = {gate: np.full((base.size, x.size), np.nan) for gate, base in bases.items()}
        fixed = self.region.lower == self.region.upper
        for columns in found.values():
            columns[:, fixed] = 0.0
        gates = list(bases)
        pending = [i for i in range(x.size) if stencils[i]]
        while pending:
            chosen = [(i, stencils[i].pop(0)) for i in pending]
            points = np.array([_moved(x, i, to) for i, stencil in chosen for to in stencil])
            for gate, values in zip(gates, probe(points, gates), strict=True):
                changes = iter(values - bases[gate])
                for i, stencil in chosen:
                    slopes = _slopes([to - x[i] for to in stencil], [next(changes) for _ in stencil])
                    np.copyto(found[gate][:, i], slopes, where=~np.isfinite(found[gate][:, i]))
            lacking = {gate: ~np.isfinite(found[gate]).all(axis=0) for gate in gates}
            pending = [i for i in pending if stencils[i] and any(mask[i] for mask in lacking.values())]
            gates = [gate for gate in gates if lacking[gate][pending].any()]
        return found

    def _stencils(self, x: Array, central: bool) -> list[list[Stencil]]:
        """For each variable, the stencils that fit between its bounds, the best first."""
        outward = np.where(x < 0, -1.0, 1.0)
        columns = (
            x,
            outward * self.steps(x),
            outward * self.steps(x, CENTRAL_STEP),
            self.region.lower,
            self.region.upper,
        )
        stencils = []
        for at, short, long, low, high in zip(*(column.tolist() for column in columns), strict=True):
            wanted: list[Stencil] = [(at + short,), (at - short,)]
            if central:
                wanted[:0] = [(at + long, at - long), (at + long, at + 2 * long), (at - long, at - 2 * long)]
            fitting = [stencil for stencil in wanted if low <= min(stencil) and max(stencil) <= high]
            if not fitting and low < high:
                fitting = [(high if high - at > at - low else low,)]
            stencils.append(fitting)
        return stencils


def _moved(x: Array, i: int, to: float) -> Array:
    point = x.copy()
    point[i] = to
    return point


def _slopes(steps: list[float], changes: list[Array]) -> Array:
    if len(steps) == 1:
        return changes[0] / steps[0]
    near, far = steps
    # The slope at 0 of the parabola through the three points.
    return (changes[0] * (far / near) - changes[1] * (near / far)) / (far - near)
