"""fmincon, fminimax and fgoalattain, and the one way by which any engine reaches our solver."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._run import FrontEnd, Rounds, Rows, facts, notes, run
from fsqp._solver import Result, Status
from fsqp._toolbox.functions import HESSIAN
from fsqp._toolbox.reading.arguments import shaped
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.nonlinear.hessian import UsersHessian, unknown_hessian
from fsqp._toolbox.solving.nonlinear.monitor import Monitor
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.solving.nonlinear.verdict import verdict


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments = request.arguments
    if arguments.spec.word("objective") == "one":
        arguments = arguments.for_fmincon(arguments.x0)
    if nonlcon := request.functions.get("nonlcon"):
        nonlcon.pattern = choices.constraint_pattern(arguments.n)
    task = Task(arguments, choices, request.function("fun"), nonlcon)
    if hessian := request.functions.get(HESSIAN):
        task.hessian = UsersHessian(hessian, arguments.n)
    return minimise(task, request, reporter)


def minimise(
    task: Task,
    request: Request,
    reporter: Reporter,
    earlier: Answer | None = None,
    rounds: Rounds | None = None,
    round_data: Sequence[Array] = (),
) -> Answer:
    """Run our solver. If it goes on from an ``earlier`` answer to the same request, the counts and limits span both.

    Such runs share the budget and the journal of ``rounds``, and ``round_data`` tells their records apart.
    """
    used, variables = earlier.values if earlier else {}, task.choices.settings.variables(task.arguments.n, first=1)
    monitor = Monitor(task, reporter, used.get("iterations", 0), used.get("funcCount", 0))
    if earlier:
        task.choices = task.choices.after(monitor.earlier_steps)
    front_end = FrontEnd(
        request.arguments.solver, request.files, (request.observer, monitor), rounds=rounds, round_data=round_data
    )
    problem = task.problem()
    result, history = run(problem, task.choices.options, task.choices.settings, front_end)
    if result.status is Status.BAD_INPUT:
        raise ValueError(result.message)
    outcome, message = verdict(task, result, monitor.stop)
    rows = task.rows(result)
    snapshot, n = result.snapshot, result.x.size
    objectives = np.full(task.fun.size or 1, np.nan) if result.objectives is None else result.objectives
    level, gradient = float(task.levels(objectives).max()), task.gradient(snapshot)
    values = {
        "fval": level if task.is_single else _as_fun_gave(task, objectives),
        "maxfval": level,
        "attainfactor": level,
        "grad": gradient,
        "gradient": gradient,
        "hessian": unknown_hessian(n) if result.hessian is None else result.hessian.copy(),
        "iterations": monitor.earlier_steps + result.steps,
        "funcCount": monitor.evaluations(result.counts),
        "constrviolation": task.violation(result),
        "stepsize": reporter.step_size,
        "firstorderopt": snapshot.gradient_norm if snapshot else np.nan,
        "optimality": result.optimality,
        "grade": str(result.grade or "") if outcome.is_positive else "",
        "noise": result.noise,
        "nfail": result.counts.failures + used.get("nfail", 0),
        "algorithm": "feasible SQP",
        "bestfeasible": monitor.best_feasible(),
    }
    drawn, kept = (
        _drawn(task, result, rows) | {"history": history, "fun": level},
        facts(result, problem, variables, rows),
    )
    message += notes(result, variables, rows)
    return Answer(outcome, message, result.x, values, _multipliers(task, result), drawn, kept)


def _drawn(task: Task, result: Result, rows: Rows) -> dict[str, Any]:
    """The multipliers have SciPy's signs."""
    found = result.multipliers
    multipliers = 0.0 - np.concatenate((found.linear, found.nonlinear)) if found else rows.values * np.nan
    fields: dict[str, Any] = {"constr": rows.values, "constr_lb": rows.lower, "constr_ub": rows.upper}
    if not task.is_single and result.objectives is not None:
        take = task.terms(result.objectives.size).take
        soft, levels = np.unique(take), task.levels(result.objectives)
        absolute = take.size == 2 * soft.size
        shown = levels[: soft.size].copy()
        if not absolute:
            shown[: take.size - soft.size] = np.abs(shown[: take.size - soft.size])
        fields |= {"objectives": shown, "weights": found.objectives[soft] if found else shown * np.nan}
        fields |= {"absolute": absolute}
    return fields | {"multipliers": multipliers}


def _as_fun_gave(task: Task, objectives: Array) -> Any:
    shape = task.fun.shape
    is_flat = len(task.arguments.shape) < 2 and shape is not None and objectives.size in shape
    if shape is None or is_flat or np.prod(shape) != objectives.size:
        shape = objectives.shape
    return shaped(objectives, shape)


def _multipliers(task: Task, result: Result) -> dict[str, Array]:
    found, (inequalities, equalities) = result.multipliers, task.sizes(result)
    if found:
        bounds, linear, nonlinear = found.bounds, found.linear, found.nonlinear
    else:
        bounds, linear, nonlinear = (one * np.nan for one in (result.x, result.linear, result.constraints))
    count = task.arguments.inequalities
    return {
        "lower": np.maximum(-bounds, 0.0),
        "upper": np.maximum(bounds, 0.0),
        "ineqlin": np.maximum(linear[:count], 0.0),
        "eqlin": linear[count:],
        "ineqnonlin": np.maximum(nonlinear[:inequalities], 0.0),
        "eqnonlin": nonlinear[inequalities : inequalities + equalities],
    }
