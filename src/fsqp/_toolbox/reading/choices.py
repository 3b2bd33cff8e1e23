"""What the values of the options mean for a run."""

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.numbers import matrix_argument, real_argument
from fsqp._matrices import Matrix, as_sparse
from fsqp._run import Names, Settings, read_names
from fsqp._solver import Method, Options
from fsqp._toolbox.options import DEFAULTS, is_empty
from fsqp._toolbox.reading.arguments import Arguments

_DISPLAYS = ("off", "none", "final", "notify", "iter", "final-detailed", "notify-detailed", "iter-detailed")
_LEAST_TOLERANCE = 1e-14
# A short step far from a solution only means a poor Hessian, so a loose TolX must not end the run there.
_GREATEST_STEP_TOLERANCE = 1e-6
USUAL_TOLERANCE: float = DEFAULTS["OptimalityTolerance"]

# Old scripts spell out MATLAB's defaults, some of which are formulas.
_MULTIPLE = re.compile(r"(\d+)\*numberofvariables")
_FORMULA = re.compile(r".*(numberof(variables|equalities|inequalities|bounds)|jrows).*|sqrt\(eps\)|eps\^\(1/3\)")
_FREE_TEXT = ("journal", "variable_names", "constraint_names")
_NAMED = re.compile(r"A|Aeq|c|ceq|goal|K[1-9]\d*")


class Values:
    """Options or properties, each checked as it is read."""

    def __init__(self, given: dict[str, Any], defaults: dict[str, Any], kind: str = "option") -> None:
        self.given, self._defaults, self._kind = given, defaults, kind

    def number(self, name: str, least: float = 0.0) -> float:
        """Infinite if it has neither a value nor a default, as a limit that is not set."""
        if name not in self.given:
            return math.inf if self._defaults[name] is None else self._defaults[name]
        numbers = real_argument(f"the {self._kind} {name}", self.given[name])
        if numbers.size != 1 or not numbers.item() >= least:
            wanted = "one number" + {0: " that is not negative", -math.inf: ""}.get(least, f" of at least {least:g}")
            raise ValueError(f"the {self._kind} {name} must be {wanted}, but it is {numbers.squeeze()}")
        return numbers.item()

    def count(self, name: str, least: int = 0) -> int:
        number = self.number(name, least)
        if number % 1 != 0:
            raise ValueError(f"the {self._kind} {name} must be a whole number, but it is {number}")
        return int(number)

    def word(self, name: str, words: tuple[str, ...]) -> str:
        value = self.given.get(name, self._defaults[name])
        if not isinstance(value, str) or value.strip().lower() not in words:
            raise ValueError(f"the {self._kind} {name} must be one of {', '.join(words)}, but it is {_shown(value)}")
        return value.strip().lower()

    def switch(self, name: str) -> bool:
        value = self.given.get(name, False)
        if isinstance(value, bool):
            return value
        if isinstance(value, str):
            if value.strip().lower() in ("on", "off"):
                return value.strip().lower() == "on"
        elif np.size(value) == 1 and value in (0, 1):
            return bool(value)
        raise ValueError(f"the {self._kind} {name} must be true, false, 'on' or 'off', but it is {_shown(value)}")


