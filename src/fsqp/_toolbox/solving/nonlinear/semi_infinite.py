"""fseminf: our solver on a finite set of places w, to which the peaks that break a constraint are added.

The places lie between the samples too. When all hold, the answer is checked on a much finer grid, and the work goes on
with a finer one if the two disagree.
"""

import itertools
from collections.abc import Callable

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import as_dense
from fsqp._run import Rounds
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.nonlinear.general import minimise
from fsqp._toolbox.solving.nonlinear.grids import Grids
from fsqp._toolbox.solving.nonlinear.peaks import interpolation, peaks
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.table import Outcome

_ROUNDS = 40
# The error in x can be the square root of that in a peak, so the first rounds aim at this part of the tolerance.
_EAGER, _EAGER_ROUNDS = 1e-2, 12
# The first run holds about this many of the samples of each K, and a round adds at most so many peaks.
_FIRST_PLACES, _NEW_PEAKS = 500, 200
# By this part of the size of K, the interpolation may overstate it where it is active.
_OVERSTATED = 1e-7


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    with Rounds(choices.settings) as rounds:
        return _in_rounds(request, choices, reporter, rounds)


def _in_rounds(request: Request, choices: Choices, reporter: Reporter, rounds: Rounds) -> Answer:
    arguments, fun = request.arguments, request.function("fun")
    count = as_dense(arguments.array("ntheta"))
    if count.size != 1 or not 1 <= count.item() < 10**6 or count.item() % 1:
        raise ValueError(f"ntheta must be the number of semi-infinite constraints, but it is {count.squeeze()}")
    x = np.clip(arguments.x0, arguments.lower, arguments.upper)
    grids, division = Grids(request.function("seminfcon"), int(count.item()), x, rounds), 1
    choices.has_constraint_gradient = False
    samples = grids.samples(x, division)
    sets = [_Places(K, choices.options.equality_tolerance) for K in samples]
    earlier: Answer | None = None
    if warm := choices.settings.warm_start:
        # The rows are those of other places, but the curvature still serves.
        choices.settings.warm_start = warm._replace(sizes=None, multipliers=None, jacobian=None, patterns={})
    for number in range(_ROUNDS):
        nonlcon = grids.as_nonlcon(division, [K.shape for K in samples], _rows(sets, samples))
        task = Task(arguments.for_fmincon(arguments.x0), choices, fun, nonlcon)
        sizes = [len(one.places) for one in sets]
        task.resume_at, task.sampled = x if earlier else None, sizes
        depends_on = [x, np.array(division), *(one.places for one in sets)] if earlier else []
        answer = earlier = minimise(task, request, reporter, earlier, rounds, depends_on)
        multipliers = answer.multipliers["ineqnonlin"]
        answer.multipliers["ineqnonlin"], *own = np.split(multipliers, multipliers.size - np.cumsum(sizes[::-1])[::-1])
        x, samples = answer.x if answer.outcome.is_positive else x, grids.samples(answer.x, division)
        is_settled = False
        if not (answer.outcome.is_positive or answer.outcome is Outcome.UNBOUNDED):
            break
        active = [one.places[weights > 0] for one, weights in zip(sets, own, strict=True) if weights.size]
        if sum(
            one.add_peaks(K, _EAGER if number < _EAGER_ROUNDS else 1.0) for one, K in zip(sets, samples, strict=True)
        ):
            continue
        finest = grids.samples(answer.x, grids.finest) if division < grids.finest else samples
        is_settled = all(map(_Places.agree, sets, samples, finest, active)) or division == grids.finest
        if is_settled:
            samples = finest
            break
        division = min(division * (5 if max(K.ndim for K in samples) == 1 else 2), grids.finest)
        samples = grids.samples(answer.x, division)
        for one, K, fine in zip(sets, samples, finest, strict=True):
            one.add_peaks(K if division < grids.finest else fine)
    if grids.finest == 1 and answer.outcome.is_positive:
        answer.message += " seminfcon ignores S, so the peaks between its samples are only interpolated."
    return _judged(answer, sets, samples, is_settled)


