"""The user's own Hessians."""

import numpy as np

from fsqp._arrays import EPS, Array, all_finite, norm
from fsqp._log import LOG
from fsqp._matrices import Matrix, as_sparse, times_columns, times_rows, with_entries
from fsqp._numerics.interface.calls import join_parts
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.steps.interior.hessians.curvature import Curvature, Part

# A Hessian misses a step if H s and the gradient's change differ by more than this part of the larger.
MAX_MISSED_SHARE = 0.5
# One that misses so many steps in a row is wrong, and is dropped. A right one misses only a few long steps.
MAX_MISSES = 10
# After a step that it has predicted, so many go unchecked. The check takes a sixth of an iteration's time.
UNCHECKED_STEPS = 4
# A gradient is known to this part of its terms: the first if it is given, and the second if it is differenced.
GRADIENT_ERRORS = 1e3 * EPS, 1e-5


class GivenHessian:
    def __init__(self, part: Part) -> None:
        self._part = part
        self._last: Iterate | None = None
        self._misses = self._unchecked = 0

    def at(self, iterate: Iterate, factors: Array) -> Curvature | None:
        curvature = self._called(iterate, factors)
        last, self._last = self._last, iterate
        if self._unchecked:
            self._unchecked -= 1
        elif curvature and last and last is not iterate and np.array_equal(last.factors, iterate.factors):
            has_missed = self._has_missed(curvature.matrices[0], last, iterate, factors)
            self._misses, self._unchecked = (self._misses + 1, 0) if has_missed else (0, UNCHECKED_STEPS)
        if self._misses < MAX_MISSES:
            return curvature
        LOG.debug("a given Hessian is dropped: it has missed the gradient's change in %d steps in a row", MAX_MISSES)
        return None

    def _has_missed(self, matrix: Matrix, old: Iterate, new: Iterate, factors: Array) -> bool:
        part, scales = self._part, new.scales
        predicted = scales * (matrix @ (new.x - old.x))
        change = scales * (part.gradient(new, factors) - part.gradient(old, factors))
        excess = norm(change - predicted) - MAX_MISSED_SHARE * max(norm(change), norm(predicted))
        error = GRADIENT_ERRORS[bool(part.model.uses_differences)]
        return excess > 0 and excess > error * norm(scales * part.gradient_terms(new, factors))

    def _called(self, iterate: Iterate, factors: Array) -> Curvature | None:
        """An entry that is not finite counts as 0, and the line search makes up for it."""
        model, x, matrices = self._part.model, iterate.user_x, []
        weights = self._part.output_weights(iterate, factors)
        if model.hessian:
            parts = [
                part
                for one in model.constraints.evaluators
                for part in np.split(weights.get(one, x[:0]), np.cumsum(one.part_sizes[:-1], dtype=int))
            ]
            calls = [(model.hessian, join_parts(parts))]
        else:
            calls = [(one.source.hessian, weights[one]) for one in weights if one.source.hessian]
        for function, multipliers in calls:
            matrix = self._part.evaluators[0].runner.call(function, np.concatenate((x, multipliers)), None, None)
            if matrix.ndim < 2:
                return None
            matrices.append(as_sparse(matrix))
        total: Matrix = sum(matrices[1:], matrices[0])
        if not all_finite(total.data):
            total = with_entries(total, np.where(np.isfinite(total.data), total.data, 0.0))
        is_scaled = (iterate.factors != 1).any()
        return Curvature.of(times_rows(times_columns(total, iterate.factors), iterate.factors) if is_scaled else total)
