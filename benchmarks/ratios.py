"""The families, as ratios to SLSQP in the same run."""

import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds

import fsqp
from benchmarks.drawn import Drawn
from benchmarks.families import SETS
from benchmarks.judge import Tolerances, is_solved
from benchmarks.solvers import ITERATIONS, Answer, constraint_objects, slsqp_with_dicts
from benchmarks.tables import print_table

# The solver's constants were tuned on seeds below 200.
SEEDS = (201, 202, 203)
# The solvers take up to this many turns, while those last less than this together. Each one's least time counts.
TURNS = 7
SECONDS = 1.0


class Run(NamedTuple):
    answer: Answer
    points: int
    seconds: float


def ours(problem: Drawn) -> Answer:
    limits = {"bounds": Bounds(problem.lower, problem.upper), "constraints": constraint_objects(problem)}
    if problem.count == 1:
        result = fsqp.minimize(problem.fun, problem.x0, jac=problem.grad, maxiter=ITERATIONS, **limits)
    else:
        result = fsqp.minimax(problem.values, problem.x0, jac=problem.slopes, absolute=problem.absolute, **limits)
    return Answer(result.x, result.success, result.nit, result.status)


def peer(problem: Drawn) -> Answer:
    answer = slsqp_with_dicts(problem.epigraph() if problem.count > 1 else problem)
    return answer._replace(x=answer.x[: problem.x0.size])


def _timed(solver: Callable[[Drawn], Answer], problem: Drawn) -> Run:
    problem.begin()
    start = time.thread_time()
    with warnings.catch_warnings(action="ignore"):
        answer = solver(problem)
    return Run(answer, len(problem.points), time.thread_time() - start - problem.function_time)


def _in_turns(problem: Drawn) -> list[Run]:
    """Our run and the peer's."""
    turns: list[list[Run]] = []
    began = time.thread_time()
    while not turns or (len(turns) < TURNS and time.thread_time() - began < SECONDS):
        turns.append([_timed(solver, problem) for solver in (ours, peer)])
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True)]


def verdicts(problem: Drawn, answers: list[Answer]) -> list[bool]:
    """Solved means as low as any feasible answer, or a KKT point."""
    posed = problem.epigraph() if problem.count > 1 else problem
    points = [np.append(one.x, problem.fun(one.x))[: posed.x0.size] for one in answers]
    best = min((posed.fun(x) for x in points if is_solved(posed, x, np.inf)), default=np.inf)
    return [is_solved(posed, x, best, Tolerances(least_size=0.0)) for x in points]


def _row(name: str, pairs: list[tuple[list[Run], list[bool]]]) -> list[object]:
    """The ratios are over the problems that both have solved."""
    counts = [sum(solved[k] and (k or runs[k].answer.claimed) for runs, solved in pairs) for k in (0, 1)]
    false = sum(runs[0].answer.claimed and not solved[0] for runs, solved in pairs)
    ratios = np.array([np.divide(runs[0][1:], runs[1][1:]) for runs, solved in pairs if all(solved)])
    means, worsts = np.exp(np.log(ratios).mean(axis=0)), ratios.max(axis=0)
    return [
        name,
        len(pairs),
        *counts,
        false,
        *(f"{mean:.2f}, {worst:.1f}" for mean, worst in zip(means, worsts, strict=True)),
    ]


def report() -> None:
    header = ["family", "problems", "fsqp", "SLSQP", "false successes", "points: mean, worst", "own time: mean, worst"]
    for name, (families, count) in SETS.items():
        rows, everything = [], []
        for number, family in enumerate(families):
            pairs = []
            for problem in (family(np.random.default_rng([seed, number, i])) for seed in SEEDS for i in range(count)):
                runs = _in_turns(problem)
                pairs.append((runs, verdicts(problem, [run.answer for run in runs])))
            rows.append(_row(family.__name__.replace("_", " "), pairs))
            everything += pairs
        print_table(f"{name} families", header, [*rows, _row("all", everything)])
