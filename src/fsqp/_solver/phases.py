"""From a problem to a result: both phases, and what is checked between and after them."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from fsqp._arrays import Array, Indices, largest
from fsqp._solver.evaluation.differences import Differences
from fsqp._solver.evaluation.gate import Gate, count_calls
from fsqp._solver.evaluation.gradient_check import find_wrong_gradient
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.interface.calls import Job, Runner, SerialRunner
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.problem import Method, Options, Problem, Source
from fsqp._solver.interface.result import Result
from fsqp._solver.interface.snapshot import Counts
from fsqp._solver.interface.status import MESSAGES, STOPPED_BY_CALLBACK, BadInput, Status
from fsqp._solver.loop.driver import Driver
from fsqp._solver.start.domain import bad_gradient, require_finite, require_sizes
from fsqp._solver.start.feasibility import find_feasible
from fsqp._solver.start.linear_rows import LinearRows
from fsqp._solver.start.resume import recalled_hessian

_SIGNS_OF_A_WRONG_GRADIENT = (Status.LINE_SEARCH_FAILED, Status.NO_MOVEMENT, Status.EQUALITY_UNMET)


def solve(problem: Problem, options: Options, runner: Runner, observer: Observer) -> Result:
    """Any exception leaves as itself, with the last feasible iterate, or None, as ``fsqp_x``."""
    run = _Run(problem, options, _InCallersContext(runner), observer)
    try:
        with np.errstate(all="ignore"):
            return run.finish()
    except BadInput as complaint:
        return Result(Status.BAD_INPUT, str(complaint), problem.x0, None, problem.x0[:0], problem.x0[:0], [], Counts())
    except BaseException as error:
        original = _as_raised(error)
        _attach_iterate(original, run.driver.current.x if run.driver else run.first_feasible)
        if original is error:
            raise
    raise original


def _as_raised(error: BaseException) -> BaseException:
    """Python turns a user's StopIteration into a RuntimeError on its way through a generator of ours."""
    cause = error.__cause__
    if type(error) is RuntimeError and isinstance(cause, StopIteration) and cause.__traceback__:
        return cause if cause.__traceback__.tb_frame.f_globals.get("__name__", "").startswith("fsqp.") else error
    return error


def _attach_iterate(error: BaseException, x: Array | None) -> None:
    vars(error)["fsqp_x"] = None if x is None else x.copy()
    if x is not None:
        error.add_note(f"fsqp: the last feasible iterate, also in this exception's fsqp_x, is {x.tolist()}")


class _InCallersContext:
    """The solver turns NumPy's warnings off for itself; the user's functions keep the user's settings."""

    def __init__(self, runner: Runner) -> None:
        self.parallel = runner.parallel
        self._runner, self._context = runner, copy_context()
        # A serial call is just the function, and on a small problem each layer shows.
        call = cast(Callable[..., Array], self._context.run)
        self.call: Callable[..., Array] = call if type(runner) is SerialRunner else partial(call, runner.call)

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        return iter(self._context.run(lambda: list(self._runner.run(jobs))))


class _Zero:
    """The objective of a search for a feasible point."""

    label, whole, channel = "the objective", True, None

    def __init__(self, is_gradient: bool) -> None:
        self._is_gradient = is_gradient

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        return np.zeros((1, x.size) if self._is_gradient else 1)

    def describe(self, x: Array, row: int | None) -> str:
        return self.label


