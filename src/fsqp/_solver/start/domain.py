"""Starting where the functions have values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._matrices import stored
from fsqp._numerics.derivatives.inward import inward_direction
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.interface.undefined import COMPLEX, FAILED, UndefinedStart, is_marked
from fsqp._solver.loop.restarts import RADII, restart_points
from fsqp._solver.model.model import Model

# The relative lengths of the moves into the feasible set.
INWARD_LENGTHS = (0.1, 0.01, 0.5, 1e-4)


def sized_start(evaluators: list[Evaluator], x: Array, region: ScaledRegion) -> Array:
    """x, or else a point around it, at which every constraint tells its size."""
    if _tell_sizes(evaluators, x):
        return x
    for point in _points_around(region, x, x[:0], region.matrix[:0]):
        if _tell_sizes(evaluators, point):
            return point
    require_sizes(evaluators, x)
    return x


def _tell_sizes(evaluators: list[Evaluator], x: Array) -> bool:
    return all([evaluator.values(x).size == evaluator.size for evaluator in evaluators])  # noqa: C419 - all are called at one point


def feasible_points_around(model: Model, x: Array) -> Iterator[Array]:
    """For when a function has no value at x. Poles and the ends of domains are usually on the boundary."""
    rows = model.constraints.first(model.inequalities)
    values, jacobian = x[:0], model.region.matrix[:0]
    if rows.size and (here := replace(model.violation_model(), goal=-np.inf).iterate(x)):
        values, jacobian = here.objectives, here.objective_gradients
    for point in _points_around(model.region, x, values, jacobian):
        if not rows.size or largest(rows.values(point)) <= 0:
            yield point


def _points_around(region: ScaledRegion, x: Array, values: Array, jacobian: Array) -> Iterator[Array]:
    if (inward := inward_direction(region, x, values, jacobian)) is not None:
        for length in INWARD_LENGTHS:
            if (point := region.admit(x + length * inward)) is not None:
                yield point
    yield from restart_points(region, x, 0, len(RADII))


def require_sizes(evaluators: list[Evaluator], x: Array) -> None:
    for evaluator in evaluators:
        evaluator.values(x)
        if evaluator.size is None:
            require_finite([evaluator], x)


def require_finite(evaluators: list[Evaluator], x: Array) -> None:
    for evaluator in evaluators:
        values = evaluator.values(x)
        for output in np.flatnonzero(~np.isfinite(values)):
            call = evaluator.describe(x, int(output))
            if is_marked(values, COMPLEX)[output]:
                raise TypeError(f"{call} returned a complex value; it must be real where the run starts")
            if is_marked(values, FAILED)[output]:
                message = f"{call} failed; in spite of nan_on, it must have a value where the run starts"
                raise UndefinedStart(message, evaluator.source.function.label)
            raise ValueError(f"{call} returned {values[output]}; it must be finite where the run starts")


def bad_gradient(model: Model, x: Array) -> Exception:
    for evaluator in model.evaluators:
        if evaluator.source.gradient is not None:
            matrix = evaluator.gradients(x)
            gradients = stored(matrix)
            for output in np.flatnonzero(~np.isfinite(matrix @ np.zeros(x.size))):
                call = evaluator.describe(x, int(output), gradient=True)
                if is_marked(gradients, FAILED).any():
                    return UndefinedStart(f"{call} failed at the first feasible point", evaluator.source.gradient.label)
                kind = "a complex value" if is_marked(gradients, COMPLEX).any() else "NaN or Inf"
                return ValueError(f"{call} returned {kind}; it must be finite and real at the first feasible point")
    labels = " or ".join(
        evaluator.source.function.label for evaluator in model.evaluators if evaluator.source.gradient is None
    )
    x = model.region.to_user(x)
    return ValueError(
        f"{labels} is NaN or Inf on both sides of the first feasible point x = {x}, so differences fail there"
    )
