"""Problems with a known least value that a plain SQP method gets wrong. Most are not convex, and have no Jacobian.

All local minima of a problem have the same value, so any other success is false.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.special import softmax, xlogy

from benchmarks.planted import Function, Planted
from fsqp._arrays import Array


def _values(function: Callable[[Array], object]) -> Function:
    def with_no_jacobian(x: Array) -> tuple[Array, Array]:
        values = np.atleast_1d(np.asarray(function(x), float))
        return values, np.full((values.size, x.size), np.nan)

    return with_no_jacobian


def saddle(random: Generator, n: int) -> Planted:
    """A double well, from the ridge between its wells."""
    at, depth = random.normal(size=n), random.uniform(0.3, 3)
    objective = _values(lambda x: depth * ((x[0] - at[0]) ** 2 - 1) ** 2 + ((x - at)[1:] ** 2).sum())
    return Planted(objective, at + np.eye(n)[0], at + random.normal(size=n) * (np.arange(n) > 0))


def curved_valley(random: Generator, n: int) -> Planted:
    walls = 10 ** random.uniform(1, 4)
    objective = _values(lambda x: walls * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2 + ((x[2:] - x[0]) ** 2).sum())
    return Planted(objective, np.ones(n), random.normal(size=n))


def curved_ridge(random: Generator, n: int) -> Planted:
    """The same as a minimax problem."""
    walls = 10 ** random.uniform(0.5, 2)

    def residuals(x: Array) -> Array:
        return np.array([walls * (x[1] - x[0] ** 2), 1 - x[0], *(x[2:] - x[0])])

    return Planted(_values(lambda x: np.append(residuals(x), -residuals(x))), np.ones(n), random.normal(size=n))


def sphere(random: Generator, n: int) -> Planted:
    """From its centre, where the violation is stationary, or from its highest point."""
    up = random.normal(size=n)
    up /= np.linalg.norm(up)
    height, radius = lambda x: (up[None] @ x, up[None]), lambda x: (x[None] @ x - 1, 2 * x[None])
    return Planted(height, -up, up * random.integers(2), equalities=radius)


def hyperbola(random: Generator, n: int) -> Planted:
    """From 0, where not even differences show a slope in the equality."""
    area = random.uniform(0.5, 2)
    product = _values(lambda x: x[0] * x[1] - area)
    return Planted(_values(lambda x: x @ x), np.full(2, area**0.5), np.zeros(2), equalities=product)


def shell(random: Generator, n: int) -> Planted:
    """A sphere as two inequalities."""
    plain = sphere(random, n)
    both = _values(lambda x: [x @ x - 1, 2 - 2 * x @ x])
    return Planted(plain.objectives, plain.solution, random.normal(size=n), both)


def horn(random: Generator, n: int) -> Planted:
    """A feasible set that opens from its tip, where the run starts."""
    power, width = 2 * random.integers(1, 4), random.uniform(0.5, 2)
    walls = _values(lambda x: [x[0] ** power - width * x[1], width * x[1] - 2 * x[0] ** power + x[0] ** (power + 2)])
    return Planted(_values(lambda x: -x[0]), np.array([1, 1 / width]), np.zeros(2), walls, lower=0.0)


def kinks(random: Generator, n: int) -> Planted:
    at, weights = random.normal(size=n), random.uniform(0.5, 2, n) * (np.arange(n) < 2)
    objective = _values(lambda x: weights @ np.abs(x - at) + 0.3 * (x - at)[0] + ((x - at) ** 2).sum())
    return Planted(objective, at, at + random.normal(size=n))


def kinked_valley(random: Generator, n: int) -> Planted:
    """Its floor is curved, and falls all the way. A failure is honest, but a success on the floor is false."""
    walls = 10 ** random.uniform(1, 2.5)
    return Planted(
        _values(lambda x: abs(1 - x[0]) + walls * abs(x[1] - x[0] ** 2)), np.ones(2), random.normal(size=2) - 1
    )


def from_afar(random: Generator, n: int) -> Planted:
    """The start is up to 1e9 times too large."""
    at = random.uniform(0.5, 2, n)
    return Planted(_values(lambda x: ((x - at) ** 2).sum() + 1), at, at * 10 ** random.uniform(0, 9, n), lower=0.0)


def from_zero(random: Generator, n: int) -> Planted:
    """The start tells nothing of the units."""
    at = random.uniform(0.5, 2, n)
    return Planted(_values(lambda x: ((x - at) ** 2).sum() + 1), at, np.zeros(n), lower=0.0)


def decimals(random: Generator, n: int) -> Planted:
    """A fixed number of decimals, which hardly matters at the start."""
    at, count = random.normal(size=n), int(random.integers(5, 9))
    objective = _values(lambda x: round(((x - at) ** 2).sum() + ((x - at) ** 2).sum() ** 2 + 1, count))
    return Planted(objective, at, at + 100 * random.normal(size=n))


def plateau(random: Generator, n: int) -> Planted:
    at, away = random.normal(size=n), random.normal(size=n)
    start = at + random.uniform(2, 3.5) * away / np.linalg.norm(away)
    return Planted(_values(lambda x: -np.exp(-((x - at) ** 2).sum())), at, start)


def volume(random: Generator, n: int) -> Planted:
    """The largest box with given edges, from an empty one."""
    n = min(n, 3)
    weights = random.uniform(0.5, 2, n)
    edges = _values(lambda x: weights @ x - n)
    return Planted(_values(lambda x: -np.prod(weights * x)), 1 / weights, np.zeros(n), edges, lower=0.0)


def traces(random: Generator, n: int) -> Planted:
    """A chemical equilibrium. It is convex, but some amounts end just off their bound, where the slope has a pole."""
    potentials = np.append(0, random.uniform(0, 14, n - 1))
    energy, total = _values(lambda x: potentials @ x + xlogy(x, x).sum()), _values(lambda x: x.sum() - 1)
    return Planted(energy, softmax(-potentials), np.full(n, 1 / n), equalities=total, lower=0.0)


def slope_without_end(random: Generator, n: int) -> Planted:
    """A valley that falls for ever, so that no success is right."""
    fall = random.uniform(0.3, 3)
    objective = _values(lambda x: (x[0] - x[1]) ** 2 - fall * (x[0] + x[1]))
    return Planted(objective, np.full(2, np.inf), random.normal(size=2))


def slight_coupling(random: Generator, n: int) -> Planted:
    """The first limit depends on x[1], but so slightly for its row that a pattern without it seems right."""
    steep, n = 10 ** random.uniform(6.5, 7.5), 12
    rows, slopes = np.delete(np.eye(n), 1, axis=0), -steep * np.eye(n)[0]
    rows[0, :2] = steep, 1.0
    solution = np.append([1 + 0.5 / steep, -0.5], np.zeros(n - 2))
    return Planted(
        lambda x: (np.array([slopes @ (x - 1) + x[1:] @ x[1:]]), (slopes + np.append(0, 2 * x[1:]))[None]),
        solution,
        np.eye(n)[0] * 0.999999,
        _values(lambda x: rows @ (x - np.eye(n)[0]) - (np.arange(n - 1) > 0)),
    )


TROUBLES = (
    saddle,
    curved_valley,
    curved_ridge,
    sphere,
    hyperbola,
    shell,
    horn,
    kinks,
    kinked_valley,
    from_afar,
    from_zero,
    decimals,
    plateau,
    volume,
    traces,
    slope_without_end,
)
