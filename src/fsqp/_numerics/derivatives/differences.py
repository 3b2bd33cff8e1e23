"""Gradients by differences, from probes that stay inside the bounds."""

import math
from dataclasses import dataclass

import numpy as np

from fsqp._arrays import EPS, Array, Mask, all_finite
from fsqp._matrices import Matrix
from fsqp._numerics.derivatives.differencing import Differencing
from fsqp._numerics.derivatives.patterns import Patterns
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe
from fsqp._numerics.evaluation.scaled_region import ScaledRegion

# The best steps for a function that is right to the last bit, relative to the variable's scale.
FORWARD_STEP = math.sqrt(EPS)
CENTRAL_STEP = EPS ** (1 / 3)

# The coordinates to which one variable is moved: one for a forward difference, two for a second-order one.
Stencil = tuple[float, ...]


@dataclass(slots=True)
class Steps:
    forward: Array
    # None where only forward differences are wanted.
    central: Array | None


class Differences:
    def __init__(self, region: ScaledRegion, least_step: float, patterns: Patterns) -> None:
        self.region, self._patterns = region, patterns
        self._least_step, self.way = least_step, Differencing()

    @property
    def least_steps(self) -> Array:
        return self.region.from_user(np.full(self.region.lower.size, self._least_step))

    def lengths(self, x: Array, central: bool = False) -> Array:
        """The steps for functions that are right to the last bit.

        Where |x| is r times its scale, rounding x causes r times the usual error, and the best step is longer.
        """
        scales = self.region.scales(x)
        error = np.maximum(np.abs(x) / scales, 1.0)
        lengths = scales * (CENTRAL_STEP * np.cbrt(error) if central else FORWARD_STEP * np.sqrt(error))
        return np.maximum(lengths, self.least_steps) if self._least_step else lengths

    def steps(self, x: Array, central: bool) -> Steps:
        return Steps(self.lengths(x), self.lengths(x, central=True) if central else None)

    def zeros(self, rows: int) -> Matrix:
        """A table of the kind that `gradients` gives."""
        return np.zeros((rows, self.region.lower.size))

    def updated(self, table: Matrix, new: Matrix, variables: Mask) -> Matrix:
        """The table with these variables' new columns. Unless all are new, an entry that is NaN keeps its old value."""
        return np.where(variables & (np.isfinite(new) | variables.all()), new, table)

    def gradients(
        self,
        x: Array,
        bases: dict[Evaluator, Array],
        steps: Steps,
        probe: Probe,
        variables: list[int] | None = None,
        curvatures: dict[Evaluator, Array] | None = None,
    ) -> dict[Evaluator, Array]:
        """Difference each evaluator from its values at x. A column is NaN if no stencil gave finite values.

        ``curvatures`` receives the second derivatives that second-order stencils show.
        """
        found = {}
        for evaluator, base in bases.items():
            if colouring := self._patterns.colouring(evaluator):
                from fsqp._numerics.derivatives.sparse.differences import sparse_differences

                chosen = np.ones(x.size, dtype=bool) if variables is None else np.isin(np.arange(x.size), variables)
                around = self._patterns.around(x, evaluator, base, probe)
                slopes, seconds = sparse_differences(around, colouring, steps.forward, steps.central, chosen)
                # Where the move of a whole group leaves the function's domain, its variables are probed singly.
                if all_finite(slopes.data):
                    found[evaluator] = np.where(chosen | (around.lower == around.upper), slopes.toarray(), np.nan)
                    if curvatures is not None:
                        np.copyto(curvatures[evaluator], seconds.toarray(), where=chosen)
        others = {evaluator: base for evaluator, base in bases.items() if evaluator not in found}
        found |= self._singly(x, others, steps, probe, variables, curvatures) if others else {}
        return {evaluator: found[evaluator] for evaluator in bases}

    def _singly(
        self,
        x: Array,
        bases: dict[Evaluator, Array],
        steps: Steps,
        probe: Probe,
        variables: list[int] | None,
        curvatures: dict[Evaluator, Array] | None,
    ) -> dict[Evaluator, Array]:
        stencils, evaluators = self._stencils(x, steps), list(bases)
        pending = [i for i in (range(x.size) if variables is None else variables) if stencils[i]]
        if steps.central is None and variables is None and len(pending) == x.size:
            found = _all_forward(x, np.array([fitting.pop(0)[0] for fitting in stencils]), bases, probe)
            if all(map(all_finite, found.values())):
                return found
            pending, evaluators = _unfinished(pending, evaluators, stencils, found)
        else:
            blank = np.where(self.region.lower == self.region.upper, 0.0, np.nan)
            found = {evaluator: np.tile(blank, (base.size, 1)) for evaluator, base in bases.items()}
        while pending:
            chosen = [(i, stencils[i].pop(0)) for i in pending]
            points = np.array([_moved(x, i, to) for i, stencil in chosen for to in stencil])
            for evaluator, values in zip(evaluators, probe(points, evaluators), strict=True):
                remaining = iter(values - bases[evaluator])
                for i, stencil in chosen:
                    moves, changes = [to - x[i] for to in stencil], [next(remaining) for _ in stencil]
                    is_lacking = ~np.isfinite(found[evaluator][:, i])
                    np.copyto(found[evaluator][:, i], _slopes(moves, changes), where=is_lacking)
                    if curvatures is not None and len(stencil) == 2:
                        np.copyto(curvatures[evaluator][:, i], _curvatures(moves, changes), where=is_lacking)
            pending, evaluators = _unfinished(pending, evaluators, stencils, found)
        return found

    def _stencils(self, x: Array, steps: Steps) -> list[list[Stencil]]:
        """For each variable, the stencils that fit between its bounds, the best first."""
        outward = np.where(x < 0, -1.0, 1.0)
        longs = outward * (0.0 if steps.central is None else steps.central)
        columns = x, outward * steps.forward, longs, self.region.lower, self.region.upper
        stencils = []
        for at, short, long, low, high in zip(*(column.tolist() for column in columns), strict=True):
            wanted: list[Stencil] = [(at + short,), (at - short,)]
            if long:
                wanted[:0] = [(at + long, at - long), (at + long, at + 2 * long), (at - long, at - 2 * long)]
            fitting = [stencil for stencil in wanted if low <= min(stencil) and max(stencil) <= high]
            if not fitting and low < high:
                fitting = [(high if high - at > at - low else low,)]
            stencils.append(fitting)
        return stencils


