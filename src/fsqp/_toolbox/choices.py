"""What the values of the options mean for a run."""

import math
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.numbers import real_argument
from fsqp._run import Settings
from fsqp._solver import Method, Options
from fsqp._toolbox.options import DEFAULTS

_DISPLAYS = ("off", "none", "final", "notify", "iter", "final-detailed", "notify-detailed", "iter-detailed")
_LEAST_TOLERANCE = 1e-14
# A short step far from a solution only means a poor Hessian, so a loose TolX must not end the run there.
_GREATEST_STEP_TOLERANCE = 1e-6
USUAL_TOLERANCE: float = DEFAULTS["OptimalityTolerance"]


class Choices:
    def __init__(self, given: dict[str, Any], x0: Array) -> None:
        self._given = given
        self.settings = Settings.take(
            dict(given) | {name: self._switch(name) for name in ("progress", "trust_journal")}
        )
        # "on" is not documented, but old scripts use it.
        self.display = self._word("Display", (*_DISPLAYS, "on")).removesuffix("-detailed")
        self.max_evaluations = self._number("MaxFunctionEvaluations")
        self.objective_limit = self._number("ObjectiveLimit", least=-math.inf)
        self.has_objective_gradient = self._switch("SpecifyObjectiveGradient")
        self.has_constraint_gradient = self._switch("SpecifyConstraintGradient")
        self.central = self._word("FiniteDifferenceType", ("forward", "central")) == "central"
        self.absolute_count = self._count("AbsoluteMaxObjectiveCount")
        self.equality_goal_count = self._count("EqualityGoalCount")
        self.typical = self._sizes("TypicalX", x0.size)
        least_step = self._number("DiffMinChange")
        if (relative := self._sizes("FiniteDifferenceStepSize", x0.size)) is not None:
            sizes = np.maximum(np.abs(x0), 1.0 if self.typical is None else self.typical)
            least_step = max(least_step, float((relative * sizes).min()))
        optimality = [self._number(name) for name in ("OptimalityTolerance", "FunctionTolerance") if name in given]
        self.options = Options(
            Method.RESTORING,
            max_steps=int(min(self._number("MaxIterations"), 1e18)),
            step_tolerance=min(max(self._number("StepTolerance"), _LEAST_TOLERANCE), _GREATEST_STEP_TOLERANCE),
            equality_tolerance=max(self._number("ConstraintTolerance"), _LEAST_TOLERANCE),
            optimality_tolerance=max(min(optimality, default=USUAL_TOLERANCE), _LEAST_TOLERANCE),
            least_difference_step=least_step,
            keep_feasible=self._switch("keep_feasible"),
            check_gradients=self._switch("CheckGradients"),
        )

    def _number(self, name: str, least: float = 0.0) -> float:
        if name not in self._given:
            return DEFAULTS[name]
        numbers = real_argument(f"the option {name}", self._given[name])
        if numbers.size != 1 or not numbers.item() >= least:
            wanted = "one number" + (" that is not negative" if least == 0 else "")
            raise ValueError(f"the option {name} must be {wanted}, but it is {numbers.squeeze()}")
        return numbers.item()

    def _count(self, name: str) -> int:
        number = self._number(name)
        if number % 1:
            raise ValueError(f"the option {name} must be a whole number, but it is {number}")
        return int(number)

    def _word(self, name: str, words: tuple[str, ...]) -> str:
        value = self._given.get(name, DEFAULTS[name])
        if not isinstance(value, str) or value.strip().lower() not in words:
            raise ValueError(f"the option {name} must be one of {', '.join(words)}, but it is {_shown(value)}")
        return value.strip().lower()

    def _switch(self, name: str) -> bool:
        value = self._given.get(name, False)
        if isinstance(value, bool):
            return value
        if isinstance(value, str):
            if value.strip().lower() in ("on", "off"):
                return value.strip().lower() == "on"
        elif np.size(value) == 1 and value in (0, 1):
            return bool(value)
        raise ValueError(f"the option {name} must be true, false, 'on' or 'off', but it is {_shown(value)}")

    def _sizes(self, name: str, n: int) -> Array | None:
        if name not in self._given:
            return None
        sizes = np.abs(real_argument(f"the option {name}", self._given[name])).ravel("F")
        if sizes.size not in (1, n) or not np.isfinite(sizes).all():
            raise ValueError(f"the option {name} must be one finite number, or one for each of the {n} variables")
        if name == "TypicalX":
            # Scripts pass x0, whose zeros say nothing about size.
            sizes[sizes == 0] = 1.0
        return np.resize(sizes, n)


def _shown(value: Any) -> str:
    return str(value.squeeze()) if isinstance(value, np.ndarray) else repr(value)
