"""One run: the linear phase, phase 1, the first iterate and the loop."""

from dataclasses import replace

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._solver.derivatives.provider import Derivatives
from fsqp._solver.evaluation.evaluator import Evaluator
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.evaluation.scaled_region import InUsersVariables, ScaledRegion
from fsqp._solver.interface.calls import Runner, SerialRunner
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.problem import Method, Options, Problem, Source, Trace
from fsqp._solver.interface.result import Result
from fsqp._solver.interface.status import BadInput
from fsqp._solver.loop.driver import Driver
from fsqp._solver.model.gradient_check import find_wrong_gradient
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import guess_scales
from fsqp._solver.phases.results import Results
from fsqp._solver.start.domain import require_finite, sized_start
from fsqp._solver.start.feasibility import PhaseOne
from fsqp._solver.start.first_iterate import first_iterate
from fsqp._solver.start.linear_phase import enter_region
from fsqp._solver.start.linear_rows import LinearRows
from fsqp._solver.start.resume import recalled_hessian


class _Zero:
    """The objective of a search for a feasible point."""

    label, whole, channel = "the objective", True, None

    def __init__(self, is_gradient: bool) -> None:
        self._is_gradient = is_gradient

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        return np.zeros((1, x.size) if self._is_gradient else 1)

    def describe(self, x: Array, row: int | None) -> str:
        return self.label


class Run:
    def __init__(self, problem: Problem, options: Options, runner: Runner, observer: Observer) -> None:
        self._problem, self._options, self._runner, self._observer = problem, options, runner, observer
        self._first_feasible: Array | None = None
        self._driver: Driver | None = None
        self._start = problem.x0 if problem.resume_at is None else problem.resume_at

    @property
    def last_feasible(self) -> Array | None:
        return self._driver.current.user_x if self._driver else self._first_feasible

    def finish(self) -> Result:
        problem, options, runner = self._problem, self._options, self._runner
        linear = problem.linear and LinearRows(problem.linear, runner, problem.region, problem.x0, options.noise)
        if linear:
            problem = replace(problem, region=linear.region, linear=None)
        self._observer.begin(problem)
        region = ScaledRegion(problem.region, problem.x0 if problem.typical is None else problem.typical)
        guess_scales(region, problem.x0, problem.typical, options.method)
        evaluators = [Evaluator(constraint.source, runner, region) for constraint in problem.constraints]
        if problem.objective is None:
            objective = Evaluator(Source(_Zero(False), _Zero(True)), SerialRunner(), region)
        else:
            shared = (evaluator for evaluator in evaluators if evaluator.source is problem.objective)
            objective = next(shared, None) or Evaluator(problem.objective, runner, region)
        results = Results(region, objective, evaluators, linear, options)
        x = enter_region(region, self._start)
        if x is None:
            return results.linear_conflict(region.clip(region.from_user(self._start)))
        x = sized_start(evaluators, x, region)
        constraints, inequalities = Rows.of_constraints(evaluators, problem.constraints)
        derivatives = Derivatives(region, options.least_difference_step, options.noise)
        # The objective stays uncalled, and so of unknown size, until a feasible point is found.
        model = Model(region, constraints, constraints, inequalities, derivatives, options.keep_feasible)
        model.tolerance, model.has_objective = options.constraint_tolerance, problem.objective is not None
        if not model.meets_inequalities(x):
            x, found = PhaseOne(model, options.method, self._observer).find_feasible(x)
            if not found:
                require_finite(evaluators, x)
                return results.nonlinear_infeasible(model, x)
            # Where phase 1 had to sharpen its differences says nothing about phase 2.
            for evaluator in evaluators:
                evaluator.central = evaluator.source.central
        # Differences that no step will use need checking only if they show a solution.
        derivatives.is_auditing = options.max_steps > 0
        self._reach(feasible := region.to_user(x))
        first = first_iterate(model, objective, x, problem, options.method)
        if first.user_x.tobytes() != feasible.tobytes():
            self._reach(first.user_x)
        return results.of_run(self._descend(model, first), model)

    def _reach(self, x: Array) -> None:
        self._first_feasible = x
        self._observer.feasible(x, generated=x.tolist() != self._start.tolist())

    def _descend(self, model: Model, first: Iterate) -> Driver:
        problem, options = self._problem, self._options
        model.may_rise = options.method is Method.RESTORING and model.objectives.size > 1
        if options.check_gradients and find_wrong_gradient(model, first):
            # Noise would spoil the differences that the gradients are checked by.
            model.measure_noise(first)
            if finding := find_wrong_gradient(model, first):
                raise BadInput(finding)
        observer = InUsersVariables(self._observer, model.region)
        driver = self._driver = Driver(model, first, options, observer)
        if problem.trail:
            scaling = first.scaling
            trail = [Trace(x / scaling, slopes * scaling, rows * scaling, f) for x, slopes, rows, f in problem.trail]
            driver.resume(recalled_hessian(model, first, trail), problem.trail)
        driver.run()
        return driver