class _Run:
    def __init__(self, problem: Problem, options: Options, runner: Runner, observer: Observer) -> None:
        self._problem, self._options, self._observer = problem, options, observer
        self._gates = [Gate(constraint.source, runner) for constraint in problem.constraints]
        if problem.objective is None:
            self._objective = Gate(Source(_Zero(False), _Zero(True)), SerialRunner())
        else:
            shared = (gate for gate in self._gates if gate.source is problem.objective)
            self._objective = next(shared, None) or Gate(problem.objective, runner)
        self._runner = runner
        self._linear: LinearRows | None = None
        self.first_feasible: Array | None = None
        self.driver: Driver | None = None

    def finish(self) -> Result:
        problem, options = self._problem, self._options
        if problem.linear:
            self._linear = LinearRows(problem.linear, self._runner, problem.region, problem.x0)
            problem = self._problem = replace(problem, region=self._linear.region, linear=None)
        region = problem.region
        self._observer.begin(problem)
        x = region.admit(problem.x0 if problem.resume_at is None else problem.resume_at)
        if x is None:
            result = self._infeasible(Status.LINEAR_INFEASIBLE, region.clip(problem.x0))
            result.conflict = region.conflict(result.x)
            return result
        require_sizes(self._gates, x)
        constraints, inequalities = Rows.of_constraints(self._gates, problem.constraints)
        differences = Differences(region, options.least_difference_step)
        # The objective stays uncalled, and so of unknown size, until a feasible point is found.
        model = Model(
            region,
            constraints,
            constraints,
            inequalities,
            differences,
            options.keep_feasible,
            options.equality_tolerance,
        )
        if inequalities and not largest(constraints.values(x)[:inequalities]) <= 0:
            x, found = find_feasible(model, x, problem.x0, options.method)
            if not found:
                require_finite(self._gates, x)
                return self._infeasible(Status.NONLINEAR_INFEASIBLE, x)
            # Where phase 1 had to sharpen its differences says nothing about phase 2.
            differences.typical = 1.0
            for gate in self._gates:
                gate.central = gate.source.central
        self.first_feasible = x
        self._observer.feasible(x, generated=x.tolist() != problem.x0.tolist())
        first = self._first_iterate(model, x)
        if options.check_gradients and (finding := find_wrong_gradient(model, first)):
            raise BadInput(finding)
        self.driver = Driver(model, first, problem.x0, options, self._observer, problem.objective is None)
        if problem.trail:
            self.driver.resume(recalled_hessian(model, first, problem.trail))
        return self._result(self.driver.run(), self.driver, model)

    def _first_iterate(self, model: Model, x: Array) -> Iterate:
        require_sizes([self._objective], x)
        count, terms = self._objective.size or 0, self._problem.terms
        if terms:
            model.objectives = Rows([self._objective], *terms(count))
        else:
            model.objectives = Rows.of_objective(self._objective, self._problem.absolute)
        if model.equalities and self._options.method is not Method.RESTORING:
            model.constraints = model.constraints.times(np.where(model.constraints.values(x) > 0, -1.0, 1.0))
        first = model.iterate(x)
        if first is None:
            require_finite(model.gates, x)
            raise bad_gradient(model, x)
        return first

    def _infeasible(self, status: Status, x: Array) -> Result:
        constraints = np.concatenate([gate.values(x) for gate in self._gates] or [x[:0]])
        objectives = None if self._options.keep_feasible else self._objective.values(x)
        return self._result_at(x, status, MESSAGES[status], objectives, constraints)

    def _result(self, status: Status, driver: Driver, model: Model) -> Result:
        wants_best = self._options.method is Method.RESTORING or status is Status.EQUALITY_UNMET
        stopped = driver.stopped and status is Status.ITERATION_LIMIT
        visit = driver.best if wants_best and status is not Status.SOLVED and not stopped else driver.last
        iterate = visit.iterate
        message = STOPPED_BY_CALLBACK if stopped else MESSAGES[status]
        if status in _SIGNS_OF_A_WRONG_GRADIENT and (finding := find_wrong_gradient(model, iterate)):
            message = f"{message} {finding}"
        result = self._result_at(iterate.x, status, message, iterate.objective_outputs, iterate.constraint_outputs)
        result.steps, result.snapshot = driver.steps, visit.snapshot(model, with_derivatives=True)
        result.hessian, result.stopped = driver.hessian, stopped
        return result

    def _result_at(
        self, x: Array, status: Status, message: str, objectives: Array | None, constraints: Array
    ) -> Result:
        linear = self._linear.verified_values(x) if self._linear else self._problem.region.row_values(x)
        sizes, counts = [gate.part_sizes for gate in self._gates], count_calls(self._objective, self._gates)
        return Result(status, message, x, objectives, constraints, linear, sizes, counts)
