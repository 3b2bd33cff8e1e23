"""The gradient of a part of the Lagrangian at points near an iterate, to be differenced once more."""

import numpy as np

from fsqp._arrays import EPS, Array
from fsqp._numerics.derivatives.sparse.differences import single_changes
from fsqp._numerics.evaluation.evaluator import Evaluator, evaluate_probes
from fsqp._numerics.interface.checking import only_checking
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.steps.interior.hessians.curvature import Part

# A change in a gradient counts if it is above this many times the rounding or noise of its terms.
CHANGE_OVER_ERROR = 4.0


class PartGradient:
    """Where a function has no gradient, it is differenced forwards by the same steps at every point.

    The truncation errors then cancel in a difference of gradients, and an entry that is 0 shows only rounding.
    """

    def __init__(self, part: Part, iterate: Iterate, factors: Array) -> None:
        self.iterate, self._part, self._factors = iterate, part, factors
        self._weights = part.output_weights(iterate, factors)
        self._is_differenced = any(one.source.gradient is None for one in part.evaluators)
        # The best relative step: error^(1/2) for a first difference, and about error^(1/4) for a second one.
        worst = part.model.derivatives.noise_model.worst
        self.length = worst**0.25 / 2 if self._is_differenced else EPS**0.5
        # Under noise, the first differences have found the lengths over which the curvature shows. Near a pole, those
        # are far shorter than the scales suggest.
        longest = iterate.errors.curvature_lengths if iterate.errors and self._is_differenced else np.inf
        self.usual_steps = self.steps(np.minimum(self.length, longest / iterate.scales))
        # What a change in each entry must exceed. Differences add their share when they are taken.
        self.errors = self._rounding = CHANGE_OVER_ERROR * EPS * part.gradient_terms(iterate, factors)

    def steps(self, length: Array | float) -> Array:
        """Steps of this relative length towards the farther bound. Three of them stay inside it."""
        region, x = self._part.model.region, self.iterate.x
        above, below = region.upper - x, x - region.lower
        steps = np.minimum(length * self.iterate.scales, np.maximum(above, below) / 4)
        return (x + np.where(above >= below, steps, -steps)) - x

    def at_iterate(self) -> Array:
        return self(self.iterate.x) if self._is_differenced else self._part.gradient(self.iterate, self._factors)

    def __call__(self, x: Array) -> Array:
        """NaN if a function raises an error: the steps have no need to visit x."""
        self.errors = self._rounding
        with only_checking():
            return sum((self._term(x, *pair) for pair in self._weights.items()), np.zeros(x.size))
        return np.full(x.size, np.nan)

    def _term(self, x: Array, evaluator: Evaluator, weights: Array) -> Array:
        if evaluator.source.gradient:
            return weights @ evaluator.gradients(x)
        derivatives, base = self._part.model.derivatives, evaluate_probes(x[None], [evaluator])[0][0]
        around, ends = derivatives.patterns.around(x, evaluator, base, evaluate_probes), x + self.usual_steps
        colouring = derivatives.patterns.colouring(evaluator)
        changes = colouring.changes(around, ends) if colouring else single_changes(around, ends)
        inverses = np.divide(1.0, ends - x, out=np.zeros(x.size), where=ends != x)
        errors = np.nan_to_num(derivatives.noise_model.errors(evaluator, base), posinf=0.0)
        errors += EPS * (abs(changes) @ np.abs(inverses * x))
        changes_made = changes.copy()
        changes_made.data[:] = 1.0
        self.errors = self.errors + CHANGE_OVER_ERROR * ((np.abs(weights) * errors) @ changes_made) * np.abs(inverses)
        return (weights @ changes) * inverses
