"""Problems with a known minimum in several disguises at once: how often is a wrong point reported as solved?"""

import os
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize

import fsqp
from benchmarks.planted import DISGUISES, Function, Posed
from benchmarks.tables import print_table
from fsqp._arrays import Array
from fsqp.toolbox import fmincon, fminimax

# The solver was tuned on seeds below 2,000.
SEEDS = range(10_000, 10_600)
# The chance of each disguise, and of exact gradients where the values are not rounded.
CHANCE = 0.4


class Answer(NamedTuple):
    x: Array
    claimed: bool
    noise: float = 0.0


def _scipy_rows(posed: Posed, exact: bool, extra: int = 0) -> list[dict[str, Any]]:
    """``extra`` variables follow the problem's own."""
    n = posed.x0.size

    def row(kind: str, function: Function) -> dict[str, Any]:
        jacobian = {"jac": lambda y: np.pad(-function(y[:n])[1], ((0, 0), (0, extra)))} if exact else {}
        return {"type": kind, "fun": lambda y: -function(y[:n])[0]} | jacobian

    kinds = ("ineq", posed.inequalities), ("eq", posed.equalities)
    return [row(kind, function) for kind, function in kinds if function(posed.x0)[0].size]


def by_minimize(posed: Posed, exact: bool) -> Answer:
    solve = fsqp.minimax if posed.objectives(posed.x0)[0].size > 1 else fsqp.minimize
    found = solve(
        lambda y: posed.objectives(y)[0],
        posed.x0,
        jac=(lambda y: posed.objectives(y)[1]) if exact else None,
        bounds=scipy.optimize.Bounds(posed.lower, posed.upper),
        constraints=_scipy_rows(posed, exact),
    )
    return Answer(found.x, found.success, found.noise + found.constr_noise.sum())


def by_toolbox(posed: Posed, exact: bool) -> Answer:
    def fun(y: Array) -> Any:
        values, jacobian = posed.objectives(y)
        return (values, jacobian.T) if exact else values

    def nonlcon(y: Array) -> tuple[Array, ...]:
        (c, of_c), (ceq, of_ceq) = posed.inequalities(y), posed.equalities(y)
        return (c, ceq, of_c.T, of_ceq.T) if exact else (c, ceq)

    solve = fminimax if posed.objectives(posed.x0)[0].size > 1 else fmincon
    options = {"Display": "off", "SpecifyObjectiveGradient": exact, "SpecifyConstraintGradient": exact}
    found = solve(fun, posed.x0, lb=posed.lower, ub=posed.upper, nonlcon=nonlcon, options=options)
    return Answer(found.x, found.exitflag > 0, found.output.noise)


def by_gateway(posed: Posed, exact: bool) -> Answer:
    def rows(y: Array, part: int) -> Array:
        return np.concatenate((posed.inequalities(y)[part], posed.equalities(y)[part]))

    nf, nineq, neq = (one(posed.x0)[0].size for one in (posed.objectives, posed.inequalities, posed.equalities))
    functions = lambda y, j: posed.objectives(y)[0][j - 1], lambda y, j: rows(y, 0)[j - 1]
    gradients = (lambda y, j: posed.objectives(y)[1][j - 1], lambda y, j: rows(y, 1)[j - 1]) if exact else ("", "")
    box = np.maximum(posed.lower, -1e20), np.minimum(posed.upper, 1e20)
    counts = nf, nineq, nineq, neq, neq
    found = fsqp.fsqp(
        100, 0, *functions, *gradients, *counts, 500, 0, 1e20, *box, posed.x0, 1e-8, 1e-8, full_output=True
    )
    return Answer(found.x, found.info == 0, found.details.noise)


def by_slsqp(posed: Posed, exact: bool) -> Answer:
    """Several objectives are posed in epigraph form."""
    n, first = posed.x0.size, posed.objectives(posed.x0)[0]
    extra = int(first.size > 1)
    rows = _scipy_rows(posed, exact, extra)
    if extra:
        jacobian = lambda y: np.column_stack((-posed.objectives(y[:n])[1], np.ones(first.size)))  # noqa: E731
        rows += [
            {"type": "ineq", "fun": lambda y: y[n] - posed.objectives(y[:n])[0]} | ({"jac": jacobian} if exact else {})
        ]

    def objective(y: Array) -> tuple[float, Array]:
        values, gradients = (y[n:], np.eye(1, n + 1, n)) if extra else posed.objectives(y)
        return values[0], gradients[0]

    found = scipy.optimize.minimize(
        objective if exact else lambda y: objective(y)[0],
        np.append(posed.x0, [first.max()] * extra),
        method="SLSQP",
        jac=exact or None,
        bounds=scipy.optimize.Bounds(
            np.append(posed.lower, [-np.inf] * extra), np.append(posed.upper, [np.inf] * extra)
        ),
        constraints=rows,
        options={"maxiter": 500, "ftol": 1e-10},
    )
    return Answer(found.x[:n], found.success)


SOLVERS: dict[str, Callable[[Posed, bool], Answer]] = {
    "minimize, minimax": by_minimize,
    "fmincon, fminimax": by_toolbox,
    "mode 100": by_gateway,
    "SLSQP": by_slsqp,
}


class Run(NamedTuple):
    name: str
    outcome: str
    is_falsely_noisy: bool
    points: int


def drawn_disguises(random: np.random.Generator) -> list[str]:
    return [name for name in DISGUISES if random.random() < CHANCE]


def run(seed: int, solver: str) -> Run:
    random = np.random.default_rng([2, seed])
    disguises = drawn_disguises(random)
    posed, exact = Posed(seed, disguises), random.random() < CHANCE and "digits" not in disguises
    name = f"{solver}: seed {seed}, {' '.join([posed.family.__name__, *disguises])}{' exact' * exact}"
    try:
        with warnings.catch_warnings(action="ignore"):
            x, claimed, noise = SOLVERS[solver](posed, exact)
    except (ValueError, ArithmeticError):
        return Run(name, "raised", False, len(posed.points))
    with np.errstate(all="ignore"):
        outcomes = ("solved", "unreported") if posed.is_solution(x) else ("false", "failed")
    return Run(name, outcomes[not claimed], noise > 0 and "digits" not in disguises, len(posed.points))


def report(seeds: range = SEEDS) -> None:
    rows, misses = [], []
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for solver in SOLVERS:
            runs = list(pool.map(run, seeds, [solver] * len(seeds), chunksize=10))
            counts, noisy = Counter(one.outcome for one in runs), sum(one.is_falsely_noisy for one in runs)
            points = np.median([one.points for one in runs if one.outcome == "solved"])
            failed = counts["failed"] + counts["raised"]
            rows.append([solver, counts["solved"], counts["false"], counts["unreported"], failed, noisy, f"{points:g}"])
            misses += [one for one in runs if solver != "SLSQP" and (one.outcome != "solved" or one.is_falsely_noisy)]
    header = ["solver", "solved and reported", "false successes", "solved, not reported", "failed"]
    print_table(f"Composed disguises: {len(seeds)} problems", [*header, "clean, called noisy", "points"], rows)
    for one in misses:
        print(one)
