"""One run of the gateway, whichever language called it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fsqp._callback import Callback
from fsqp._gateway.arguments import COUNTS, Arguments, Inconsistent
from fsqp._gateway.layout import Layout
from fsqp._gateway.linear import LinearRows
from fsqp._gateway.output import Details, FullOutput
from fsqp._gateway.report import Report, complain
from fsqp._history import History, Recorder
from fsqp._run_scope import RunScope
from fsqp._solver.calls import Function, Runner
from fsqp._solver.gate import Gate
from fsqp._solver.observer import Observer, Observers
from fsqp._solver.problem import Constraint, Problem, Source
from fsqp._solver.region import Region
from fsqp._solver.result import Result
from fsqp._solver.snapshot import Snapshot
from fsqp._solver.solve import attach_iterate, solve
from fsqp._solver.status import Status

LABELS = ("obj", "constr", "gradob", "gradcn")


class Extras(NamedTuple):
    callback: Callable[..., Any] | None = None
    check_gradients: bool = False
    observer: Observer | None = None


def run(
    arguments: Arguments, function: Callable[[str, bool], Function | None], scope: RunScope, extras: Extras
) -> FullOutput:
    """``function(label, is_gradient)`` gives one of the four functions, or None where it was left empty."""
    try:
        arguments.check()
        functions = _needed_functions(arguments, function)
        with scope:
            runner = scope.runner(
                [functions[label] for label in ("constr", "obj") if label in functions],
                [functions[label] for label in ("gradcn", "gradob") if label in functions],
                partial(_identity, arguments),
            )
            return _solve(arguments, functions, runner, scope, extras)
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
    details = _details(None, 0, 0) | {"message": f"Inconsistent input: {complaint}", "history": History()}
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


def _identity(arguments: Arguments) -> dict[str, Any]:
    """What a journal must agree with. Tolerances and the iteration limit change no value, so they may differ."""
    from fsqp._journal.format import plain

    box = arguments.box()
    return {
        "call": "fsqp",
        "absolute": arguments.absolute,
        "keep_feasible": arguments.keep_feasible,
        "x0": plain(arguments.x0),
        "bounds": plain(np.array([box.lower, box.upper])),
        **{name: int(getattr(arguments, name)) for name in COUNTS},
    }


def _problem(arguments: Arguments, functions: Mapping[str, Function], runner: Runner) -> tuple[Problem, Layout]:
    problem, linear = Problem(arguments.x0, arguments.box(), None, [], arguments.absolute), None
    if arguments.objectives:
        problem.objective = Source(functions["obj"], functions.get("gradob"), np.arange(arguments.objectives))
    if (rows := arguments.nonlinear_rows).size:
        source = Source(functions["constr"], functions.get("gradcn"), rows)
        problem.constraints.append(Constraint(source, arguments.lower_limits(rows).tolist(), [0.0] * rows.size))
    if (rows := arguments.linear_rows).size:
        box = problem.region
        linear = LinearRows(Gate(Source(functions["constr"], functions.get("gradcn"), rows), runner), box, arguments.x0)
        limits = arguments.lower_limits(rows) - linear.offset, -linear.offset
        problem.region = Region(box.lower, box.upper, (linear.matrix, *limits))
    return problem, Layout(arguments, linear)


def _solve(
    arguments: Arguments, functions: Mapping[str, Function], runner: Runner, scope: RunScope, extras: Extras
) -> FullOutput:
    problem, layout = _problem(arguments, functions, runner)
    recorder = Recorder()
    report = Report(layout) if arguments.iprint else None
    watcher = None if extras.callback is None else Callback(extras.callback, partial(_state, layout), from_step=0)
    observers = Observers(extras.observer, recorder, report, scope.progress(1), watcher)
    result = solve(problem, arguments.options(extras.check_gradients), runner, observers)
    try:
        return _finish(layout, result, report, recorder.history)
    except BaseException as error:
        attach_iterate(error, result.x if result.snapshot else None)
        raise


def _finish(layout: Layout, result: Result, report: Report | None, history: History) -> FullOutput:
    arguments = layout.arguments
    if result.status is Status.BAD_INPUT:
        raise Inconsistent(result.message)
    f = (
        np.full(arguments.objectives, np.nan)
        if result.objectives is None
        else result.objectives[: arguments.objectives].copy()
    )
    g = layout.final_constraints(result.x, result.constraints)
    message = result.message
    if result.conflict:
        rows, variables = result.conflict
        parts = [f"constraint {j}" for j in arguments.linear_rows[rows] + 1]
        message += f" At odds: {', '.join(parts + [f'the bounds on x({i})' for i in variables + 1])}."
    if report:
        report.end(result, f, g, message)
    calls = result.objective_gate.calls if arguments.objectives else 0
    details = Details(_details(result.snapshot, calls, sum(gate.calls for gate in result.constraint_gates)))
    details.update(iterations=len(history), message=message, history=history)
    details.update(absolute=arguments.absolute, nineq=int(arguments.nineq))
    return FullOutput(result.x.copy(), f, g, layout.multipliers(result.snapshot), int(result.status), details)


def _details(snapshot: Snapshot | None, ncallf: int, ncallg: int) -> dict[str, Any]:
    return {
        "iterations": snapshot.steps + 1 if snapshot else 0,
        "ncallf": ncallf,
        "ncallg": ncallg,
        "objmax": snapshot.iterate.objective if snapshot else np.nan,
        "d0norm": snapshot.step_norm if snapshot else np.nan,
        "ktnorm": snapshot.gradient_norm if snapshot else np.nan,
        "snecv": float(snapshot.iterate.violation) if snapshot else np.nan,
    }


def _state(layout: Layout, snapshot: Snapshot) -> Details:
    """What a callback gets as ``intermediate_result``."""
    iterate, model, count = snapshot.iterate, snapshot.model, layout.arguments.objectives
    calls = model.objectives.gates[0].calls if count else 0
    state = Details(x=iterate.x.copy(), f=iterate.objective_outputs[:count].copy(), g=layout.constraints_at(iterate))
    state.update(_details(snapshot, calls, sum(gate.calls for gate in model.constraints.gates)))
    return state
