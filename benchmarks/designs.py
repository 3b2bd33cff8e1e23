"""Design problems with no gradients, solved as engineers solve them: from cold, again, and after the load changes.

One simulation gives the cost and every limit. All are scaled by hand, so that SLSQP has a fair chance.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
from numpy.random import Generator

import fsqp
from benchmarks.tables import print_table
from fsqp._arrays import Array

# The solver was tuned on seeds 0 and 1.
SEEDS = range(100, 106)
# Two answers are the same if their costs agree to this part.
AGREEMENT = 1e-5
CHANGED_LOAD = 1.01
TASKS = ("from cold", "from its answer", "load + 1%", "load + 1%, warm_start")


class Design(NamedTuple):
    # From the variables and the load to the cost, and to the limits as values that must not be positive.
    simulate: Callable[[Array, float], tuple[float, Array]]
    x0: Array
    bounds: list[tuple[float, float]]


def pipes(random: Generator) -> Design:
    """The diameters of a branching water main, which must keep the pressure up at every tap."""
    n = int(random.integers(8, 22))
    feeds = np.eye(n)
    for pipe in range(1, n):
        feeds[pipe] += feeds[random.integers(max(0, pipe - 3), pipe)]
    lengths, flows = random.uniform(0.5, 1.5, n), random.uniform(0.5, 1.5, n) @ feeds / n

    def simulate(x: Array, load: float) -> tuple[float, Array]:
        losses = feeds @ (lengths * (load * flows) ** 1.85 / x**4.87)
        return lengths @ x**1.4 / n, np.append(losses / 2 - 1, load * flows / x**2 / 1.5 - 1)

    return Design(simulate, np.full(n, 1.5), [(0.1, 3)] * n)


def reactors(random: Generator) -> Design:
    """The temperatures of a cascade of tanks, in which the product that is wanted goes on to react to waste."""
    n, activation = int(random.integers(5, 15)), random.uniform(1.6, 2.4)

    def simulate(x: Array, load: float) -> tuple[float, Array]:
        feed, product, heats = 1.0, 0.0, []
        for temperature in x:
            forming, wasting = 2 * load * np.exp(temperature) / n, 0.6 * np.exp(activation * temperature) / n
            feed /= 1 + forming
            product = (product + forming * feed) / (1 + wasting)
            heats.append(n * forming * feed / 1.6 - 1)
        return 1 - product + 0.02 * n * (np.diff(x) ** 2).sum(), np.append(heats, feed / 0.15 - 1)

    return Design(simulate, np.full(n, 0.3), [(-2, 2)] * n)


def storeys(random: Generator) -> Design:
    """The stiffnesses of a building's storeys, under limits on its first frequency and on each storey's drift."""
    n = int(random.integers(5, 16))
    masses, drifts = random.uniform(0.7, 1.3, n) / n, np.eye(n) - np.eye(n, k=-1)
    shears = np.cumsum(np.linspace(1, 0.3, n))[::-1] / n

    def simulate(x: Array, load: float) -> tuple[float, Array]:
        stiffness = drifts.T * (n * x) @ drifts / np.sqrt(np.outer(masses, masses))
        return np.mean(x + 0.2 * x**2), np.append(
            1 - np.linalg.eigvalsh(stiffness)[0] / (1.6 * load), shears / x / 1.1 - 1
        )

    return Design(simulate, np.full(n, 1.8), [(0.05, 4)] * n)


def suspension(random: Generator) -> Design:
    """A car's spring, damper and tyre, for comfort over a range of frequencies, with a limit on the travel."""
    wheel, s = random.uniform(0.08, 0.15), 1j * np.geomspace(0.3, 15, 40)

    def simulate(x: Array, load: float) -> tuple[float, Array]:
        strut, tyre = x[0] + x[1] * s, 10 * x[2]
        axle = tyre / (wheel * s**2 + tyre + strut - strut**2 / (load * s**2 + strut))
        body = axle * strut / (load * s**2 + strut)
        return np.mean(np.abs(s * body) ** 2), np.append(np.abs(body - axle) / 1.4 - 1, 0.7 * load / x[0] - 1)

    return Design(simulate, np.array([1.0, 1.0, 1.0]), [(0.2, 4), (0.1, 4), (0.6, 2)])


