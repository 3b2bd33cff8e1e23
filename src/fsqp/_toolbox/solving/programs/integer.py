"""intlinprog."""

import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from fsqp._arrays import TINY, Array, Mask
from fsqp._matrices import Matrix, as_dense, as_sparse
from fsqp._toolbox.matrices import row_maxima, scaled
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer, limit_message
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs import highs
from fsqp._toolbox.solving.programs.big_m import with_least_big_m
from fsqp._toolbox.solving.programs.direct import in_one_step
from fsqp._toolbox.solving.programs.linear import LARGEST_COUNT
from fsqp._toolbox.solving.programs.program import (
    INFEASIBLE,
    SOLVED,
    UNBOUNDED,
    UNCONFIRMED,
    Program,
    Scaling,
    inverse_power,
)
from fsqp._toolbox.table import Outcome

# How far from a whole number HiGHS may leave a variable. A row such as x <= 1e9 y turns the usual 1e-6 into a large
# error, so the second is used too if there is such a row, or if the answer does not survive rounding.
_USUAL, _STRICT = 1e-6, 1e-10
# The ratio of two entries in one row.
_WIDE = 1e5
_MOST_PARTS = 200


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    return in_one_step(_Search(request.arguments, choices).answer, request, reporter)


class _Search:
    def __init__(self, arguments: Arguments, choices: Choices) -> None:
        self._arguments, self._tolerance = arguments, max(choices.options.equality_tolerance, 1e-10)
        self._is_whole = is_whole = _whole_variables(arguments)
        program = Program.of(arguments, None, arguments.coefficients("f"))
        lower = np.where(is_whole, np.ceil(program.lower - 1e-9), program.lower)
        upper = np.where(is_whole, np.floor(program.upper + 1e-9), program.upper)
        # A bound such as 0.3 / 0.1 is meant to be whole, so the check of x allows it too.
        arguments.lower, arguments.upper = lower, upper
        self._program = program = with_least_big_m(replace(program, lower=lower, upper=upper), is_whole)
        self._scaling, self._row_range = _scaling(program, is_whole)
        self._relative_gap = choices.number("RelativeGapTolerance")
        self._absolute_gap = choices.number("AbsoluteGapTolerance")
        if "AbsoluteGapTolerance" not in choices.given:
            self._absolute_gap /= max(self._scaling.objective, 1.0)
        self._nodes = int(min(choices.number("MaxNodes"), LARGEST_COUNT))
        self._deadline = time.monotonic() + choices.number("MaxTime")
        x0 = arguments.x0
        # The feasible points so far, and why the best of them may not be the minimum.
        self._points, self._reason = [x0] if x0.size and self._is_feasible(x0) else [], UNCONFIRMED
        self._values: dict[str, Any] = {"algorithm": "HiGHS", "numnodes": 0}

    def answer(self) -> Answer:
        program, values = self._program, self._values
        if (program.lower > program.upper).any():
            return Answer(Outcome.INFEASIBLE, "The bounds of an integer variable hold no whole number.", values=values)
        bound = self._least(program, _USUAL)[0]
        if self._reason == UNCONFIRMED and (self._row_range > _WIDE or not self._is_within_gap(bound)):
            bound = self._least_by_parts()
        if bound == -np.inf and self._reason == UNCONFIRMED and highs.has_endless_descent(program):
            # Then any feasible point shows that the problem is unbounded.
            bound = np.inf if self._least(replace(program, f=0 * program.f), _STRICT)[0] == np.inf else bound
            if self._points:
                return Answer(Outcome.UNBOUNDED, UNBOUNDED, values=values)
        if not self._points:
            if bound == np.inf:
                return Answer(Outcome.INFEASIBLE, INFEASIBLE, values=values)
            return Answer(Outcome.UNFINISHED, f"No feasible point was found. {self._reason}", values=values)
        x = min(self._points, key=program.value)
        fval = program.value(x)
        gap = max(fval - bound, 0.0)
        values |= {"fval": fval, "absolutegap": gap, "relativegap": 100 * gap / (abs(fval) + 1), "lowerbound": bound}
        values |= {"numfeaspoints": len({one.tobytes() for one in self._points})}
        values |= {"constrviolation": self._arguments.violation(x)}
        if bound < np.inf and self._is_within_gap(bound):
            return Answer(Outcome.SOLVED, SOLVED, x, values)
        return Answer(Outcome.CLOSE, f"x is feasible, but may not be the best. {self._reason}", x, values)

    def _least(self, program: Program, integrality: float) -> tuple[float, Array | None]:
        """A lower bound from one run of HiGHS, which is Inf if nothing is feasible, and the x that it found."""
        found = self._run(program, integrality)
        self._values["numnodes"] += found.mip_node_count or 0
        if found.status == 1 or "limit" in found.message:
            self._reason = limit_message("MaxTime" if "Time limit" in found.message else "MaxNodes")
        if found.x is None:
            is_infeasible = found.status == 2 and "infeasible" in found.message.lower()
            # Its presolve may say the same of an unbounded problem.
            if is_infeasible and program.f.any():
                is_infeasible = self._run(replace(program, f=0 * program.f), integrality).status == 2
            return np.inf if is_infeasible else -np.inf, None
        x = found.x * self._scaling.columns
        self._points += self._rounded(x)
        return (found.fun if found.mip_dual_bound is None else found.mip_dual_bound) / self._scaling.objective, x

    def _least_by_parts(self) -> float:
        """A lower bound. If rounding breaks a row, HiGHS gets each side of its largest term apart."""
        parts, least = [self._program], np.inf
        for _ in range(_MOST_PARTS):
            part = parts.pop()
            bound, x = self._least(part, _STRICT)
            is_open = x is not None and self._reason == UNCONFIRMED and not self._is_within_gap(bound)
            if x is not None and is_open and (sides := self._sides(part, x)):
                parts += sides
            else:
                least = min(least, bound)
            if not parts:
                return least
        return -np.inf

    def _sides(self, part: Program, x: Array) -> list[Program]:
        x = np.where(self._is_whole, np.round(x), x)
        excess = part.rows @ x - part.right
        excess = np.where(part.is_equality, np.abs(excess), np.maximum(excess, 0.0))
        blame = (excess @ abs(part.rows)) * (self._is_whole & (part.lower < part.upper))
        if not blame.any():
            return []
        j, sides = blame.argmax(), []
        for low, high in ((part.lower[j], x[j] - 1), (x[j] + 1, part.upper[j]), (x[j], x[j])):
            lower, upper = part.lower.copy(), part.upper.copy()
            lower[j], upper[j] = low, high
            sides += [replace(part, lower=lower, upper=upper)] * bool(low <= high)
        return sides

    def _run(self, program: Program, integrality: float) -> Any:
        program = program.scaled(self._scaling)
        rows = LinearConstraint(
            as_sparse(program.rows), np.where(program.is_equality, program.right, -np.inf), program.right
        )
        options = {
            "time_limit": max(self._deadline - time.monotonic(), 0.0),
            "node_limit": self._nodes,
            "mip_rel_gap": self._relative_gap,
            "mip_abs_gap": self._absolute_gap * self._scaling.objective,
            "mip_feasibility_tolerance": integrality,
            "presolve": integrality == _USUAL,
        }
        with warnings.catch_warnings():
            # SciPy warns of the options that it hands to HiGHS as they are.
            warnings.filterwarnings("ignore", "Unrecognized options")
            bounds = Bounds(program.lower, program.upper)
            return milp(program.f, integrality=self._is_whole, bounds=bounds, constraints=rows, options=options)

    def _rounded(self, x: Array) -> list[Array]:
        """x with exactly whole numbers and the best other variables for them, if that is feasible."""
        program, is_whole = self._program, self._is_whole
        x = np.clip(np.where(is_whole, np.round(x), x), program.lower, program.upper) + 0.0
        points = [x]
        if not is_whole.all():
            rest = replace(
                program, lower=np.where(is_whole, x, program.lower), upper=np.where(is_whole, x, program.upper)
            )
            outcome, point = highs.run(rest.scaled(self._scaling), highs.TIGHT)
            if outcome is Outcome.SOLVED:
                points.insert(0, rest.cleaned(self._scaling.undone(point)).x)
        return [one for one in points if self._is_feasible(one)][:1]

    def _is_feasible(self, x: Array) -> bool:
        return self._arguments.hold_at(x, self._tolerance) and not (x[self._is_whole] % 1).any()

    def _is_within_gap(self, bound: float) -> bool:
        if not self._points:
            return bound == np.inf
        x = min(self._points, key=self._program.value)
        value, terms = self._program.value(x), np.abs(self._program.f) @ np.abs(x)
        # The bound is only as exact as the feasibility tolerance of HiGHS.
        slack = 1e-9 * terms + 1e-5 / self._scaling.objective
        return bool(value - bound <= max(self._absolute_gap, self._relative_gap * abs(value)) + slack)


