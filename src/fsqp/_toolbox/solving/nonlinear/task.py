"""From a call such as fmincon's to the solver's problem, and from the solver's rows back to the user's."""

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import dense_row
from fsqp._run import Group, Rows
from fsqp._solver import Constraint, Function, Problem, Result, Snapshot, Terms
from fsqp._toolbox.functions import UserFunction, split_names
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices


class Task:
    """The nonlinear constraints are c, then ceq, then every objective if some goals are hard."""

    def __init__(self, arguments: Arguments, choices: Choices, fun: UserFunction, nonlcon: UserFunction | None) -> None:
        self.arguments, self.choices, self.fun, self.nonlcon = arguments, choices, fun, nonlcon
        objective = arguments.spec.word("objective")
        self.is_single = objective == "one"
        fun.size = {"one": 1, "several": None, "goals": arguments.goal.size}[objective]
        self.two_sided = choices.two_sided
        # Where to start, if not at x0, which still tells the sizes of the variables.
        self.resume_at: Array | None = None
        # For fseminf: how many rows at the end of c each K has.
        self.sampled: list[int] = []
        self.hessian: Function | None = None
        self._objective = fun.source(choices.has_objective_gradient, choices.central)
        # In fseminf, c goes on with samples that the names are not for.
        if nonlcon and not nonlcon.convert:
            nonlcon.constraint_names = choices.constraint_names
        self._nonlcon = nonlcon and nonlcon.source(choices.has_constraint_gradient, choices.central)
        self._hard_goals = None
        if (is_hard := arguments.weight == 0).any():
            is_exact = is_hard & (np.arange(is_hard.size) < self.two_sided)
            lower, upper = np.where(is_exact, arguments.goal, -np.inf), np.where(is_hard, arguments.goal, np.inf)
            self._hard_goals = Constraint(self._objective, lower.tolist(), upper.tolist())

    def problem(self) -> Problem:
        arguments = self.arguments
        constraints = [Constraint(self._nonlcon, [-np.inf, 0.0], [0.0, 0.0])] if self._nonlcon else []
        constraints += [self._hard_goals] if self._hard_goals else []
        problem = Problem(arguments.x0, arguments.region, self._objective, constraints, typical=self.choices.typical)
        problem.terms, problem.resume_at = None if self.is_single else self.terms, self.resume_at
        problem.hessian = self.hessian
        return problem

    def terms(self, count: int) -> Terms:
        goal, weight = self.arguments.goal, self.arguments.weight
        if not goal.size:
            goal, weight = np.zeros(count), np.ones(count)
        soft = np.flatnonzero(weight)
        take = np.concatenate((soft, soft[soft < self.two_sided]))
        scale = 1 / weight[take]
        scale[soft.size :] *= -1
        return Terms(take, scale, goal[take])

    def levels(self, objectives: Array) -> Array:
        """The numbers whose largest is minimised."""
        if self.is_single:
            return objectives
        take, scale, offset = self.terms(objectives.size)
        return scale * (objectives[take] - offset) if objectives.size > take.max() else objectives

    def gradient(self, snapshot: Snapshot | None) -> Array:
        """That of the objective, or of the largest one."""
        region = self.arguments.region
        if not (snapshot and snapshot.derivatives):
            return np.full(region.lower.size, np.nan)
        row = dense_row(snapshot.derivatives.objectives, int(self.levels(snapshot.objectives).argmax()))
        # No probe may move a fixed variable, so differences do not know its slope.
        return np.where((region.lower == region.upper) & (not self.fun.has_gradients), np.nan, row)

    def sizes(self, result: Result) -> tuple[int, int]:
        """Those of c and ceq."""
        sizes = result.constraint_sizes[0] if self._nonlcon and result.constraint_sizes else ()
        return (sizes[0], sizes[1]) if len(sizes) == 2 else (0, 0)

    def limits(self, inequalities: int, equalities: int) -> tuple[Array, Array]:
        """The lower and upper limits of the linear rows, then of the nonlinear ones, for these sizes of c and ceq."""
        region, hard = self.arguments.region, self._hard_goals
        lower = region.row_lower, np.full(inequalities, -np.inf), np.zeros(equalities), hard.lower if hard else []
        upper = region.row_upper, np.zeros(inequalities + equalities), hard.upper if hard else []
        return np.concatenate(lower), np.concatenate(upper)

    def rows(self, result: Result) -> Rows:
        """All the constraints under their names: the user's, or else those of the arguments."""
        arguments, (inequalities, equalities) = self.arguments, self.sizes(result)
        own = inequalities - sum(self.sampled) if inequalities else 0
        groups = [
            Group("A", arguments.b.size, "row {1} of {0}", 1),
            Group("Aeq", arguments.beq.size, "row {1} of {0}", 1),
            Group("c", own, "{}({})", 1),
            *(
                Group(f"K{k + 1}", size * bool(inequalities), "{} at place {}", 1)
                for k, size in enumerate(self.sampled)
            ),
            Group("ceq", equalities, "{}({})", 1),
            Group("goal", arguments.goal.size * bool(self._hard_goals), "{} {}", 1),
        ]
        names = split_names(self.choices.constraint_names, own, equalities)
        lower, upper = self.limits(inequalities, equalities)
        # A run that ended before it called the functions does not know their sizes.
        groups = [
            group.named(names.get(group.title) if result.constraints.size or group.size else None) for group in groups
        ]
        values = np.concatenate((result.linear, result.constraints, np.full(lower.size, np.nan)))[: lower.size]
        return Rows(groups, values, lower, upper)

    def violation(self, result: Result) -> float:
        """The most by which a constraint is broken. The bounds never are."""
        return self._violation(result, self.sizes(result))

    def violation_at(self, snapshot: Snapshot) -> float:
        """The same at an iterate. While a journal answers every call, only the sum over ceq is known."""
        sizes = self.nonlcon.part_sizes if self.nonlcon else (0, 0)
        return self._violation(snapshot, sizes) if sizes else snapshot.violation

    def _violation(self, point: Result | Snapshot, sizes: tuple[int, ...]) -> float:
        values, (lower, upper) = np.concatenate((point.linear, point.constraints)), self.limits(*sizes)
        if values.size != lower.size:
            return np.nan
        return float(np.maximum(values - upper, lower - values).max(initial=0.0))
