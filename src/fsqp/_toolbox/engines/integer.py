"""intlinprog."""

import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from fsqp._arrays import Array, Mask
from fsqp._toolbox.answer import Answer, limit_message
from fsqp._toolbox.arguments import Arguments
from fsqp._toolbox.choices import Choices
from fsqp._toolbox.engines import highs
from fsqp._toolbox.engines.direct import in_one_step
from fsqp._toolbox.engines.linear import LARGEST_COUNT
from fsqp._toolbox.engines.programs import INFEASIBLE, SOLVED, UNBOUNDED, UNCONFIRMED, Program, Scaling
from fsqp._toolbox.matrices import dense, sparse
from fsqp._toolbox.reporter import Reporter
from fsqp._toolbox.request import Request
from fsqp._toolbox.solvers import Outcome

# How far from a whole number HiGHS may leave a variable. A row such as x <= 1e9 y turns the usual 1e-6 into a large
# error, so an answer that does not survive rounding is sought again with the second.
_INTEGRALITIES = (1e-6, 1e-10)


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
        self._program = program = replace(program, lower=lower, upper=upper)
        self._scaling = program.scaling(fixed=is_whole)
        if program.is_well_scaled():
            self._scaling = Scaling(np.ones(program.right.size), np.ones(arguments.n), 1.0)
        # No cost may sink below the tolerances of HiGHS because another is large.
        costs = np.abs(program.f * self._scaling.columns)
        if costs.any():
            factor = min(1 / costs[costs > 0].min(), 1e9 / costs.max())
            self._scaling = self._scaling._replace(objective=1.0 if 1e-6 < factor <= 1 else 2 ** round(np.log2(factor)))
        self._relative_gap = choices.number("RelativeGapTolerance")
        self._absolute_gap = choices.number("AbsoluteGapTolerance")
        if "AbsoluteGapTolerance" not in choices.given:
            self._absolute_gap /= max(self._scaling.objective, 1.0)
        self._nodes = int(min(choices.number("MaxNodes"), LARGEST_COUNT))
        self._deadline = time.monotonic() + choices.number("MaxTime")

    def answer(self) -> Answer:
        program, x0 = self._program, self._arguments.x0
        values: dict[str, Any] = {"algorithm": "HiGHS", "numnodes": 0}
        if (program.lower > program.upper).any():
            return Answer(Outcome.INFEASIBLE, "The bounds of an integer variable hold no whole number.", values=values)
        points = [x0] if x0.size and self._is_feasible(x0) else []
        bound, reason = -np.inf, UNCONFIRMED
        for integrality in _INTEGRALITIES:
            found = self._run(program, integrality)
            values["numnodes"] += found.mip_node_count or 0
            if found.x is not None:
                points += self._rounded(found.x * self._scaling.columns)
                least = found.fun if found.mip_dual_bound is None else found.mip_dual_bound
                bound = least / self._scaling.objective
            if found.status == 1 or "limit" in found.message:
                reason = limit_message("MaxTime" if "Time limit" in found.message else "MaxNodes")
                break
            if found.status != 0:
                # HiGHS may not tell the two apart. With no objective it must.
                status = self._run(replace(program, f=0 * program.f), integrality).status
                if status == 2 and not points:
                    return Answer(Outcome.INFEASIBLE, INFEASIBLE, values=values)
                if status == 0 and highs.has_endless_descent(program):
                    return Answer(Outcome.UNBOUNDED, UNBOUNDED, values=values)
            elif points and self._is_within_gap(min(points, key=program.value), bound):
                break
        if not points:
            return Answer(Outcome.UNFINISHED, f"No feasible point was found. {reason}", values=values)
        x = min(points, key=program.value)
        fval = program.value(x)
        gap = max(fval - bound, 0.0)
        values |= {"fval": fval, "absolutegap": gap, "relativegap": 100 * gap / (abs(fval) + 1), "lowerbound": bound}
        values |= {"numfeaspoints": len(points), "constrviolation": self._arguments.violation(x)}
        if self._is_within_gap(x, bound):
            return Answer(Outcome.SOLVED, SOLVED, x, values)
        return Answer(Outcome.CLOSE, f"x is feasible, but may not be the best. {reason}", x, values)

    def _run(self, program: Program, integrality: float) -> Any:
        program = program.scaled(self._scaling)
        rows = LinearConstraint(
            sparse(program.rows), np.where(program.is_equality, program.right, -np.inf), program.right
        )
        options = {
            "time_limit": max(self._deadline - time.monotonic(), 0.0),
            "node_limit": self._nodes,
            "mip_rel_gap": self._relative_gap,
            "mip_abs_gap": self._absolute_gap * self._scaling.objective,
            "mip_feasibility_tolerance": integrality,
            "presolve": integrality == _INTEGRALITIES[0],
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

    def _is_within_gap(self, x: Array, bound: float) -> bool:
        value, terms = self._program.value(x), np.abs(self._program.f) @ np.abs(x)
        # The bound is only as exact as the feasibility tolerance of HiGHS.
        slack = 1e-9 * terms + 1e-5 / self._scaling.objective
        return bool(value - bound <= max(self._absolute_gap, self._relative_gap * abs(value)) + slack)


def _whole_variables(arguments: Arguments) -> Mask:
    numbers, n = dense(arguments.array("intcon")).ravel(), arguments.n
    if arguments.is_logical("intcon") and numbers.size == n:
        return numbers > 0
    if wrong := [number for number in numbers.tolist() if not 1 <= number <= n or number % 1]:
        raise ValueError(f"intcon must hold numbers of variables, from 1 to {n}, but it holds {wrong[0]:g}")
    return np.isin(np.arange(1, n + 1), numbers)
