"""The planted problems from the starts, and with the bounds, that users' habits give. The minimum stays the same."""

import os
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

import numpy as np
from numpy.random import Generator

from benchmarks.composed import CHANCE, SOLVERS, drawn_disguises
from benchmarks.planted import Posed
from benchmarks.tables import print_table
from fsqp._arrays import Array, Mask

# The solver was tuned on seeds below 2,000.
SEEDS = range(20_000, 20_150)
OURS = [name for name in SOLVERS if name != "SLSQP"]


def _some(posed: Posed, random: Generator) -> Mask:
    return random.random(posed.x0.size) < 0.6


def _lengths(posed: Posed, random: Generator, least: float, most: float) -> Array:
    """Between these powers of ten of each variable's unit."""
    return posed.units * 10 ** random.uniform(least, most, posed.x0.size)


def _start_at(posed: Posed, x: Array, variables: Mask | bool = True) -> None:
    posed.x0 = np.clip(np.where(variables, x, posed.x0), posed.lower, posed.upper)


def _enclose(posed: Posed, lower: Array, upper: Array, variables: Mask) -> None:
    """Add those of these bounds that cut off neither the start nor the answer."""
    lowest, highest = np.minimum(posed.x0, posed.solution), np.maximum(posed.x0, posed.solution)
    posed.lower = np.where(variables & (lower <= lowest), np.maximum(posed.lower, lower), posed.lower)
    posed.upper = np.where(variables & (upper >= highest), np.minimum(posed.upper, upper), posed.upper)


def tiny_entries(posed: Posed, random: Generator) -> None:
    """What an earlier computation left almost at 0."""
    tiny = random.choice((-1, 1), posed.x0.size) * _lengths(posed, random, -60, -6)
    _start_at(posed, tiny, _some(posed, random) & (posed.origin == 0))


def near_the_answer(posed: Posed, random: Generator) -> None:
    _start_at(posed, posed.solution + random.normal(size=posed.x0.size) * _lengths(posed, random, -9, -2))


def partly_the_answer(posed: Posed, random: Generator) -> None:
    _start_at(posed, posed.solution, _some(posed, random))


def bounds_by_the_start(posed: Posed, random: Generator) -> None:
    gaps = _lengths(posed, random, -14, -3) * _some(posed, random)
    _enclose(posed, posed.x0 - gaps, posed.x0 + gaps, _some(posed, random))


def bounds_by_the_answer(posed: Posed, random: Generator) -> None:
    gaps = _lengths(posed, random, -12, -2)
    _enclose(posed, posed.solution - gaps, posed.solution + gaps, _some(posed, random))


def huge_bounds(posed: Posed, random: Generator) -> None:
    """A large number that stands for no bound."""
    huge = np.full(posed.x0.size, 10.0 ** random.choice((14, 19, 30, 300)))
    _enclose(posed, -huge, huge, huge > 0)


Habit = Callable[[Posed, Generator], None]
HABITS: tuple[Habit, ...] = (
    tiny_entries,
    near_the_answer,
    partly_the_answer,
    bounds_by_the_start,
    bounds_by_the_answer,
    huge_bounds,
)


def run(seed: int, solver: str, habit: Habit | None) -> str:
    """The outcome. With no habit, the run starts from the solver's own answer, and must not move it."""
    random = np.random.default_rng([4, seed])
    disguises = drawn_disguises(random)
    posed, exact = Posed(seed, disguises), random.random() < CHANCE and "digits" not in disguises
    with warnings.catch_warnings(action="ignore"):
        try:
            if habit:
                habit(posed, random)
            else:
                posed.x0 = np.ravel(SOLVERS[solver](posed, exact).x)
            x, claimed, _ = SOLVERS[solver](posed, exact)
        except (ValueError, ArithmeticError):
            return "failed"
        if not claimed:
            return "failed"
        return (
            "false" if not posed.is_solution(x) else "solved" if habit or (np.ravel(x) == posed.x0).all() else "moved"
        )


def report(seeds: range = SEEDS) -> None:
    rows = []
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for habit in (*HABITS, None):
            counts = [Counter(pool.map(run, seeds, repeat(solver), repeat(habit), chunksize=10)) for solver in OURS]
            name = habit.__name__.replace("_", " ") if habit else "its own answer, unmoved"
            rows.append(
                [
                    name,
                    *(one["solved"] for one in counts),
                    *(sum(one[key] for one in counts) for key in ("false", "moved")),
                ]
            )
    print_table(f"Starts: solved of {len(seeds)}", ["habit", *OURS, "false successes", "solved, but moved"], rows)
