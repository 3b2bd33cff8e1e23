"""An integer program by HiGHS, and the checks of its points, of its bound and of its word that there is no point."""

import time
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from fsqp._arrays import Array, Mask
from fsqp._matrices import Matrix, as_sparse, stacked, with_entries
from fsqp._toolbox.matrices import row_maxima, row_minima, scaled
from fsqp._toolbox.results.answer import Answer, limit_message
from fsqp._toolbox.solving.programs import highs
from fsqp._toolbox.solving.programs.big_m import with_least_big_m
from fsqp._toolbox.solving.programs.optimality import Judge
from fsqp._toolbox.solving.programs.program import Limits, Program
from fsqp._toolbox.solving.programs.refinement import INFEASIBLE, SOLVED, UNBOUNDED, UNCONFIRMED, minimum
from fsqp._toolbox.solving.programs.scaling import Scaling, equilibrated, inverse_power, within
from fsqp._toolbox.table import Outcome

# How far from a whole number HiGHS may leave a variable. A row such as x <= 1e9 y turns the usual 1e-6 into a large
# error, so the second is used too if there is such a row, or if the answer does not survive rounding.
_USUAL, _STRICT = 1e-6, 1e-10
# Ratios of two entries in one row: that which calls for the second run, and that at which its bound can be wrong too.
_WIDE, _TOO_WIDE = 1e5, 1e8
_MOST_PARTS = 200
# A variable of this size is measured from the minimum without whole numbers. A limit this far from there is left out.
_LARGE, _FAR = 1e4, 1e9
_BIG_M = (
    "An integer variable's coefficient is over 1e8 times another in its row, which is more than HiGHS can resolve. "
    "Use the least big M that will do, or bound the other variables in that row."
)
_ROUNDED = "x is so large that double precision cannot tell which whole numbers meet the constraints."


class Rules(NamedTuple):
    limits: Limits
    tolerance: float
    relative_gap: float
    # None leaves it at 1e-6, or less for a small objective.
    absolute_gap: float | None
    nodes: int
    points: int


def search(program: Program, is_whole: Mask, x0: Array, rules: Rules) -> Answer:
    """HiGHS's tolerances are absolute, so it gets the move from a point near the answer, if that is far from 0."""
    values: dict[str, Any] = {"algorithm": "HiGHS", "numnodes": 0}
    centre, units = np.zeros(is_whole.size), _scaling(program, is_whole)
    distances = np.abs(units.distances(program))
    if (distances[np.isfinite(distances)] > _LARGE).any():
        relaxed = minimum(program, highs.candidates, rules.limits, rules.tolerance, may_be_unbounded=True)
        if relaxed.outcome is Outcome.INFEASIBLE:
            return Answer(Outcome.INFEASIBLE, INFEASIBLE, values=values)
        # A variable with two values becomes a binary one.
        x = np.where(is_whole & (program.upper <= program.lower + 1), program.lower, relaxed.point.x)
        centre = np.where(np.abs(x / units.columns) > _LARGE, np.where(is_whole, np.round(x), x), 0.0)
    local, is_blurred = _centred(program, centre, is_whole)
    found = _Search(local, is_whole, x0 - centre if x0.size else x0, rules, float(program.f @ centre))
    outcome, message, move, bound = found.verdict(_ROUNDED if is_blurred else "")
    values["numnodes"] = found.nodes
    if not move.size:
        return Answer(outcome, message, values=values)
    x = np.select([move <= local.lower, move >= local.upper], [program.lower, program.upper], centre + move) + 0.0
    fval, gap = program.value(x), max(local.value(move) - bound, 0.0) if bound < np.inf else np.inf
    values |= {"fval": fval, "absolutegap": gap, "relativegap": 100 * gap / (abs(fval) + 1), "lowerbound": fval - gap}
    return Answer(outcome, message, x, values | {"numfeaspoints": len({one.tobytes() for one in found.points})})


def _centred(program: Program, centre: Array, is_whole: Mask) -> tuple[Program, bool]:
    """The program in the move, with each row widened by its rounding; and whether that blurs the whole numbers."""
    if not centre.any():
        return program, False
    rows, sums, count = as_sparse(program.rows), program.row_sums, program.inequalities
    # Sums of whole numbers are exact below 2^53.
    fractions = with_entries(rows, rows.data % 1) @ np.abs(centre) + sums.sizes @ (centre % 1) + program.right % 1
    is_exact = (fractions == 0) & (sums.sizes @ np.abs(centre) < 2**53)
    right, rounding = program.right - rows @ centre, np.where(is_exact, 0.0, sums.rounding(centre, program.right) / 2)
    steps = row_minima(scaled(rows, np.ones(right.size), is_whole.astype(float)))
    is_blurred = ((rounding > 1e-3 * steps) & (right < 1e3 * rounding)).any() or (
        np.abs(centre[is_whole]) > 2**52
    ).any()
    if rounding[count:].any():
        rows, right = stacked([rows, -rows[count:]]), np.concatenate((right, -right[count:]))
        rounding, count = np.concatenate((rounding, rounding[count:])), right.size
    local = Program(None, program.f, rows, right + rounding, count, program.lower - centre, program.upper - centre)
    return local, bool(is_blurred)


