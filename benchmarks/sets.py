"""Every solver on every problem of a test set."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.judge import Tolerances, is_solved
from benchmarks.problems import OutOfTime, TestProblem
from benchmarks.solvers import OURS_WITH_DIFFERENCES, PEERS, SOLVERS, Answer


class Run(NamedTuple):
    problem: str
    solver: str
    solved: bool
    claimed: bool
    # -1 for a run that was cut off or that raised.
    status: int
    iterations: int
    points: int
    outside: int
    # Without the time spent in the problem's functions.
    seconds: float


def run_problem(name: str, best: float, solvers: list[str], seconds: float) -> list[Run]:
    problem = TestProblem(name)
    runs = []
    for solver in solvers:
        differences = solver in OURS_WITH_DIFFERENCES
        # A gradient by differences costs n calls, and the limit is meant for the solver, not for S2MPJ.
        problem.begin(seconds * (5 if differences else 1))
        start = time.perf_counter()
        try:
            with warnings.catch_warnings(action="ignore"):
                answer = SOLVERS[solver](problem)
        except Exception as error:
            # A peer's exception is its failure; ours would be a bug.
            if not (solver in PEERS or isinstance(error, OutOfTime)):
                raise
            answer = Answer(np.full(problem.x0.size, np.nan), False, 0, -1)
        cost = len(problem.points), problem.outside, time.perf_counter() - start - problem.function_time
        problem.begin(np.inf)
        solved = is_solved(problem, answer.x, best, Tolerances(kkt=1e-4 if differences else 1e-5))
        runs.append(Run(name, solver, solved, answer.claimed, answer.status, answer.iterations, *cost))
    return runs


def run_set(best: dict[str, float], solvers: list[str], seconds: float, processes: int) -> list[Run]:
    with ProcessPoolExecutor(processes) as pool:
        batches = pool.map(partial(run_problem, solvers=solvers, seconds=seconds), best, best.values())
        return [run for batch in batches for run in batch]