class Choices(Values):
    """The options that most solvers share. An engine reads those that are its own."""

    def __init__(self, given: dict[str, Any], arguments: Arguments) -> None:
        spec, n = arguments.spec, arguments.n
        synonyms = {other: given[name] for name, other in spec.pairs("synonyms").items() if name in given}
        given = _without_formulas(given | synonyms, n)
        super().__init__(given, DEFAULTS | spec.pairs("defaults"))
        x0 = arguments.x0 if arguments.x0.size else np.zeros(n)
        self.settings = Settings.take(dict(given) | {name: self.switch(name) for name in ("progress", "trust_journal")})
        # "on" is not documented, but old scripts use it.
        self.display = self.word("Display", (*_DISPLAYS, "on")).removesuffix("-detailed")
        self.settings.maxfev, self.settings.maxtime = (
            max(self.number("MaxFunctionEvaluations"), 1),
            self.number("MaxTime"),
        )
        self.settings.maxfev_option = "MaxFunctionEvaluations"
        self.constraint_names = _names_by_argument(self.settings.constraint_names)
        self.objective_limit = self.number("ObjectiveLimit", least=-math.inf)
        self.has_objective_gradient = self.switch("SpecifyObjectiveGradient")
        self.has_constraint_gradient = self.switch("SpecifyConstraintGradient")
        self.central = self.word("FiniteDifferenceType", ("forward", "central")) == "central"
        self.two_sided = self.count(name) if (name := spec.word("two_sided")) else 0
        self.typical = self._sizes("TypicalX", n)
        least_step = self.number("DiffMinChange")
        if (relative := self._sizes("FiniteDifferenceStepSize", n)) is not None:
            sizes = np.maximum(np.abs(x0), 1.0 if self.typical is None else self.typical)
            least_step = max(least_step, float((relative * sizes).min()))
        optimality = [self.number(name) for name in ("OptimalityTolerance", "FunctionTolerance") if name in given]
        self.options = Options(
            Method.CORRECTED,
            max_steps=int(min(self.number("MaxIterations"), 1e18)),
            step_tolerance=min(max(self.number("StepTolerance"), _LEAST_TOLERANCE), _GREATEST_STEP_TOLERANCE),
            equality_tolerance=max(self.number("ConstraintTolerance"), _LEAST_TOLERANCE),
            optimality_tolerance=max(min(optimality, default=self._defaults["OptimalityTolerance"]), _LEAST_TOLERANCE),
            least_difference_step=least_step,
            keep_feasible=self.switch("keep_feasible"),
            check_gradients=self.switch("CheckGradients"),
            sparse=self.switch("sparse") if "sparse" in given else None,
        )
        tolerances = self.options.optimality_tolerance, self.options.equality_tolerance
        self.options.is_tighter_than_usual = min(tolerances) < USUAL_TOLERANCE

    def after(self, steps: int) -> Self:
        """For a run that goes on from earlier ones, which took these steps."""
        other = copy.copy(self)
        other.options = replace(self.options, max_steps=max(self.options.max_steps - steps, 0), check_gradients=False)
        other.settings = replace(self.settings, warm_start=None)
        return other

    def constraint_pattern(self, n: int) -> Matrix | None:
        """JacobPattern with a column for each variable. It may have come as GC does, with a row for each."""
        if "JacobPattern" not in self.given or self.has_constraint_gradient:
            return None
        pattern = matrix_argument("the option JacobPattern", self.given["JacobPattern"])
        if pattern.ndim > 2:
            raise ValueError(f"the option JacobPattern must be a matrix, but it has {pattern.ndim} dimensions")
        pattern = pattern.reshape(1, -1) if pattern.ndim < 2 else pattern
        return as_sparse(pattern.T if pattern.shape[0] == n != pattern.shape[1] else pattern)

    def _sizes(self, name: str, n: int) -> Array | None:
        if name not in self.given:
            return None
        sizes = np.abs(real_argument(f"the option {name}", self.given[name])).ravel("F")
        if sizes.size not in (1, n) or not np.isfinite(sizes).all():
            raise ValueError(f"the option {name} must be one finite number, or one for each of the {n} variables")
        if name == "TypicalX":
            # Scripts pass x0, whose zeros say nothing about size.
            sizes[sizes == 0] = 1.0
        return np.resize(sizes, n)


def _without_formulas(given: dict[str, Any], n: int) -> dict[str, Any]:
    """A multiple of the number of variables is worked out. Any other of MATLAB's formulas leaves our default."""
    plain = {}
    for name, value in given.items():
        text = value.replace(" ", "").lower() if isinstance(value, str) and name not in _FREE_TEXT else ""
        if multiple := _MULTIPLE.fullmatch(text):
            plain[name] = int(multiple[1]) * n
        elif not _FORMULA.fullmatch(text):
            plain[name] = value
    return plain


def _names_by_argument(given: Any) -> dict[str, Names]:
    """A plain list is for c, and may go on with ceq."""
    by_argument = given if isinstance(given, Mapping) else {"c": given}
    for title in by_argument:
        if not _NAMED.fullmatch(str(title)):
            raise ValueError(
                f"constraint_names may have the fields A, Aeq, c, ceq, goal and K1, K2, ..., but it has {title}"
            )
    return {
        title: read_names("constraint_names", None if is_empty(names) else names)
        for title, names in by_argument.items()
    }


def _shown(value: Any) -> str:
    return str(value.squeeze()) if isinstance(value, np.ndarray) else repr(value)
