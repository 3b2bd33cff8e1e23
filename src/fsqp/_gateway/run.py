"""One run of the gateway, whichever language called it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import Indices
from fsqp._gateway.arguments import COUNTS, Arguments, Inconsistent
from fsqp._gateway.layout import Layout
from fsqp._gateway.output import Details, FullOutput
from fsqp._gateway.report import Report, complain
from fsqp._run import FACTS_ATTRIBUTE, Callback, FrontEnd, Functions, History, Settings, facts, notes, run
from fsqp._solver import (
    Constraint,
    Counts,
    DeclaredLinear,
    Function,
    Observer,
    Problem,
    Result,
    Snapshot,
    Source,
    Status,
)

LABELS = ("obj", "constr", "gradob", "gradcn")


class Extras(NamedTuple):
    callback: Callable[..., Any] | None = None
    check_gradients: bool = False
    observer: Observer | None = None


def run_gateway(
    arguments: Arguments,
    function: Callable[[str, bool], Function | None],
    functions: Functions,
    settings: Settings,
    extras: Extras,
) -> FullOutput:
    """``function(label, is_gradient)`` gives one of the four functions, or None where it was left empty."""
    try:
        arguments.check()
        problem, layout = _problem(arguments, _needed_functions(arguments, function)), Layout(arguments, settings)
        layout.name_sources(problem)
        report = Report(layout) if arguments.iprint else None
        watcher = None if extras.callback is None else Callback(extras.callback, partial(_state, layout), from_step=0)
        counts = {name: int(getattr(arguments, name)) for name in COUNTS}
        front_end = FrontEnd("fsqp", functions, (extras.observer, report, watcher), first_number=1, counts=counts)
        result, history = run(problem, arguments.options(extras.check_gradients), settings, front_end)
        return _finish(layout, report, problem, result, history)
    except Inconsistent as complaint:
        return refuse(arguments, str(complaint))
    except BaseException as error:
        vars(error).setdefault("fsqp_x", None)
        raise


def refuse(arguments: Arguments, complaint: str) -> FullOutput:
    """The results for info 7."""
    complain(complaint)
    sizes = (arguments.objectives, arguments.constraints, arguments.multipliers)
    f, g, multipliers = (np.full(size, np.nan) for size in sizes)
    details = _details(arguments, None, Counts()) | {
        "noise": 0.0,
        "optimality": np.nan,
        "grade": "",
        "relaxation": np.zeros(arguments.constraints),
        "message": f"Inconsistent input: {complaint}",
        "history": History(),
    }
    return FullOutput(arguments.x0.copy(), f, g, multipliers, int(Status.BAD_INPUT), Details(details))


def _needed_functions(arguments: Arguments, function: Callable[[str, bool], Function | None]) -> dict[str, Function]:
    """A function that the run cannot call is not even looked up."""
    functions = {}
    for label, gradient_label, count, counted_by in (
        ("obj", "gradob", arguments.objectives, "nf"),
        ("constr", "gradcn", arguments.constraints, "nineq + neq"),
    ):
        if count:
            if (found := function(label, False)) is None:
                raise ValueError(f"{label} is empty, but {counted_by} is {count}")
            functions[label] = found
            if (found := function(gradient_label, True)) is not None:
                functions[gradient_label] = found
    return functions


def _problem(arguments: Arguments, functions: Mapping[str, Function]) -> Problem:
    def constraint(rows: Indices) -> Constraint:
        source = Source(functions["constr"], functions.get("gradcn"), rows)
        return Constraint(source, arguments.lower_limits(rows).tolist(), [0.0] * rows.size)

    problem = Problem(arguments.x0, arguments.box(), None, [], arguments.absolute)
    if arguments.objectives:
        problem.objective = Source(functions["obj"], functions.get("gradob"), np.arange(arguments.objectives))
    if (rows := arguments.nonlinear_rows).size:
        problem.constraints.append(constraint(rows))
    if (rows := arguments.linear_rows).size:
        problem.linear = DeclaredLinear(constraint(rows), "nineqn and neqn")
    return problem


def _finish(layout: Layout, report: Report | None, problem: Problem, result: Result, history: History) -> FullOutput:
    arguments = layout.arguments
    if result.status is Status.BAD_INPUT:
        raise Inconsistent(result.message)
    f = (
        np.full(arguments.objectives, np.nan)
        if result.objectives is None
        else result.objectives[: arguments.objectives].copy()
    )
    g = layout.constraints(result)
    rows = layout.rows(g)
    message = result.message + notes(result, layout.variables, rows)
    relaxation = np.zeros(arguments.constraints)
    if result.relaxation is not None:
        relaxation[arguments.nonlinear_rows] = result.relaxation
    if report:
        report.end(result, f, g, message)
    details = Details(_details(arguments, result.snapshot, result.counts))
    details.update(iterations=len(history), message=message, history=history, noise=result.noise)
    details.update(optimality=result.optimality, grade=str(result.grade or ""), relaxation=relaxation)
    details.update(absolute=arguments.absolute, nineq=int(arguments.nineq))
    vars(details)[FACTS_ATTRIBUTE] = facts(result, problem, layout.variables, rows)
    return FullOutput(result.x.copy(), f, g, layout.multipliers(result.multipliers), int(result.status), details)


def _details(arguments: Arguments, snapshot: Snapshot | None, counts: Counts) -> dict[str, Any]:
    return {
        "iterations": snapshot.steps + 1 if snapshot else 0,
        "ncallf": counts.objective_calls if arguments.objectives else 0,
        "ncallg": counts.constraint_calls,
        "nfail": counts.failures,
        "objmax": snapshot.objective if snapshot else np.nan,
        "d0norm": snapshot.step_norm if snapshot else np.nan,
        "ktnorm": snapshot.gradient_norm if snapshot else np.nan,
        "snecv": snapshot.violation if snapshot else np.nan,
    }


def _state(layout: Layout, snapshot: Snapshot) -> Details:
    """What a callback gets as ``intermediate_result``."""
    f = snapshot.objectives[: layout.arguments.objectives].copy()
    state = Details(x=snapshot.x.copy(), f=f, g=layout.constraints(snapshot))
    state.update(_details(layout.arguments, snapshot, snapshot.counts))
    return state
