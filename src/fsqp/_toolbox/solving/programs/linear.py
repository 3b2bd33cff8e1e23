"""linprog."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer, limit_message
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs import highs
from fsqp._toolbox.solving.programs.direct import in_one_step
from fsqp._toolbox.solving.programs.program import (
    INFEASIBLE,
    UNBOUNDED,
    UNCONFIRMED,
    Point,
    Program,
    Scaling,
    answer_at,
)
from fsqp._toolbox.table import Outcome

# In a large, badly conditioned program, rows with large terms may not reach the tolerance itself.
_GROWTH = 100.0
# HiGHS counts in 32 bits.
LARGEST_COUNT = 2**31 - 1


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    program = Program.of(request.arguments, None, request.arguments.coefficients("f"))
    return in_one_step(lambda: minimum(request.arguments, program, choices), request, reporter)


def minimum(arguments: Arguments, program: Program, choices: Choices) -> Answer:
    tolerance, scaling = max(choices.options.equality_tolerance, 1e-10), program.scaling()
    values: dict[str, Any] = {"algorithm": "HiGHS", "iterations": 0}
    # Points that pass only the looser tests, which serve if no attempt does better.
    near: list[Point] = []
    is_feasible, f, units = False, program.f, scaling.columns
    for outcome, point in _attempts(program, scaling, choices):
        values["iterations"] += point.iterations
        if outcome is Outcome.UNFINISHED:
            is_counted_out = point.iterations >= choices.options.max_steps
            return Answer(outcome, limit_message("MaxIterations" if is_counted_out else "MaxTime"), values=values)
        if outcome is Outcome.SOLVED:
            point = program.cleaned(point)._replace(iterations=values["iterations"])
            if arguments.hold_at(point.x, tolerance) and program.is_optimal(point, f, 0 * f, units):
                return answer_at(arguments, program, point, f, fval=program.value(point.x))
            if arguments.hold_at(point.x, tolerance, _GROWTH):
                is_feasible = True
                near += [point] * program.is_nearly_optimal(point, f, np.abs(f), units)
        if not is_feasible and highs.is_infeasible(program):
            return Answer(Outcome.INFEASIBLE, INFEASIBLE, values=values)
        if highs.has_endless_descent(program) and (is_feasible or outcome is not Outcome.SOLVED):
            return Answer(Outcome.UNBOUNDED, UNBOUNDED, values=values)
    if near:
        point = min(near, key=lambda point: arguments.violation(point.x))
        return answer_at(arguments, program, point, f, fval=program.value(point.x))
    return Answer(Outcome.UNFINISHED, UNCONFIRMED, values=values)


def _attempts(program: Program, scaling: Scaling, choices: Choices) -> Iterator[tuple[Outcome, Point]]:
    """HiGHS has absolute tolerances and drops entries below 1e-9, so the later attempts are scaled."""
    limits = {"maxiter": min(choices.options.max_steps, LARGEST_COUNT), "time_limit": choices.number("MaxTime")}
    method = "highs-ipm" if str(choices.given.get("Algorithm")).lower().startswith("interior") else "highs"
    usual = limits | {"primal_feasibility_tolerance": float(np.clip(choices.options.equality_tolerance, 1e-10, 1e-3))}
    if program.is_well_scaled():
        yield highs.run(program, usual, method)
    # Where the costs differ by many orders, the small ones need a larger objective to rise above the tolerance.
    larger = scaling._replace(objective=scaling.objective * 2**20)
    for chosen, options in ((scaling, highs.TIGHT), (larger, highs.TIGHT | {"presolve": False})):
        outcome, point = highs.run(program.scaled(chosen), limits | options)
        yield outcome, chosen.undone(point) if point.x.size else point
    yield highs.run(program, usual | {"presolve": False})
