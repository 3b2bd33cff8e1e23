"""One run: the linear phase, phase 1, the first iterate and the loop."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fsqp._arrays import Array, Indices, all_finite
from fsqp._matrices import Matrix, as_dense, as_sparse, nonzeros
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.interface.budget import BudgetSpent
from fsqp._numerics.interface.calls import Runner, SerialRunner
from fsqp._numerics.interface.limits import size_complaint, sparse_size_complaint
from fsqp._numerics.interface.observer import Observer, Observers
from fsqp._numerics.interface.problem import Method, Options, Problem, Source, Trace
from fsqp._numerics.interface.result import Result
from fsqp._numerics.interface.status import BadInput, Exit
from fsqp._solver.loop.driver import Driver
from fsqp._solver.model.gradient_check import find_wrong_gradient
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import guess_scales, scales_from_bounds
from fsqp._solver.phases.choice import is_better_dense, may_hand_over, starts_sparse
from fsqp._solver.phases.observer import InUsersTerms
from fsqp._solver.phases.results import Results, values_if_allowed
from fsqp._solver.start.domain import require_finite, sized_start
from fsqp._solver.start.feasibility import PhaseOne, PhaseOneResult
from fsqp._solver.start.first_iterate import first_iterate
from fsqp._solver.start.linear_phase import enter_region
from fsqp._solver.start.linear_rows import LinearRows
from fsqp._solver.start.nearest import LeastInfeasible
from fsqp._solver.start.resume import recalled_hessian
from fsqp._solver.start.warm import (
    WarmStartable,
    adopt_patterns,
    onto_limits,
    record,
    require_size,
    with_fitted_hessian,
)


class _Zero:
    """The objective of a search for a feasible point."""

    label, whole, channel = "the objective", True, None

    def __init__(self, is_gradient: bool) -> None:
        self._is_gradient = is_gradient

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        return np.zeros((1, x.size) if self._is_gradient else 1)

    def describe(self, x: Array, row: int | None) -> str:
        return self.label


def _count_phase_1(evaluators: list[Evaluator]) -> None:
    """All calls so far, except the one at the feasible point, which is counted with the objective's call there."""
    for evaluator in evaluators:
        evaluator.tally.phase_1_calls = evaluator.tally.calls + evaluator.tally.probe_calls - 1