def _judged(answer: Answer, sets: list["_Places"], samples: list[Array], is_settled: bool) -> Answer:
    excesses = [one.highest(K) for one, K in zip(sets, samples, strict=True)]
    answer.values["constrviolation"] = float(np.max([answer.values["constrviolation"], *excesses]))
    # An iterate that was feasible at its own places need not be so between them.
    answer.values["bestfeasible"] = None
    if answer.outcome.is_positive and not all(map(all_finite, samples)):
        answer.outcome, answer.message = Outcome.UNFINISHED, "seminfcon gives NaN or Inf at x for some w."
    elif answer.outcome.is_positive and not is_settled:
        is_close = all(excess <= 100 * one.tolerance(K) for one, K, excess in zip(sets, samples, excesses, strict=True))
        answer.outcome = Outcome.CLOSE if is_close else Outcome.UNFINISHED
        answer.message = (
            f"After {_ROUNDS} rounds, a peak of K between the samples is still {max(excesses):.2g} above 0."
        )
    return answer


def _rows(sets: list["_Places"], samples: list[Array]) -> Callable[[list[Array]], Array]:
    parts = [one.reader(K) for one, K in zip(sets, samples, strict=True)]
    return lambda samples: np.concatenate([part(K) for part, K in zip(parts, samples, strict=True)])


class _Places:
    """Those at which one K is held. Each coordinate runs from 0 to 1, so they serve for any grid."""

    def __init__(self, samples: Array, tolerance: float) -> None:
        self._tolerance = tolerance
        most = round(_FIRST_PLACES ** (1 / samples.ndim))
        axes = [np.unique(np.linspace(0, size - 1, min(size, most)).round()) for size in samples.shape]
        self.places = np.array(list(itertools.product(*axes))) / _cells(samples)
        # The size of K at the start. At the answer it may be 0 for all w.
        self._size = float(np.abs(samples[np.isfinite(samples)]).max(initial=0.0))

    def tolerance(self, samples: Array) -> float:
        """It shrinks with a K of small numbers, and allows for the rounding in a large one."""
        size = float(np.abs(samples[np.isfinite(samples)]).max(initial=0.0))
        return self._tolerance * min(max(size, self._size) or 1.0, 1.0) + 1e-11 * size

    def reader(self, samples: Array) -> Callable[[Array], Array]:
        """Gives the values at the places from such samples as these. A place on a sample needs no other."""
        places = self.places * _cells(samples)
        nearest = places.round()
        on_samples = np.ravel_multi_index(tuple(nearest.astype(int).T), samples.shape)
        between = np.flatnonzero((np.abs(places - nearest) > 1e-7).any(axis=1))
        interpolated = interpolation(samples, places[between]) if between.size else None

        def read(samples: Array) -> Array:
            values = samples.ravel()[on_samples]
            if interpolated:
                values[between] = interpolated(samples)
            return values

        return read

    def highest(self, samples: Array) -> float:
        return float(_peaks(samples, 0.0)[1].max(initial=0.0))

    def add_peaks(self, samples: Array, part: float = 1.0) -> bool:
        """Add those that are above this part of the tolerance, and say whether there are any."""
        tolerance = part * self.tolerance(samples)
        places, heights = _peaks(samples, tolerance)
        order = np.argsort(-heights)[: min((heights > tolerance).sum(), _NEW_PEAKS)]
        cells, new = _cells(samples), []
        around = np.array(list(itertools.product((-1, 0, 1), repeat=samples.ndim)))
        for place in places[order]:
            # The peak will move with x. Places around it keep it from slipping into the next gap.
            gap = np.abs(self.places * cells - place).max(axis=1).min()
            new.append(np.clip(place + around * gap / 2, 0, cells) / cells if gap > 1e-6 else place[None] / cells)
        if new:
            self.places = np.unique(np.concatenate((self.places, *new)), axis=0)
        return bool(new)

    def agree(self, samples: Array, finest: Array, active: Array) -> bool:
        """Whether the constraint holds on the finest grid, and is active there where it is on the present one."""
        if samples.shape == finest.shape or not all_finite(finest):
            return True
        tolerance = self.tolerance(finest)
        if self.highest(finest) > tolerance:
            return False
        least = interpolation(finest, active * _cells(finest))(finest).min(initial=0.0)
        return bool(least >= -max(tolerance, _OVERSTATED * np.abs(finest).max()))


def _cells(samples: Array) -> Array:
    return np.maximum(np.array(samples.shape) - 1.0, 1.0)


def _peaks(samples: Array, above: float) -> tuple[Array, Array]:
    if samples.size < 3 or not all_finite(samples):
        return np.argwhere(samples > above).astype(float), samples[samples > above]
    return peaks(samples, above)
