"""The residuals of a nonlinear fit, and their Jacobian."""

import math

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Indices, all_finite
from fsqp._functions.failures import Forgiving, never_forgiven
from fsqp._functions.numbers import describe_call, matrix_argument
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse, stored
from fsqp._solver import Call, Function, run_calls
from fsqp._toolbox.functions import Outputs, Reading, UserFunction
from fsqp._toolbox.matrices import entry_count, row_maxima, scaled, size_text
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices

# The relative error that differences assume of a function that is exact to rounding, and of one that may not be.
EXACT, ROUGH = EPS, 1e-9
# Up to this many variables a sparse Jacobian is made dense, which allows exact steps in the trust region.
_FEW_VARIABLES = 100


class Residuals:
    def __init__(self, fun: UserFunction, arguments: Arguments, choices: Choices) -> None:
        self._fun, self._lower, self._upper = fun, arguments.lower, arguments.upper
        self._data = _data(arguments) if "ydata" in arguments.spec.arguments else None
        self.has_jacobian = fun.has_gradients = choices.has_objective_gradient
        self._shifted_fun = fun.converted(self._shifted)
        self._function: Function = Reading(self._shifted_fun, is_gradient=False)
        if choices.settings.nan_on:
            self._function = Forgiving(self._function, choices.settings.nan_on, is_gradient=False)
        self._least_step = choices.options.least_difference_step
        self._pattern = _pattern(choices)
        self._groups: list[Indices] = []
        self.calls = 0
        # That in which fun first gave its values.
        self.shape: tuple[int, ...] = ()
        self.data_size = 0.0 if self._data is None else norm(self._data.ravel())
        # The sizes of the variables at the start, and the lengths over which each changes the residuals by their size.
        self.sizes = np.where(arguments.x0 == 0, 1.0, np.abs(arguments.x0))
        self.sizes = self.sizes if choices.typical is None else choices.typical
        self._reach, self._largest = np.full(arguments.n, np.inf), 0.0

    def __call__(self, x: Array) -> Array:
        return self.at([x])[0]

    def at(self, points: list[Array]) -> list[Array]:
        self.calls += len(points)
        found = run_calls([Call(self._function, x) for x in points])
        # A simulation that fails may give one NaN for all.
        return [np.resize(one, math.prod(self.shape)) if one.size == 1 else one for one in found]

    @property
    def first_error(self) -> Exception | None:
        """The first that nan_on has forgiven."""
        return getattr(self._function, "first_error", None)

    def as_objective(self) -> UserFunction:
        """Half the sum of squares, for fmincon's solver."""
        return self._fun.converted(self._half_sum)

    def lengths(self, x: Array) -> Array:
        """What a move in each variable is relative to. A variable far from 0 may act over a much shorter length."""
        return np.clip(self._reach, 1e-7 * np.abs(x) + TINY, np.maximum(np.abs(x), self.sizes))

    def jacobian(self, x: Array, residual: Array, central: bool, error: float = EXACT) -> Matrix:
        jacobian = self.given_jacobian(x) if self.has_jacobian else self.differences(x, residual, central, error)
        size = norm(residual) + self.data_size
        self._largest = max(self._largest, size)
        # Residuals near 0 are differences of larger terms. A poor start may have had far larger ones than those.
        terms = max(size, min(self._largest, norm(abs(jacobian) @ np.abs(x))), 1e-4 * min(self._largest, 1.0))
        if terms:
            with np.errstate(divide="ignore", over="ignore"):
                self._reach = (size if self.data_size else terms) / column_norms(jacobian)
        return as_dense(jacobian) if x.size <= _FEW_VARIABLES else jacobian

    def given_jacobian(self, x: Array) -> Matrix:
        self.calls += 1
        jacobian = self._checked(self._fun.outputs(x, 2), x)
        if not all_finite(stored(jacobian)):
            # As at the edge of a square root's domain.
            return self.differences(x, self(x), central=False)
        return jacobian

    def differences(self, x: Array, residual: Array, central: bool, error: float = EXACT) -> Matrix:
        """A value's error is about ``error`` times its size, which includes what the rounding of x does to it."""
        lengths = self.lengths(x)
        steps = lengths * (error * np.maximum(np.abs(x) / lengths, 1.0)) ** (1 / 3 if central else 1 / 2)
        steps = np.maximum(steps, self._least_step)
        groups = self._column_groups(residual.size)
        slopes = self._slopes(x, residual, groups, steps, central)
        # A step that is lost in rounding says nothing, as for a start of 1e-12 or a function in single precision.
        for _ in range(3):
            changes = [np.abs(slope).max() * steps[group].min() for slope, group in zip(slopes, groups, strict=True)]
            lost = [k for k, change in enumerate(changes) if change <= 100 * EPS * np.abs(residual).max()]
            if not lost or not residual.any():
                break
            steps = np.minimum(1e4 * steps, np.maximum(steps, 1e-3 * np.maximum(lengths, 1.0)))
            for k, slope in zip(
                lost, self._slopes(x, residual, [groups[k] for k in lost], steps, central), strict=True
            ):
                slopes[k] = slope
        if self._pattern is None:
            return np.column_stack(slopes)
        entries, group_of = self._pattern.tocoo(), np.empty(x.size, int)
        for k, group in enumerate(groups):
            group_of[group] = k
        # The variables of a group have steps of their own, so its slopes are relative to that of the first.
        ratios = steps[[groups[k][0] for k in group_of]] * self._signs(x, steps)[[groups[k][0] for k in group_of]]
        ratios /= steps * self._signs(x, steps)
        entries.data = np.array(slopes)[group_of[entries.col], entries.row] * ratios[entries.col]
        return entries.tocsr()

    def _signs(self, x: Array, steps: Array) -> Array:
        """The part of each step that fits within the bounds, negative if the way down has more room."""
        above, below = self._upper - x, x - self._lower
        parts = np.where(
            (steps <= above) | (above >= below), np.minimum(above / steps, 1), -np.minimum(below / steps, 1)
        )
        return np.where(parts == 0, 1.0, parts)

    def _slopes(self, x: Array, residual: Array, groups: list[Indices], steps: Array, central: bool) -> list[Array]:
        """Those along a step in all the variables of each group, for a unit move of its first variable."""
        steps = (x + steps * self._signs(x, steps)) - x

        def probes(chosen: list[int], sign: float) -> dict[int, Array]:
            points = {k: x.copy() for k in chosen}
            for k, point in points.items():
                point[groups[k]] += sign * steps[groups[k]]
            inside = [k for k, point in points.items() if self._is_inside(point, groups[k], steps)]
            values = self.at([np.clip(points[k], self._lower, self._upper) for k in inside])
            return {k: (value - residual) * sign for k, value in zip(inside, values, strict=True) if all_finite(value)}

        every = list(range(len(groups)))
        ahead = probes(every, 1.0)
        behind = probes([k for k in every if central or k not in ahead], -1.0)
        # Next to a bound, a second step the same way keeps the accuracy of a central difference.
        further = probes([k for k in ahead if central and k not in behind], 2.0)
        slopes = []
        for k, group in enumerate(groups):
            changes = [side[k] for side in (ahead, behind) if k in side]
            change = 2 * ahead[k] - further[k] / 4 if k in further else sum(changes, 0 * residual) / (len(changes) or 1)
            slopes.append(change / (steps[group[0]] or 1.0))
        return slopes

    def _is_inside(self, point: Array, group: Indices, steps: Array) -> bool:
        excess = np.maximum(self._lower[group] - point[group], point[group] - self._upper[group])
        return bool((excess <= 1e-6 * np.abs(steps[group])).all())

    def _column_groups(self, rows: int) -> list[Indices]:
        """Variables that share no residual in JacobPattern can move in one call."""
        n = self._lower.size
        if self._groups:
            return self._groups
        colours = np.arange(n)
        if self._pattern is not None:
            if self._pattern.shape != (rows, n):
                raise ValueError(f"JacobPattern must be {rows} by {n}, but it is {size_text(self._pattern.shape)}")
            meets = as_sparse(self._pattern.T @ self._pattern)
            for j in range(n):
                others = meets.indices[meets.indptr[j] : meets.indptr[j + 1]]
                taken = set(colours[others[others < j]].tolist())
                # A fixed variable cannot move, so it must not hold others back.
                is_fixed = self._lower[j] == self._upper[j]
                colours[j] = -1 if is_fixed else next(k for k in range(n) if k not in taken)
        self._groups = [np.flatnonzero(colours == k) for k in np.unique(colours)]
        return self._groups

    def _shifted(self, outputs: Outputs, x: Array) -> Outputs:
        values, data = as_dense(outputs[0]), self._data
        self.shape = self.shape or values.shape
        self._shifted_fun.size = math.prod(self.shape)
        if data is None:
            return [values]
        if values.squeeze().shape != data.squeeze().shape:
            sizes = f"{size_text(values.shape)}, but ydata is {size_text(data.shape)}"
            raise never_forgiven(ValueError(f"{describe_call('fun', x)} returned a result of size {sizes}"))
        return [values - data.reshape(values.shape)]

    def _half_sum(self, outputs: Outputs, x: Array) -> Outputs:
        residual = self._shifted(outputs, x)[0].ravel("F")
        with np.errstate(over="ignore"):
            value = np.array(residual @ residual / 2)
        return [value, residual @ self._checked(outputs, x)] if len(outputs) > 1 else [value]

    def _checked(self, outputs: Outputs, x: Array) -> Matrix:
        jacobian, shape = outputs[1], (entry_count(outputs[0]), x.size)
        if jacobian.shape == shape or (1 in shape and entry_count(jacobian) == math.prod(shape)):
            return as_sparse(jacobian.reshape(shape)) if is_sparse(jacobian) else jacobian.reshape(shape)
        raise never_forgiven(
            ValueError(
                f"{describe_call('fun', x)} returned J of size {size_text(jacobian.shape)}; "
                f"it must be {size_text(shape)}, with one row for each residual"
            )
        )


def norm(vector: Array) -> float:
    """A poor start for exp(x t) easily gives residuals whose squares overflow."""
    largest = float(np.abs(vector).max(initial=0.0))
    return largest * float(np.linalg.norm(vector / largest)) if 0 < largest < math.inf else largest


def column_norms(matrix: Matrix) -> Array:
    largest, ones = np.maximum(row_maxima(matrix.T), TINY), np.ones(matrix.shape[0])
    unit = scaled(matrix, ones, 1 / largest)
    return largest * np.sqrt(ones @ (unit * unit))


def _data(arguments: Arguments) -> Array:
    data = as_dense(arguments.finite("ydata"))
    if not data.size:
        raise ValueError("ydata must not be empty")
    return data


def _pattern(choices: Choices) -> Matrix | None:
    if "JacobPattern" not in choices.given:
        return None
    return as_sparse(as_sparse(matrix_argument("the option JacobPattern", choices.given["JacobPattern"])) != 0).astype(
        float
    )
