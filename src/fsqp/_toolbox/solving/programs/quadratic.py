"""quadprog, and the choice among an engine's candidates, which lsqlin shares."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import Matrix, stored
from fsqp._toolbox.matrices import entry_count, size_text
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer, limit_message
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs import convex, nonconvex
from fsqp._toolbox.solving.programs.direct import in_one_step
from fsqp._toolbox.solving.programs.program import (
    INFEASIBLE,
    ROUNDING,
    UNBOUNDED,
    UNCONFIRMED,
    Point,
    Program,
    answer_at,
)
from fsqp._toolbox.table import Outcome

# A covariance matrix that was computed, and should be singular, has eigenvalues a little below 0.
_NOISE = 1e-10
# The dense solver takes over from engines that have failed only on a problem that it can solve in seconds.
_FEW_VARIABLES = 300


class Objective(NamedTuple):
    """At a point."""

    value: float
    gradient: Array
    # For each entry of the gradient, the sum of the sizes of its terms.
    terms: Array
    # The results that depend on it.
    results: dict[str, Any]


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments = request.arguments
    H = _hessian(arguments, request.warn)
    program = Program.of(arguments, H if stored(H).any() else None, arguments.coefficients("f"))
    if program.H is None:
        from fsqp._toolbox.solving.programs import linear

        return in_one_step(lambda: linear.minimum(arguments, program, choices), request, reporter)

    def objective(x: Array) -> Objective:
        value = program.value(x)
        return Objective(value, program.gradient(x), abs(H) @ np.abs(x) + np.abs(program.f), {"fval": value})

    def find() -> Answer:
        is_definite = convex.least_curvature_exceeds(H, _NOISE)
        points = convex.candidates(program, choices.options.max_steps)
        answer = best_of(points, arguments, program, objective, choices, may_be_unbounded=not is_definite)
        if answer.message == UNCONFIRMED and arguments.n <= _FEW_VARIABLES:
            return nonconvex.by_our_solver(request, choices, reporter, program, answer.x)
        return answer

    if convex.least_curvature_exceeds(H, -_NOISE):
        return in_one_step(find, request, reporter)
    return nonconvex.local_minimum(request, choices, reporter, program)


def best_of(
    points: Iterable[Point],
    arguments: Arguments,
    program: Program,
    objective: Callable[[Array], Objective],
    choices: Choices,
    may_be_unbounded: bool = False,
) -> Answer:
    """The first point that is optimal to rounding. Or else the lowest that is so to an interior method's accuracy."""
    units, tolerance = program.scaling().columns, max(choices.options.equality_tolerance, 1e-12)
    last, message = Point(np.clip(np.zeros(arguments.n), program.lower, program.upper), 0 * program.right), UNCONFIRMED
    near: list[tuple[Objective, Point]] = []
    is_feasible = False
    try:
        for last in points:
            if not arguments.hold_at(last.x, tolerance):
                continue
            is_feasible, found = True, objective(last.x)
            if program.is_optimal(last, found.gradient, ROUNDING * found.terms, units):
                # Far along a direction of endless descent, rounding would hide the slope.
                if (
                    may_be_unbounded
                    and ROUNDING * (found.terms * units).max() > 1e-10 * np.abs(program.f * units).max()
                ):
                    near = [(found, last)]
                    break
                return answer_at(arguments, program, last, found.gradient, **found.results)
            if program.is_nearly_optimal(last, found.gradient, found.terms, units):
                near.append((found, last))
    except convex.LimitReached:
        message = limit_message("MaxIterations")
    from fsqp._toolbox.solving.programs import highs

    outcome = Outcome.UNFINISHED
    if not is_feasible and highs.is_infeasible(program):
        outcome, message = Outcome.INFEASIBLE, INFEASIBLE
    elif may_be_unbounded and highs.has_endless_descent(program):
        outcome, message = Outcome.UNBOUNDED, UNBOUNDED
    elif near:
        found, point = min(near, key=lambda pair: pair[0].value)
        return answer_at(arguments, program, point, found.gradient, **found.results)
    values = {
        "iterations": last.iterations,
        "algorithm": last.algorithm,
        "constrviolation": arguments.violation(last.x),
    }
    return Answer(outcome, message, last.x, values | objective(last.x).results)


def _hessian(arguments: Arguments, warn: Callable[[str], None]) -> Matrix:
    H, n = arguments.finite("H"), arguments.n
    if not entry_count(H):
        return np.zeros((0, 0))
    if H.shape != (n, n) and (n, entry_count(H)) != (1, 1):
        raise ValueError(f"H must be square, but it is {size_text(H.shape)}")
    H = H.reshape((n, n))
    if abs(H - H.T).max() > 1e-12 * abs(H).max():
        warn("H is not symmetric, so (H + H')/2 is used in its place")
    return (H + H.T) / 2
