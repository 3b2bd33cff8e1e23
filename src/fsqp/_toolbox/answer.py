"""The solver's result in the toolbox's terms."""

from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._run import History
from fsqp._solver import Result
from fsqp._toolbox.arguments import shaped
from fsqp._toolbox.monitor import Monitor
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.task import Task

_MULTIPLIERS = ("lower", "upper", "ineqlin", "eqlin", "ineqnonlin", "eqnonlin")


class Answer(NamedTuple):
    x: Any
    fval: Any
    # What was minimised: fval, maxfval or attainfactor.
    level: Any
    exitflag: int
    output: Struct
    multipliers: Struct
    gradient: Array
    hessian: Array
    # None if there was no run.
    result: Result | None
    history: History


def answer_of(task: Task, result: Result, history: History, monitor: Monitor, exitflag: int, message: str) -> Answer:
    arguments, snapshot, n = task.arguments, result.snapshot, result.x.size
    objectives = np.full(task.fun.size or 1, np.nan) if result.objectives is None else result.objectives
    level = float(task.levels(objectives).max())
    output = _output(
        message,
        iterations=monitor.steps,
        funcCount=monitor.evaluations,
        constrviolation=task.violation(result),
        stepsize=monitor.step_size,
        firstorderopt=snapshot.gradient_norm if snapshot else np.nan,
        noise=result.noise,
        nfail=monitor.failures,
    )
    return Answer(
        arguments.shaped(result.x),
        level if arguments.solver == "fmincon" else _as_fun_gave(task, objectives),
        level,
        exitflag,
        output,
        _multipliers(task, result),
        task.gradient(snapshot),
        np.full((n, n), np.nan) if result.hessian is None else result.hessian.copy(),
        result,
        history,
    )


def answer_without_a_run(task: Task, message: str) -> Answer:
    arguments, none = task.arguments, np.empty(0)
    region, x0 = arguments.region, arguments.x0
    violation = float(np.maximum(region.lower - x0, x0 - region.upper).max())
    output = _output(
        message,
        iterations=0,
        funcCount=0,
        constrviolation=violation,
        stepsize=0.0,
        firstorderopt=np.nan,
        noise=0.0,
        nfail=0,
    )
    multipliers = Struct.fromkeys(_MULTIPLIERS, none)
    return Answer(arguments.shaped(x0), none, none, -2, output, Struct(multipliers), none, none, None, History())


def drawn(task: Task, answer: Answer) -> dict[str, Any]:
    """The fields of `minimize` or `minimax` that `fsqp.plot` reads."""
    result = answer.result
    if result is None:
        return dict.fromkeys(("constr", "constr_lb", "constr_ub", "multipliers"), np.empty(0)) | {"history": []}
    found, values = result.multipliers, np.concatenate((result.linear, result.constraints))
    lower, upper = task.limits(result)
    multipliers = np.concatenate((found.linear, found.nonlinear)) if found else values * np.nan
    fields = {"history": answer.history, "constr": values, "constr_lb": lower, "constr_ub": upper}
    if task.arguments.solver != "fmincon" and result.objectives is not None:
        take = task.terms(result.objectives.size).take
        soft, levels = np.unique(take), task.levels(result.objectives)
        absolute = take.size == 2 * soft.size
        shown = levels[: soft.size].copy()
        if not absolute:
            shown[: take.size - soft.size] = np.abs(shown[: take.size - soft.size])
        fields |= {"objectives": shown, "weights": found.objectives[soft] if found else shown * np.nan}
        fields |= {"absolute": absolute}
    return fields | {"multipliers": multipliers}


def _output(message: str, **numbers: float) -> Struct:
    return Struct(numbers, algorithm="feasible SQP", message=message)


def _as_fun_gave(task: Task, objectives: Array) -> Any:
    shape = task.fun.shape
    is_flat = len(task.arguments.shape) < 2 and shape is not None and objectives.size in shape
    if shape is None or is_flat or np.prod(shape) != objectives.size:
        shape = objectives.shape
    return shaped(objectives, shape)


def _multipliers(task: Task, result: Result) -> Struct:
    found, (inequalities, equalities) = result.multipliers, task.sizes(result)
    if found:
        bounds, linear, nonlinear = found.bounds, found.linear, found.nonlinear
    else:
        bounds, linear, nonlinear = (one * np.nan for one in (result.x, result.linear, result.constraints))
    count = task.arguments.inequalities
    parts = (
        np.maximum(-bounds, 0.0),
        np.maximum(bounds, 0.0),
        np.maximum(linear[:count], 0.0),
        linear[count:],
        np.maximum(nonlinear[:inequalities], 0.0),
        nonlinear[inequalities : inequalities + equalities],
    )
    # Adding 0 copies, and turns -0 into 0.
    return Struct({name: part + 0.0 for name, part in zip(_MULTIPLIERS, parts, strict=True)})