def _all_forward(x: Array, ends: Array, bases: dict[Evaluator, Array], probe: Probe) -> dict[Evaluator, Array]:
    """The usual case, in a few operations on whole tables."""
    points = x[None].repeat(x.size, axis=0)
    points.ravel()[:: x.size + 1] = ends
    tables, moves = probe(points, list(bases)), ends - x
    return {
        evaluator: np.ascontiguousarray((table - base).T) / moves
        for (evaluator, base), table in zip(bases.items(), tables, strict=True)
    }


def _unfinished(
    variables: list[int], evaluators: list[Evaluator], stencils: list[list[Stencil]], found: dict[Evaluator, Array]
) -> tuple[list[int], list[Evaluator]]:
    """The variables that lack a finite slope and have a stencil left, and the evaluators that they lack it for."""
    lacking = {evaluator: np.isfinite(found[evaluator]).sum(axis=0) < len(found[evaluator]) for evaluator in evaluators}
    pending = [i for i in variables if stencils[i] and any(mask[i] for mask in lacking.values())]
    return pending, [evaluator for evaluator in evaluators if lacking[evaluator][pending].any()]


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


def _curvatures(steps: list[float], changes: list[Array]) -> Array:
    near, far = steps
    return 2 * (changes[1] / far - changes[0] / near) / (far - near)