def heating(random: Generator) -> Design:
    """A day's heating of a house that also loses heat by radiation, at a tariff that changes by the hour."""
    n = int(random.integers(10, 25))
    hours = np.linspace(0, 2 * np.pi, n)
    tariff, outside = 1 + 0.5 * np.sin(hours + random.uniform(0, 6)), 0.3 * np.sin(hours - 2)

    def simulate(x: Array, load: float) -> tuple[float, Array]:
        room, rooms = 1.05, []
        for power, air in zip(x, outside, strict=True):
            room += 3 / n * (power - load * (room - air) - 0.1 * room**4)
            rooms.append(room)
        return np.mean(tariff * (x + 0.3 * x**2)), np.append(1 - np.array(rooms), np.array(rooms) / 1.25 - 1)

    return Design(simulate, np.full(n, 1.3), [(0, 3)] * n)


def calibration(random: Generator) -> Design:
    """The rates and amounts of two decays and an oscillation, from measurements. No limit is active."""
    times, true = np.linspace(0, 4, 60), random.uniform(0.8, 1.25, 6)

    def response(x: Array) -> Array:
        return x[0] * np.exp(-4 * x[1] * times) + x[2] * np.exp(-x[3] * times / 3) + x[4] * np.sin(2 * x[5] * times) / 3

    measured = response(true) + 0.05 * random.normal(size=times.size)

    def simulate(x: Array, load: float) -> tuple[float, Array]:
        return ((response(x) - load * measured) ** 2).sum(), np.array([x[0] + x[2] - 5])

    return Design(simulate, np.ones(6), [(0.1, 4)] * 6)


FAMILIES = (pipes, reactors, storeys, suspension, heating, calibration)


def solve(design: Design, x0: Array, load: float = 1.0, method: Any = fsqp.minimize, **options: Any) -> tuple[Any, int]:
    """The result, and the number of simulations."""
    seen: dict[bytes, tuple[float, Array]] = {}

    def simulate(x: Array) -> tuple[float, Array]:
        if x.tobytes() not in seen:
            seen[x.tobytes()] = design.simulate(x, load)
        return seen[x.tobytes()]

    limits = {"type": "ineq", "fun": lambda x: -simulate(x)[1]}
    options |= {"ftol": 1e-9, "maxiter": 500} if method == "SLSQP" else {}
    with warnings.catch_warnings(action="ignore"):
        result = scipy.optimize.minimize(
            lambda x: simulate(x)[0], x0, method=method, bounds=design.bounds, constraints=limits, options=options
        )
    return result, len(seen)


def ratios(design: Design) -> list[float | None]:
    """Our simulations over SLSQP's for each task. It is None unless we succeed, and both find the same answer."""
    ours, peer = solve(design, design.x0), solve(design, design.x0, method="SLSQP")
    peer_changed = solve(design, peer[0].x, CHANGED_LOAD, "SLSQP")
    pairs = [
        (ours, peer),
        (solve(design, ours[0].x), solve(design, peer[0].x, method="SLSQP")),
        (solve(design, ours[0].x, CHANGED_LOAD), peer_changed),
        (solve(design, ours[0].x, CHANGED_LOAD, warm_start=ours[0]), peer_changed),
    ]
    return [
        count / peer_count if one.success and abs(one.fun - other.fun) <= AGREEMENT * abs(other.fun) else None
        for (one, count), (other, peer_count) in pairs
    ]


def report(seeds: range = SEEDS) -> None:
    found: dict[str, list[list[float | None]]] = defaultdict(list)
    for number, family in enumerate(FAMILIES):
        found[family.__name__] = [ratios(family(np.random.default_rng([seed, number]))) for seed in seeds]
    found["all"] = [one for runs in found.values() for one in runs]
    rows = [[name, len(runs), *map(_summary, zip(*runs, strict=True))] for name, runs in found.items()]
    print_table("Designs: simulations over SLSQP's, mean and worst", ["family", "problems", *TASKS], rows)


def _summary(column: tuple[float | None, ...]) -> str:
    fair = [ratio for ratio in column if ratio is not None]
    left_out = f" ({len(column) - len(fair)} left out)" if len(fair) < len(column) else ""
    return (f"{np.exp(np.log(fair).mean()):.2f}, {max(fair):.1f}" if fair else "") + left_out