class Run:
    def __init__(self, problem: Problem, options: Options, runner: Runner, observer: Observer) -> None:
        self._problem, self._options, self._runner, self._observer = problem, options, runner, observer
        self._first_feasible: Array | None = None
        self._driver: Driver | None = None
        self._results: Results | None = None
        self._phase_one: PhaseOne | None = None
        self._by_source: dict[int, Evaluator] = {}
        self._start = problem.x0 if problem.resume_at is None else problem.resume_at
        self._least_infeasible = LeastInfeasible(self._start)

    @property
    def last_feasible(self) -> Array | None:
        return self._driver.current.user_x if self._driver else self._first_feasible

    def finish(self) -> Result:
        warm = self._problem.warm_start
        require_size(warm, "variables", self._start.size)
        if warm:
            self._problem = replace(self._problem, warm_start=with_fitted_hessian(warm))
        try:
            result = self._both_phases()
        except BudgetSpent as budget:
            result = self._best_so_far()
            result.message = f"{budget} {result.message}".strip()
        result.warm_start = record(result, self._driver)
        if self._phase_one and result.is_nearest:
            result.warm_start = result.warm_start._replace(jacobian=self._phase_one.nearest.jacobian)
        return result

    def _both_phases(self) -> Result:
        problem, options, runner = self._problem, self._options, self._runner
        linear = problem.linear and LinearRows(problem.linear, runner, problem.region, problem.x0, options.noise)
        if linear:
            problem = replace(problem, region=linear.region, linear=None)
        self._observer.begin(problem)
        if warm := problem.warm_start:
            require_size(warm, "linear rows", problem.region.row_lower.size)
            if problem.typical is None and warm.scales is not None:
                problem = replace(problem, typical=warm.scales)
        result = self._by_either_step(problem, linear)
        if result.exit is Exit.NONLINEAR_INFEASIBLE and self._start is not problem.x0:
            # The search is local, and it is x0 whose limits are to be kept.
            self._start, self._phase_one = problem.x0, None
            result = self._by_either_step(replace(problem, trail=()), linear)
        return result

    def _by_either_step(self, problem: Problem, linear: LinearRows | None) -> Result:
        options = self._options
        if starts_sparse(problem, options):
            objective, evaluators = self._evaluators(problem, as_sparse)
            self._results = Results(objective, evaluators, linear, options)
            if result := self._sparse(problem, objective, evaluators, self._results):
                return result
        if complaint := size_complaint(problem.x0.size, problem.region.row_lower.size):
            raise BadInput(complaint)
        objective, evaluators = self._evaluators(problem, as_dense)
        self._results = Results(objective, evaluators, linear, options)
        return self._dense(problem, objective, evaluators, self._results)

    def _best_so_far(self) -> Result:
        if self._results and self._driver:
            self._driver.end_out_of_budget()
            return self._results.of_run(self._driver)
        if self._results and self._first_feasible is not None:
            return self._results.before_first_iterate(self._first_feasible, is_feasible=True)
        if self._results:
            evaluators = [self._by_source[id(one.source)] for one in self._problem.constraints]
            _count_phase_1(evaluators)
            nearest = self._phase_one.nearest.x if self._phase_one else self._least_infeasible.x
            return self._results.before_first_iterate(nearest, is_feasible=False)
        # The rows that were declared linear were still being read.
        problem = self._problem
        assert problem.linear
        objective, evaluators = self._evaluators(problem, as_dense)
        x = problem.region.clip(problem.x0)
        result = Results(objective, evaluators, None, self._options).before_first_iterate(x, is_feasible=False)
        result.linear = values_if_allowed(
            Evaluator(problem.linear.constraint.source, self._runner, objective.region), x
        )
        return result

    def _evaluators(self, problem: Problem, convert: Callable[[Matrix], Matrix]) -> tuple[Evaluator, list[Evaluator]]:
        """Those of the objective and of the constraints, in a new region. They keep the counts of any earlier ones."""
        hints = problem.x0 if problem.typical is None else problem.typical
        region, made = ScaledRegion(problem.region, hints).with_matrix(convert), self._by_source
        for source in problem.sources:
            earlier = made.get(id(source))
            made[id(source)] = earlier.within(region) if earlier else Evaluator(source, self._runner, region)
        evaluators = [made[id(constraint.source)] for constraint in problem.constraints]
        if problem.objective is None:
            return Evaluator(Source(_Zero(False), _Zero(True)), SerialRunner(), region), evaluators
        return made[id(problem.objective)], evaluators

    def _sparse(
        self, problem: Problem, objective: Evaluator, evaluators: list[Evaluator], results: Results
    ) -> Result | None:
        """The run with the interior step, or None if the dense steps should make it instead."""
        from fsqp._numerics.derivatives.sparse.provider import SparseDerivatives
        from fsqp._solver.start.interior import find_interior, first_interior_iterate
        from fsqp._solver.steps.interior.phase_one import meet_linear_rows

        region, options, n = objective.region, self._options, problem.x0.size
        for evaluator in (objective, *evaluators):
            evaluator.size_complaint = sparse_size_complaint
        rows, entries = region.row_lower.size, nonzeros(region.matrix)
        if is_better_dense(options, n, rows, entries):
            return None
        if problem.typical is not None:
            region.adopt(region.scaling.times(np.abs(problem.typical)))
        if any(one.source.gradient is None for one in (objective, *evaluators)):
            region.adopt(scales_from_bounds(region, region.from_user(problem.x0)))
        derivatives = SparseDerivatives(region, options.least_difference_step, options.noise)
        is_warm = bool(problem.warm_start and problem.warm_start.multipliers)
        found = meet_linear_rows(self._model(problem, [], derivatives, region), region.from_user(self._start), is_warm)
        if not found.is_met:
            if may_hand_over(options, n, rows):
                return None
            return results.stalled_search(found.x) if found.has_stalled else results.linear_conflict(found.x)
        x = self._sized(evaluators, found.x, region)
        model = self._model(problem, evaluators, derivatives, region)
        rows += model.constraints.size
        if model.inequalities:
            was_feasible = model.meets_inequalities(x)
            found = find_interior(model, x, Observers(self._least_infeasible, self._observer), is_warm)
            x = found.x
            if not was_feasible:
                _count_phase_1(evaluators)
        if not found.is_met:
            if found.has_stalled and may_hand_over(options, n, rows):
                return None
            require_finite(evaluators, x)
            return results.stalled_search(x) if found.has_stalled else results.nonlinear_infeasible(model, x, True)
        self._first_feasible = region.to_user(x)
        self._meet_objective(objective, x)
        first = first_interior_iterate(model, objective, x, problem)
        rows += model.objectives.size
        entries += nonzeros(first.objective_gradients) + nonzeros(first.constraint_gradients)
        if is_better_dense(options, n, rows, entries):
            return None
        model.may_turn_dense = may_hand_over(options, n, rows)
        self._reach(first.user_x)
        return results.of_run(self._descend(model, first))

    def _dense(self, problem: Problem, objective: Evaluator, evaluators: list[Evaluator], results: Results) -> Result:
        region, options = objective.region, self._options
        region.adopt(guess_scales(region, problem.x0, problem.typical, options.method))
        x = enter_region(region, self._start)
        if x is None:
            return results.linear_conflict(region.clip(region.from_user(self._start)))
        x = self._sized(evaluators, x, region)
        derivatives = Derivatives(region, options.least_difference_step, options.noise)
        model = self._model(problem, evaluators, derivatives, region)
        if not model.meets_inequalities(x):
            x, found = self._phase_1(model, objective, x)
            _count_phase_1(evaluators)
            if not found:
                require_finite(evaluators, x)
                return results.nonlinear_infeasible(model, x, is_nearest=options.method is Method.CORRECTED)
        # Where phase 1 had to sharpen its differences says nothing about phase 2.
        derivatives.adopt(derivatives.differencing._replace(is_central=False))
        self._reach(feasible := region.to_user(x))
        self._meet_objective(objective, x)
        first = first_iterate(model, objective, x, problem, options.method)
        if first.user_x.tobytes() != feasible.tobytes():
            self._reach(first.user_x)
        return results.of_run(self._descend(model, first))

    def _sized(self, evaluators: list[Evaluator], x: Array, region: ScaledRegion) -> Array:
        """The first point at which the constraints tell their sizes."""
        self._least_infeasible.x = region.to_user(x)
        x = sized_start(evaluators, x, region)
        if warm := self._problem.warm_start:
            require_size(warm, "nonlinear rows", sum(evaluator.size or 0 for evaluator in evaluators))
            adopt_patterns(evaluators, warm)
        return x

    def _meet_objective(self, objective: Evaluator, x: Array) -> None:
        """Compare its size with that of a warm start, before its gradient is paid for."""
        if (warm := self._problem.warm_start) and objective.values(x).size == objective.size:
            require_size(warm, "objectives", objective.size)
            adopt_patterns([objective], warm)

    def _phase_1(self, model: Model, objective: Evaluator, x: Array) -> PhaseOneResult:
        """The published search can overshoot to where the objective has no value. Newton's steps stay nearer."""
        region, method, start = model.region, self._options.method, model.region.to_user(x)
        if (warm := self._problem.warm_start) and (inside := onto_limits(model, x, warm)) is not None:
            return PhaseOneResult(inside, True)
        self._phase_one = PhaseOne(model, x, method, self._observer)
        x, found = self._phase_one.find_feasible()
        if not found or method is Method.CORRECTED:
            return PhaseOneResult(x, found)
        self._first_feasible = region.to_user(x)
        if all_finite(objective.values(x)):
            return PhaseOneResult(x, True)
        nearer, found = PhaseOne(model, region.from_user(start), Method.CORRECTED, self._observer).find_feasible()
        return PhaseOneResult(nearer if found else region.from_user(self._first_feasible), True)

    def _model(
        self, problem: Problem, evaluators: list[Evaluator], derivatives: Derivatives, region: ScaledRegion
    ) -> Model:
        """The objective stays uncalled, and so of unknown size, until a feasible point is found."""
        rows, inequalities = Rows.of_constraints(evaluators, problem.constraints if evaluators else [])
        model = Model(region, rows, rows, inequalities, derivatives, self._options.keep_feasible)
        model.tolerance, model.has_objective = self._options.constraint_tolerance, problem.objective is not None
        model.hessian = problem.hessian
        return model

    def _reach(self, x: Array) -> None:
        self._first_feasible = x
        self._observer.feasible(x, generated=x.tolist() != self._start.tolist())

    def _descend(self, model: Model, first: Iterate) -> Driver:
        problem, options = self._problem, self._options
        model.may_rise = options.method is Method.CORRECTED and model.objectives.size > 1
        if options.check_gradients and find_wrong_gradient(model, first):
            # Noise would spoil the differences that the gradients are checked by.
            model.measure_noise(first)
            if finding := find_wrong_gradient(model, first):
                raise BadInput(finding)
        observer = InUsersTerms(self._observer, model)
        driver = self._driver = Driver(model, first, options, observer)
        if problem.trail and not model.is_sparse:
            scaling = first.factors
            trail = [
                Trace(x / scaling, as_dense(slopes) * scaling, as_dense(rows) * scaling, f)
                for x, slopes, rows, f in problem.trail
            ]
            driver.resume(recalled_hessian(model, first, trail), [one.x for one in problem.trail])
        elif (warm := problem.warm_start) and warm.hessian is not None and not model.is_sparse:
            driver.resume(warm.hessian * first.factors * first.factors[:, None])
        elif warm and isinstance(driver.step, WarmStartable):
            driver.step.start_from(warm)
        driver.run()
        driver.return_to_start(problem.x0)
        return driver
