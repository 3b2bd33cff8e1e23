"""Convex problems with a known minimum, and the disguises in which users might pose them.

Each is built backwards from its first-order conditions, and is of order 1 before it is disguised.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from fsqp._arrays import Array

# Values with their Jacobian.
Function = Callable[[Array], tuple[Array, Array]]
DISGUISES = ("origin", "units", "size", "constant", "digits", "box", "repeated")


def _no_rows(x: Array) -> tuple[Array, Array]:
    return np.empty(0), np.empty((0, x.size))


@dataclass
class Planted:
    """Minimise the largest objective with inequalities <= 0, equalities = 0 and x >= lower."""

    objectives: Function
    solution: Array
    x0: Array
    inequalities: Function = _no_rows
    equalities: Function = _no_rows
    lower: float = -np.inf


def _balls(random: np.random.Generator, at: Array) -> tuple[Function, Array]:
    """Overlapping balls, some with ``at`` on their edge, and the gradient that those hold back there."""
    count, inward = random.integers(1, at.size + 3), random.normal(size=at.size)
    offsets = random.normal(size=(count, at.size))
    offsets = offsets * np.sign(offsets @ inward)[:, None] + 0.5 * inward / np.linalg.norm(inward)
    active = np.arange(count) < random.integers(1, min(count, at.size) + 1)
    squares = (offsets**2).sum(axis=1) + ~active * random.uniform(0.2, 2, count)

    def rows(x: Array) -> tuple[Array, Array]:
        return (((x - at - offsets) ** 2).sum(axis=1) - squares) / 2, x - at - offsets

    return rows, (active * random.uniform(0.2, 1, count)) @ offsets


def _with_slope(function: Callable[[Array], tuple[float, Array]], at: Array, slope: Array) -> Function:
    """The function plus the linear one that gives it this gradient at ``at``."""
    tilt = slope - function(at)[1]

    def tilted(x: Array) -> tuple[Array, Array]:
        value, gradient = function(x)
        return np.array([value + tilt @ (x - at)]), (gradient + tilt)[None]

    return tilted


def soft_maximum(random: np.random.Generator, n: int) -> Planted:
    at, matrix = random.normal(size=n), random.normal(size=(2 * n, n))
    rows, slope = _balls(random, at)
    objective = _with_slope(lambda x: (logsumexp(matrix @ (x - at)), softmax(matrix @ (x - at)) @ matrix), at, slope)
    return Planted(objective, at, at + random.normal(size=n), rows)


def robust_fit(random: np.random.Generator, n: int) -> Planted:
    """From afar it looks like a sum of absolute values."""
    at, matrix, plane = random.normal(size=n), random.normal(size=(3 * n, n)), random.normal(size=(n // 3, n))

    def loss(x: Array) -> tuple[float, Array]:
        residuals = matrix @ (x - at)
        return np.hypot(1, residuals).mean(), residuals / np.hypot(1, residuals) @ matrix / len(matrix)

    objective = _with_slope(loss, at, 0.1 * plane.sum(axis=0))
    return Planted(objective, at, at + random.normal(size=n), equalities=lambda x: (plane @ (x - at), plane))


def budget(random: np.random.Generator, n: int) -> Planted:
    """The logarithms have their poles just beyond the bounds."""
    weights, costs = softmax(random.normal(size=n)), random.uniform(0.5, 2, n) / n
    return Planted(
        lambda x: (np.array([-weights @ np.log(x)]), -(weights / x)[None]),
        weights / costs,
        random.uniform(0.2, 2, n),
        lambda x: (np.array([costs @ x - 1]), costs[None]),
        lower=1e-4,
    )


def worst_case(random: np.random.Generator, n: int) -> Planted:
    """The largest of several quadratics."""
    at, count = random.normal(size=n), random.integers(2, 2 * n + 1)
    rows, slope = _balls(random, at)
    tied = np.arange(count) < random.integers(2, min(count, n) + 1)
    slopes, curvatures = random.normal(size=(count, n)), random.uniform(0.2, 2, (count, n))
    slopes += slope - slopes[tied].mean(axis=0)
    levels = ~tied * -random.uniform(0.1, 1, count)

    def objectives(x: Array) -> tuple[Array, Array]:
        return levels + slopes @ (x - at) + curvatures @ (x - at) ** 2 / 2, slopes + curvatures * (x - at)

    return Planted(objectives, at, at + random.normal(size=n), rows)


def ring(random: np.random.Generator, n: int) -> Planted:
    """Each of some quantities is at most the next, and the last at most the first. So all are equal."""
    at, mixing = random.normal(size=n), random.normal(size=(random.integers(2, n + 1), n))
    matrix, stiffness = mixing - np.roll(mixing, 1, axis=0), random.uniform(0.5, 2, n)
    slope = random.uniform(0, 1, len(matrix)) @ -matrix
    objective = _with_slope(lambda x: (stiffness @ np.cosh(x - at), stiffness * np.sinh(x - at)), at, slope)
    return Planted(objective, at, at + random.normal(size=n), lambda x: (matrix @ (x - at), matrix))


Family = Callable[[np.random.Generator, int], Planted]
FAMILIES = (soft_maximum, robust_fit, budget, worst_case, ring)


class Posed:
    """The problem of a seed, in the named disguises. A disguise draws the same numbers whatever the others are."""

    def __init__(self, seed: int, disguises: Collection[str], families: Sequence[Family] = FAMILIES) -> None:
        random = np.random.default_rng([1, seed])
        self.family = families[seed % len(families)]
        plain = self.plain = self.family(random, int(random.integers(2, 9)))
        n, self.disguises = plain.x0.size, disguises

        def factors(name: str, low: float, high: float, count: int) -> Array:
            return 10 ** (random.uniform(low, high, count) * (name in disguises))

        self.origin = ("origin" in disguises) * random.integers(-1, 2, n) * factors("origin", 2, 6, n)
        self.units, self._size = factors("units", -6, 6, n), factors("size", -6, 6, 1)
        self._row_sizes = factors("size", -3, 3, len(plain.inequalities(plain.x0)[0]))
        self._digits = random.integers(6, 9) * ("digits" in disguises)
        self._constant = ("constant" in disguises) * factors("constant", 0, 1 if self._digits else 6, 1)
        reach = 3 + np.abs(plain.x0 - plain.solution) if "box" in disguises else np.inf
        centre = np.nan_to_num(plain.solution, posinf=0.0)
        self._box = np.maximum(plain.lower, centre - reach), centre + reach
        self.x0, self.lower, self.upper = ((x + self.origin) * self.units for x in (plain.x0, *self._box))
        self.solution = (plain.solution + self.origin) * self.units
        self.points: set[bytes] = set()

    def objectives(self, y: Array) -> tuple[Array, Array]:
        values, jacobian = self.plain.objectives(self._visit(y))
        return self._printed(self._size * (values + self._constant)), self._size * jacobian / self.units

    def inequalities(self, y: Array) -> tuple[Array, Array]:
        values, jacobian = self.plain.inequalities(self._visit(y))
        rows = np.tile(np.arange(values.size), 1 + ("repeated" in self.disguises))
        values = self._printed(values + 2) - 2 if self._digits else values
        return (self._row_sizes * values)[rows], (self._row_sizes[:, None] * jacobian / self.units)[rows]

    def equalities(self, y: Array) -> tuple[Array, Array]:
        values, jacobian = self.plain.equalities(self._visit(y))
        return self._printed(values + 2) - 2 if self._digits else values, jacobian / self.units

    def is_solution(self, y: Array) -> bool:
        """To 1e-4 in the plain problem, plus 100 units of the last digit where values are rounded."""
        plain, x = self.plain, self._plain_x(y)
        least = plain.objectives(plain.solution)[0].max()
        rounding = 10.0 ** (3 - self._digits) * max(1, abs(least) + self._constant[0]) if self._digits else 0.0
        violation = np.concatenate((plain.inequalities(x)[0], np.abs(plain.equalities(x)[0]))).max(initial=0.0)
        return bool(plain.objectives(x)[0].max() - least <= 1e-4 + rounding and violation <= 1e-4)

    def _plain_x(self, y: Array) -> Array:
        return np.clip(np.ravel(y) / self.units - self.origin, *self._box)

    def _visit(self, y: Array) -> Array:
        self.points.add(np.asarray(y, float).tobytes())
        return self._plain_x(y)

    def _printed(self, values: Array) -> Array:
        return np.array([float(f"{value:.{self._digits - 1}e}") for value in values]) if self._digits else values
