"""lsqnonlin and lsqcurvefit: SciPy's trust-region method where there are only bounds, and otherwise our solver."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import as_sparse
from fsqp._run import FrontEnd, History, Rounds, Rows, facts, opened
from fsqp._run.entry import Session
from fsqp._solver import BudgetSpent, Constraint, Counts, Exit, Problem, Region, Result, WarmStart
from fsqp._toolbox.reading.arguments import shaped
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.fits import plateaus
from fsqp._toolbox.solving.fits.bounded import BoundedFit
from fsqp._toolbox.solving.fits.model import Model
from fsqp._toolbox.solving.fits.residuals import Residuals, norm
from fsqp._toolbox.solving.nonlinear.general import minimise
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.table import Outcome

# A journal keeps the residuals apart from the half sums of squares that our solver asks for.
_OF_RESIDUALS = [np.zeros(1)]
_MOST_PLATEAUS = 10


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments = request.arguments
    # Trial points overflow as a matter of course.
    with Rounds(choices.settings) as rounds, np.errstate(all="ignore"):
        fit = _Fit(request, choices, reporter, rounds)
        has_constraints = arguments.b.size or arguments.beq.size or "nonlcon" in request.functions
        # Only our solver knows noise, and only it can use a journal of half sums, as earlier releases wrote.
        if has_constraints or choices.settings.noise or (rounds.journal and rounds.journal.records[""]):
            answer = fit.by_our_solver()
        elif (answer := fit.within_bounds()).outcome is Outcome.UNSOLVED:
            # Our solver measures noise, and can tell a kink that is a minimum.
            answer = fit.by_our_solver(answer)
        if "residual" in answer.values:
            residual, shape = answer.values["residual"], fit.shape(answer.x)
            is_flat = (len(arguments.shape) < 2 and residual.size in shape) or math.prod(shape) != residual.size
            answer.values["residual"] = shaped(residual, residual.shape if is_flat else shape)
    return answer


class _Fit:
    def __init__(self, request: Request, choices: Choices, reporter: Reporter, rounds: Rounds) -> None:
        self._request, self._choices, self._reporter, self._rounds = request, choices, reporter, rounds
        self._model = Model(request.function("fun"), request.arguments, choices)
        self._region = Region(request.arguments.lower, request.arguments.upper)

    def shape(self, x: Array) -> tuple[int, ...]:
        """That of fun's values. While a journal answers every call, only the journal knows it."""

        def known() -> list[Array]:
            if self._model.shape is None:
                self._model.source().function(x, None, None)
            return [np.array(self._model.shape or (), dtype=float)]

        return tuple(self._rounds.remembered("the shape of fun", [x[:0]], known)[0].astype(int).tolist())

    def within_bounds(self) -> Answer:
        arguments, choices = self._request.arguments, self._choices
        variables, warm = choices.settings.variables(arguments.n, first=1), choices.settings.warm_start
        if warm and warm.x.size != arguments.n:
            raise ValueError(f"warm_start is a result with {warm.x.size} variables, but x0 has {arguments.n}")
        with self._opened(choices.settings.progress) as (session, residuals):
            answer = BoundedFit(self._request, choices, self._reporter, residuals, session).answer()
        # Gauss and Newton's method carries nothing from step to step, so x is all that a later run can use.
        x, none = answer.x, answer.x[:0]
        result = Result(Exit.SOLVED, "", x, None, none, none, [], Counts(), warm_start=WarmStart(x, None))
        answer.facts = facts(result, session.problem, variables, Rows([], none, none, none))
        answer.facts["bound_multipliers"] = 2 * (answer.multipliers["lower"] - answer.multipliers["upper"])
        answer.drawn = dict.fromkeys(("constr", "constr_lb", "constr_ub", "multipliers"), none)
        answer.drawn |= {"history": session.history, "fun": answer.values["resnorm"]}
        return answer

    def by_our_solver(self, earlier: Answer | None = None) -> Answer:
        self._request.arguments.require_dense_size(
            "With bounds alone a sparse fit may be larger, unless it is noisy or stalls"
        )
        answer = self._run(earlier.x if earlier else None, earlier)
        for _ in range(_MOST_PLATEAUS):
            if answer is (answer := self._off_plateau(answer)):
                return answer
        answer.outcome, answer.message = (
            Outcome.UNFINISHED,
            "The fit went from one plateau to the next. Try another x0.",
        )
        return answer

    def _off_plateau(self, answer: Answer) -> Answer:
        """The same answer with its residuals, or a lower one from where a variable without effect has one again."""
        values, ways = answer.values, {}
        if np.isfinite(values["fval"]) or not self._choices.options.keep_feasible:
            with self._opened(progress=False) as (_, residuals):
                try:
                    ways = self._examined(answer, residuals)
                except BudgetSpent as spent:
                    if answer.outcome.is_positive:
                        answer.outcome, answer.message = Outcome.UNFINISHED, str(spent)
                values["funcCount"] += residuals.calls
        for start in (start for starts in ways.values() for start in starts):
            other = self._run(start, answer)
            values |= {name: other.values[name] for name in ("iterations", "funcCount")}
            is_feasible = other.values["constrviolation"] <= self._choices.options.equality_tolerance
            if other.outcome is Outcome.STOPPED or (is_feasible and other.values["fval"] < (1 - 1e-6) * values["fval"]):
                return other
        if ways:
            answer.outcome, answer.message = Outcome.CLOSE, plateaus.plateau_message(list(ways))
        return answer

    def _examined(self, answer: Answer, residuals: Residuals) -> dict[int, list[Array]]:
        """Add the residuals and the Jacobian, and return the starts that lead off a plateau, by its variable."""
        x = answer.x
        answer.values["residual"] = residual = residuals(x)
        if not all_finite(residual):
            return {}
        jacobian = residuals.jacobian(x, residual, central=True)
        answer.values["jacobian"] = as_sparse(jacobian)
        # Our solver's tolerance leaves more of a perfect fit's residuals than rounding does.
        if not answer.outcome.is_positive or norm(residual) <= 1e7 * residuals.rounding(x, jacobian):
            return {}
        if self._choices.options.keep_feasible:
            return {j: [] for j in np.flatnonzero(plateaus.without_effect(residuals, x, residual, jacobian)).tolist()}
        # A variable that changes no residual anywhere may still matter to the constraints.
        return {j: starts for j, starts in plateaus.ways_off(residuals, x, residual, jacobian).items() if starts}

    def _run(self, start: Array | None, earlier: Answer | None) -> Answer:
        """One run of our solver, which minimises half the sum of squares."""
        request, function = self._request, self._model.source().function

        def translate(x: Array, known: dict[str, Any]) -> tuple[Array, dict[str, Any]]:
            shown = {"residual": function(x, None, None)} if self._reporter.has_watchers else {}
            return x, known | shown | dict.fromkeys(("resnorm", "fval"), 2 * known["fval"])

        arguments = request.arguments.for_fmincon(request.arguments.x0)
        task = Task(arguments, self._choices, self._model.as_objective(), request.functions.get("nonlcon"))
        task.resume_at, self._reporter.translate = start, translate
        answer = minimise(task, request, self._reporter, earlier, self._rounds, [] if start is None else [start])
        for values in filter(None, (answer.values, answer.values["bestfeasible"])):
            values["resnorm"] = values["fval"] = 2 * values["fval"]
        drawn = answer.drawn
        drawn["history"] = History(record._replace(fun=2 * record.fun) for record in drawn["history"])
        drawn["fun"], drawn["multipliers"] = 2 * drawn["fun"], 2 * drawn["multipliers"]
        answer.facts["bound_multipliers"] = 2 * answer.facts["bound_multipliers"]
        return answer

    @contextmanager
    def _opened(self, progress: bool) -> Iterator[tuple[Session, Residuals]]:
        request, choices, source = self._request, self._choices, self._model.source()
        problem = Problem(request.arguments.x0, self._region, source, [])
        if nonlcon := request.functions.get("nonlcon"):
            # It is not called here, but a journal must know the problem again.
            problem.constraints.append(
                Constraint(nonlcon.source(choices.has_constraint_gradient, False), [-np.inf, 0.0], [0.0, 0.0])
            )
        settings = replace(choices.settings, progress=progress, warm_start=None)
        front_end = FrontEnd(request.arguments.solver, request.files, rounds=self._rounds, round_data=_OF_RESIDUALS)
        with opened(problem, choices.options, settings, front_end, may_resume=False) as session:
            assert session.problem.objective
            yield session, Residuals(self._model, session.problem.objective, session.runner, request.arguments, choices)