def _scaling(program: Program, is_whole: Mask) -> tuple[Scaling, float]:
    """It comes with the largest ratio of two entries in one row.

    Only rows and columns whose entries are all small or all large are scaled. To divide x <= 1e9 y by its largest entry
    would let HiGHS take any x for 0.
    """
    matrix = abs(as_sparse(program.rows))
    matrix.eliminate_zeros()

    def extremes(matrix: Matrix) -> tuple[Array, Array]:
        largest, inverted = row_maxima(matrix), matrix.copy()
        inverted.data = 1 / inverted.data
        return 1 / np.maximum(row_maxima(inverted), TINY), largest

    def factors(matrix: Matrix) -> Array:
        least, largest = extremes(matrix)
        return inverse_power(np.where(largest < 1e-2, largest, np.where(least > 1e3, least, 1.0)))

    rows = factors(matrix)
    columns = np.where(is_whole, 1.0, factors(scaled(matrix, rows, np.ones(is_whole.size)).T))
    least, largest = extremes(scaled(matrix, rows, columns))
    # No cost may sink below the tolerances of HiGHS because another is large.
    costs = np.abs(program.f * columns)
    size = max(costs[costs > 0].min(), 1e-9 * costs.max()) if costs.any() else 1.0
    objective = 1.0 if 1 <= size < 1e6 else inverse_power(np.array(size)).item()
    return Scaling(rows, columns, objective), float((largest / least).max(initial=1.0))


def _whole_variables(arguments: Arguments) -> Mask:
    numbers, n = as_dense(arguments.array("intcon")).ravel(), arguments.n
    if arguments.is_logical("intcon") and numbers.size == n:
        return numbers > 0
    if wrong := [number for number in numbers.tolist() if not 1 <= number <= n or number % 1]:
        raise ValueError(f"intcon must hold numbers of variables, from 1 to {n}, but it holds {wrong[0]:g}")
    return np.isin(np.arange(1, n + 1), numbers)
