"""Starting warm: what a run takes from an earlier one, and what it leaves to a later one."""

from typing import Protocol, runtime_checkable

import numpy as np

from fsqp._arrays import Array, all_finite, largest, norm
from fsqp._matrices import Matrix, as_dense, is_sparse
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.interface.result import Result
from fsqp._numerics.interface.status import BadInput
from fsqp._numerics.interface.warm_start import WarmStart
from fsqp._numerics.qp.minimax import solve_for_step
from fsqp._solver.loop.driver import Driver
from fsqp._solver.model.model import Model
from fsqp._solver.start.secants import fitted_hessian
from fsqp._solver.steps.corrected.feasibility_correction import ROUNDING_MARGIN

# The earlier gradients get this many trial points to find a feasible one. Each costs 1, where a gradient costs n.
MAX_TRIALS = 6
# They give up when a trial leaves more than this part of the violation.
CONTRACTION = 0.7


@runtime_checkable
class WarmStartable(Protocol):
    """The interior step, whose module a dense run does not load."""

    @property
    def hessian_patterns(self) -> dict[str, Matrix]: ...

    def start_from(self, earlier: WarmStart) -> None: ...


def require_size(warm: WarmStart | None, what: str, count: int) -> None:
    """``what`` is one of the keys below. A number that the earlier run never learnt fits any."""
    if warm is None:
        return
    objectives, linear, nonlinear = warm.sizes or (None, None, None)
    sizes = {"variables": warm.x.size, "objectives": objectives, "linear rows": linear, "nonlinear rows": nonlinear}
    if sizes[what] not in (None, count):
        raise BadInput(f"warm_start is the result of a problem with {sizes[what]} {what}, but this one has {count}")


def with_fitted_hessian(warm: WarmStart) -> WarmStart:
    """The fit is left to the later run, since most results never start one."""
    if warm.hessian is None or warm.secants is None or warm.scales is None:
        return warm
    fitted = fitted_hessian(warm.hessian, warm.x, np.maximum(np.abs(warm.x), warm.scales), warm.secants)
    return warm._replace(hessian=fitted, secants=None) if all_finite(fitted) else warm


def adopt_patterns(evaluators: list[Evaluator], warm: WarmStart) -> None:
    """A pattern is checked at every use, so one that no longer holds is only widened."""
    for evaluator in evaluators:
        source, pattern = evaluator.source, warm.patterns.get(evaluator.source.function.label)
        if source.pattern is None and pattern is not None and pattern.shape == (evaluator.size, warm.x.size):
            source.pattern = pattern


def onto_limits(model: Model, x: Array, warm: WarmStart) -> Array | None:
    """A feasible point near the infeasible x, found without a gradient, or None.

    Each trial is the SQP step of the earlier solution with the present values of the rows, so the rows that were
    active there stay so. It aims inside each row by the error that the last trial showed there, and Broyden's update
    mends the gradients on the way.
    """
    region, rows, count, found = model.region, model.constraints, model.inequalities, warm.multipliers
    if warm.jacobian is None or warm.hessian is None or found is None:
        return None
    factors = region.factors
    hessian, jacobian = warm.hessian * factors * factors[:, None], as_dense(warm.jacobian) * factors
    # The objective's gradient at the earlier solution, from the Lagrangian's being 0 there.
    slope = -np.nan_to_num(found.bounds * factors + found.linear @ region.matrix + found.nonlinear @ jacobian)
    jacobian, values = rows.with_signs(jacobian[rows.take]), rows.values(x)
    errors, is_inequality = np.zeros(values.size), np.arange(values.size) < count
    for trial in range(MAX_TRIALS):
        if not all_finite(values):
            return None
        rounding = 4**trial * ROUNDING_MARGIN * np.abs(jacobian) @ np.abs(x)
        ceiling = -values - np.where(is_inequality, np.abs(errors) + rounding, 0.0)
        lower, upper = region.step_limits(x)
        lower, upper = np.append(lower, np.where(is_inequality, -np.inf, ceiling)), np.append(upper, ceiling)
        gradient = slope + hessian @ (x - region.from_user(warm.x))
        move = solve_for_step(hessian, gradient, np.concatenate((region.matrix, jacobian)), lower, upper)
        if move is None or (new := region.admit(x + move)) is None or not norm(move := new - x) > 0:
            return None
        reached = rows.values(new)
        if largest(reached[:count]) <= 0:
            return new
        if not largest(reached[:count]) <= CONTRACTION * largest(values[:count]):
            return None
        errors = reached - values - jacobian @ move
        x, values, jacobian = new, reached, jacobian + np.outer(errors, move / move.dot(move))
    return None


def record(result: Result, driver: Driver | None) -> WarmStart:
    derivatives = result.snapshot.derivatives if result.snapshot else None
    objectives = None if result.objectives is None else result.objectives.size
    warm = WarmStart(result.x.copy(), (objectives, result.linear.size, result.constraints.size), result.multipliers)
    if driver is None:
        return warm
    model, step = driver.model, driver.step
    region, hessian, patterns = model.region, result.hessian, {}
    for evaluator in model.evaluators:
        if colouring := model.derivatives.patterns.colouring(evaluator):
            patterns[evaluator.source.function.label] = colouring.pattern
    return warm._replace(
        hessian=hessian if hessian is not None and not is_sparse(hessian) and all_finite(hessian) else None,
        jacobian=derivatives and model.constraints.by_output(derivatives.constraints, result.constraints.size),
        secants=np.array(driver.secants) if driver.secants else None,
        scales=region.factors,
        patterns=patterns,
        hessian_patterns=step.hessian_patterns if isinstance(step, WarmStartable) else {},
    )
