"""The user's own Hessians."""

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import Matrix, as_sparse, times_columns, times_rows, with_entries
from fsqp._solver.interface.calls import join_parts
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.steps.interior.hessians.curvature import Curvature, Part


class GivenHessian:
    def __init__(self, part: Part) -> None:
        self._part = part

    def at(self, iterate: Iterate, factors: Array) -> Curvature | None:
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
        total = with_entries(total, np.where(np.isfinite(total.data), total.data, 0.0))
        is_scaled = (iterate.scaling != 1).any()
        return Curvature.of(times_rows(times_columns(total, iterate.scaling), iterate.scaling) if is_scaled else total)