class _Search:
    def __init__(self, program: Program, is_whole: Mask, x0: Array, rules: Rules, offset: float) -> None:
        """``offset`` is the constant of the objective."""
        self._whole_program, self._is_whole, self._rules, self._offset = program, is_whole, rules, offset
        self._judge = Judge(program, equilibrated(program), rules.tolerance)
        self._program = with_least_big_m(program, is_whole)
        self._scaling = _scaling(self._program, is_whole)
        self._absolute_gap = (
            1e-6 / max(self._scaling.objective, 1.0) if rules.absolute_gap is None else rules.absolute_gap
        )
        # The feasible points so far, and why the best of them may not be the minimum.
        self.points, self._reason = [x0] if x0.size and self._is_feasible(x0) else [], UNCONFIRMED
        self.nodes = 0

    def verdict(self, doubt: str) -> tuple[Outcome, str, Array, float]:
        """The outcome, its message, the best point and a lower bound. ``doubt`` is a reason not to trust that bound."""
        program, none = self._program, np.empty(0)
        bound = self._least(program, _USUAL)[0]
        if self._reason == UNCONFIRMED and (self._widest(program) > _WIDE or not self._is_within_gap(bound)):
            bound = self._least_by_parts(program)
        if self._reason == UNCONFIRMED and self.points and self._widest(program, self._is_whole) > _TOO_WIDE:
            # No better point has a larger objective, which may bound the variables that nothing else does.
            smaller = with_least_big_m(program, self._is_whole, program.value(min(self.points, key=program.value)))
            if self._widest(smaller, self._is_whole) < self._widest(program, self._is_whole):
                bound = self._least_by_parts(program := smaller)
        if bound == -np.inf and self._reason == UNCONFIRMED and self._has_endless_descent():
            # Then any feasible point shows that the problem is unbounded.
            bound = np.inf if self._least(replace(program, f=0 * program.f), _STRICT)[0] == np.inf else bound
            if self.points:
                return Outcome.UNBOUNDED, UNBOUNDED, none, bound
        if doubt := doubt or (_BIG_M if self._widest(program, self._is_whole) > _TOO_WIDE else ""):
            bound, self._reason = self._relaxed_bound(), doubt if self._reason == UNCONFIRMED else self._reason
        if not self.points:
            if bound == np.inf:
                return Outcome.INFEASIBLE, INFEASIBLE, none, bound
            return Outcome.UNFINISHED, f"No feasible point was found. {self._reason}", none, bound
        x = min(self.points, key=program.value)
        if bound < np.inf and self._is_within_gap(bound) and doubt != _ROUNDED:
            return Outcome.SOLVED, SOLVED, x, bound
        return Outcome.CLOSE, f"x is feasible, but may not be the best. {self._reason}", x, bound

    def _relaxed_bound(self) -> float:
        """That of the program without whole numbers, which can be checked."""
        program, rules = self._whole_program, self._rules
        outcome, _, point = minimum(program, highs.candidates, rules.limits, rules.tolerance, may_be_unbounded=True)
        return {Outcome.SOLVED: program.value(point.x), Outcome.INFEASIBLE: np.inf}.get(outcome, -np.inf)

    def _has_endless_descent(self) -> bool:
        return highs.has_endless_descent(self._whole_program, equilibrated(self._whole_program))

    def _widest(self, program: Program, variables: Mask | bool = True) -> float:
        """The largest ratio of an entry for one of these variables to another entry in its row."""
        columns = self._scaling.columns * (program.lower < program.upper)
        matrix = scaled(program.rows, self._scaling.rows, columns)
        largest = row_maxima(scaled(program.rows, self._scaling.rows, columns * variables))
        return float((largest / row_minima(matrix)).max(initial=1.0))

    def _least(self, program: Program, integrality: float) -> tuple[float, Array | None]:
        """A lower bound from one run of HiGHS, which is Inf if nothing is feasible, and the x that it found."""
        found = self._run(program, integrality)
        self.nodes += found.mip_node_count or 0
        if "Time limit" in found.message:
            self._reason = limit_message("MaxTime")
        elif found.status == 1 or "limit" in found.message:
            # HiGHS has one status for both.
            is_counted_out = (
                found.mip_node_count or 0
            ) >= self._rules.nodes or self._rules.points == highs.LARGEST_COUNT
            self._reason = limit_message("MaxNodes" if is_counted_out or found.x is None else "MaxFeasiblePoints")
        if found.x is None:
            is_infeasible = found.status == 2 and "infeasible" in found.message.lower()
            # Its presolve may say the same of an unbounded problem.
            if is_infeasible and program.f.any():
                is_infeasible = self._run(replace(program, f=0 * program.f), integrality).status == 2
            return np.inf if is_infeasible else -np.inf, None
        x = found.x * self._scaling.columns
        self.points += self._rounded(x)
        return (found.fun if found.mip_dual_bound is None else found.mip_dual_bound) / self._scaling.objective, x

    def _least_by_parts(self, program: Program) -> float:
        """A lower bound. If rounding breaks a row, HiGHS gets each side of its largest term apart."""
        parts, least = [program], np.inf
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
        excess = np.maximum(part.excess(x), 0.0)
        blame = (excess @ part.row_sums.sizes) * (self._is_whole & (part.lower < part.upper))
        if not blame.any():
            return []
        j, sides = blame.argmax(), []
        for low, high in ((part.lower[j], x[j] - 1), (x[j] + 1, part.upper[j]), (x[j], x[j])):
            lower, upper = part.lower.copy(), part.upper.copy()
            lower[j], upper[j] = low, high
            sides += [replace(part, lower=lower, upper=upper)] * bool(low <= high)
        return sides

    def _posed(self, program: Program) -> Program:
        """Scaled, and without the far limits. That can only lower the bound, and each point is checked with them."""
        unit = self._scaling.applied(program)
        units = Scaling(inverse_power(row_maxima(unit.rows)), np.ones(unit.f.size))
        return within(unit, units, _FAR * max(-units.distances(unit).min(), 1.0))[0]

    def _run(self, program: Program, integrality: float) -> Any:
        program, rules = self._posed(program), self._rules
        rows = LinearConstraint(
            as_sparse(program.rows), np.where(program.is_equality, program.right, -np.inf), program.right
        )
        options = {
            "time_limit": max(rules.limits.deadline - time.monotonic(), 0.0),
            "node_limit": rules.nodes,
            "mip_max_improving_sols": rules.points,
            "mip_rel_gap": 0.0 if self._offset else rules.relative_gap,
            "mip_abs_gap": max(self._absolute_gap, rules.relative_gap * abs(self._offset)) * self._scaling.objective,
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
            if point := highs.run(self._posed(rest), highs.TIGHT):
                points.insert(0, np.clip(point.x * self._scaling.columns, rest.lower, rest.upper) + 0.0)
        return [one for one in points if self._is_feasible(one)][:1]

    def _is_feasible(self, x: Array) -> bool:
        is_inside = (self._program.lower <= x).all() and (x <= self._program.upper).all()
        return bool(is_inside and self._judge.holds(x) and not (x[self._is_whole] % 1).any())

    def _is_within_gap(self, bound: float) -> bool:
        if not self.points:
            return bound == np.inf
        x = min(self.points, key=self._program.value)
        value, terms = self._program.value(x), np.abs(self._program.f) @ np.abs(x)
        # The bound is only as exact as the feasibility tolerance of HiGHS.
        slack = 1e-9 * terms + 1e-5 / self._scaling.objective
        relative = self._rules.relative_gap * max(abs(value + self._offset), abs(self._offset))
        return bool(abs(value - bound) <= max(self._absolute_gap, relative) + slack)


def _scaling(program: Program, is_whole: Mask) -> Scaling:
    """Only rows and columns whose entries are all small or all large are scaled.

    To divide x <= 1e9 y by its largest entry would let HiGHS take any x for 0.
    """
    matrix = as_sparse(program.rows)

    def factors(matrix: Matrix) -> Array:
        least, largest = row_minima(matrix), row_maxima(matrix)
        return inverse_power(np.where(largest < 1e-2, largest, np.where((least > 1e3) & (largest > 0), least, 1.0)))

    rows = factors(matrix)
    columns = np.where(is_whole, 1.0, factors(scaled(matrix, rows, np.ones(is_whole.size)).T))
    # No cost may sink below the tolerances of HiGHS because another is large.
    costs = np.abs(program.f * columns)
    size = max(costs[costs > 0].min(), 1e-9 * costs.max()) if costs.any() else 1.0
    objective = 1.0 if 1 <= size < 1e6 else inverse_power(np.array(size)).item()
    return Scaling(rows, columns, objective)
