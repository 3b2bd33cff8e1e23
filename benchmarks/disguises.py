"""Easy problems as users pose them: rounded, noisy, or in physical units. Answers are judged on the originals."""

import csv
import os
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.judge import Tolerances, is_solved
from benchmarks.problems import DATA, OutOfTime, TestProblem, best_values
from benchmarks.solvers import OURS, PEERS, gateway, scipy_style
from benchmarks.tables import print_table
from fsqp._arrays import Array

SEEDS = (0, 1, 2)
SECONDS = 40
BLURRED = Tolerances(feasibility=1e-4, objective=1e-3, kkt=1e-3)
DISGUISES = {
    "differences": Tolerances(kkt=1e-4),
    "digits": BLURRED,
    "noise": BLURRED,
    "units": Tolerances(),
    "units-differences": Tolerances(kkt=1e-4),
}
SOLVERS: dict[str, Callable[..., Any]] = {
    "minimize": OURS["minimize"],
    "mode 100": partial(gateway, mode=100),
    "SLSQP": PEERS["SLSQP"],
    "COBYQA": lambda problem, gradients: scipy_style(problem, "COBYQA", {}, gradients=False),
}


class Disguised:
    """Stands in for a `TestProblem`, which goes on counting the points."""

    def __init__(self, original: TestProblem, disguise: str, seed: int) -> None:
        self._original, self._disguise, self._seed = original, disguise, seed
        random = np.random.default_rng(zlib.crc32(original.name.encode()) + seed)
        self.units = 10 ** random.uniform(-3, 3, original.x0.size) if "units" in disguise else np.ones(original.x0.size)
        # Another seed rounds the values in another unit.
        self._grid = random.uniform(1, 10) if seed else 1.0
        self.x0, self.lower, self.upper = (x / self.units for x in (original.x0, original.lower, original.upper))
        self.aub, self.aeq = original.aub * self.units, original.aeq * self.units
        self.bub, self.beq = original.bub, original.beq
        self.inequalities, self.equalities = original.inequalities, original.equalities
        self.fun, self.cub, self.ceq = (partial(self._value, f) for f in (original.fun, original.cub, original.ceq))
        self.grad, self.jcub, self.jceq = (
            partial(self._slope, f) for f in (original.grad, original.jcub, original.jceq)
        )

    def back(self, y: Array) -> Array:
        """The original's x. Rounding must not take it over a bound."""
        x, original = y * self.units, self._original
        return np.where((self.lower <= y) & (y <= self.upper), np.clip(x, original.lower, original.upper), x)

    def note(self, y: Array) -> None:
        self._original.note(self.back(y))

    def _slope(self, function: Callable[[Array], Array], y: Array) -> Array:
        return function(self.back(y)) * self.units

    def _value(self, function: Callable[[Array], Array], y: Array) -> Array:
        values = function(self.back(y))
        if self._disguise == "digits":
            rounded = [float(f"{value * self._grid:.6e}") / self._grid for value in np.ravel(values)]
            return np.reshape(rounded, np.shape(values))[()]
        if self._disguise == "noise":
            random = np.random.default_rng(zlib.crc32(np.asarray(y, float).tobytes()) + self._seed)
            return values * (1 + 1e-6 * random.uniform(-1, 1, np.shape(values)))
        return values


class Run(NamedTuple):
    disguise: str
    solver: str
    problem: str
    seed: int
    solved: bool
    claimed: bool
    points: int


def run_disguised(original: TestProblem, best: float, disguise: str, seed: int, solver: str) -> Run:
    posed = Disguised(original, disguise, seed)
    original.begin(SECONDS)
    try:
        with warnings.catch_warnings(action="ignore"):
            x, claimed, *_ = SOLVERS[solver](posed, gradients=disguise == "units")
    except Exception as error:
        # A peer's exception is its failure; ours would be a bug.
        if solver in OURS and not isinstance(error, OutOfTime):
            raise
        x, claimed = posed.x0 * np.nan, False
    points = len(original.points)
    original.begin(np.inf)
    solved = is_solved(original, posed.back(x), best, DISGUISES[disguise])
    return Run(disguise, solver, original.name, seed, solved, claimed, points)


def _seeds(disguise: str) -> tuple[int, ...]:
    return SEEDS[:1] if disguise == "differences" else SEEDS


def _all_runs(name: str, best: float) -> list[Run]:
    original = TestProblem(name)
    # COBYQA takes no gradients, so for it the two disguises of units are one.
    cases = [
        (disguise, solver) for disguise in DISGUISES for solver in SOLVERS if (disguise, solver) != ("units", "COBYQA")
    ]
    return [
        run_disguised(original, best, disguise, seed, solver) for disguise, solver in cases for seed in _seeds(disguise)
    ]


def report() -> None:
    best = best_values("hs")
    with open(DATA / "quick.csv", newline="") as file:
        names = [row["problem"] for row in csv.DictReader(file)]
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        runs = [run for batch in pool.map(_all_runs, names, map(best.get, names)) for run in batch]
    rows = []
    for disguise, solver in dict.fromkeys(run[:2] for run in runs):
        own = [run for run in runs if run[:2] == (disguise, solver)]
        solved = [run for run in own if run.solved]
        reported = [sum(run.claimed and run.seed == seed for run in solved) for seed in _seeds(disguise)]
        false = sum(run.claimed and not run.solved for run in own)
        points = f"{np.median([run.points for run in solved]):g}" if solved else ""
        rows.append([disguise, solver, f"{len(solved)} of {len(own)}", ", ".join(map(str, reported)), false, points])
    header = ["disguise", "solver", "solved", "and reported, by seed", "false successes", "points"]
    print_table(f"Disguises: {len(names)} problems", header, rows)
    for run in runs:
        if run.solver in OURS and not (run.solved and run.claimed):
            print(run)
