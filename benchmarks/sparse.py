"""The sparse families and seeded power grids, beside CasADi's build of Ipopt. Both get CasADi's derivatives."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from scipy import sparse

import fsqp
from benchmarks.power_grids import power_grid
from benchmarks.sparse_families import FAMILIES, Smooth, SparseProblem
from benchmarks.tables import duration, print_table
from fsqp._arrays import Array

# The processor time that one run may take.
SECONDS = 30.0
ITERATIONS = 3000
# Each is a number of buses and a seed.
GRIDS = ((300, 0), (300, 1), (300, 2), (1000, 0), (1000, 1), (3000, 0))


class Run(NamedTuple):
    x: Array
    claimed: bool
    iterations: int
    # Processor time: in all, and outside the problem's functions.
    seconds: float
    own_seconds: float


class Timed:
    """A function with its derivatives. The time of each call is added to ``times``."""

    def __init__(self, function: Smooth, times: list[float]) -> None:
        self.size, self._function, self._times = function.size, function, times

    def __call__(self, x: Array) -> Array:
        return self._call(self._function, x)

    def __getattr__(self, derivative: str) -> Callable[..., Any]:
        return partial(self._call, getattr(self._function, derivative))

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        began, value = time.process_time(), function(*arguments)
        self._times.append(time.process_time() - began)
        return value


def ours(problem: SparseProblem, told: str) -> Run:
    times: list[float] = []
    nonlinear = [(Timed(function, times), *limits) for function, *limits in problem.nonlinear]
    arguments = replace(problem, objective=Timed(problem.objective, times), nonlinear=nonlinear).arguments(told)
    solve, began = fsqp.minimax if problem.objective.size > 1 else fsqp.minimize, time.process_time()
    result = solve(**arguments, maxiter=ITERATIONS, callback=lambda x: time.process_time() - began > SECONDS)
    seconds = time.process_time() - began
    return Run(result.x, result.success, result.nit, seconds, seconds - sum(times))


def ipopt(problem: SparseProblem, told: str) -> Run:
    """Its set-up is not timed. A minimax problem gets its level as a last variable."""
    x, cost = problem.objective.x, problem.objective.rows
    start, lower, upper = problem.x0, problem.bounds.lb, problem.bounds.ub
    rows = [(ca.DM(sparse.csc_matrix(one.A)) @ x, one.lb, one.ub) for one in problem.linear]
    rows += [(function.rows, low, high) for function, low, high in problem.nonlinear]
    if problem.objective.size > 1:
        level = ca.SX.sym("level")
        rows.append((cost - level, -np.inf, 0.0))
        x, cost, start = ca.vertcat(x, level), level, np.append(start, problem.objective(start).max())
        lower, upper = np.append(lower, -np.inf), np.append(upper, np.inf)
    limits = [[np.broadcast_to(limit, values.numel()) for limit in pair] for values, *pair in rows]
    low, high = np.hstack([np.empty((2, 0)), *limits])
    # By default Ipopt relaxes each bound by 1e-8 of its size, which would count as a violation.
    options = {"print_level": 0, "sb": "yes", "bound_relax_factor": 0.0, "max_iter": ITERATIONS}
    options |= {"max_cpu_time": SECONDS, "hessian_approximation": "exact" if told == "hessians" else "limited-memory"}
    settings = {"ipopt": options, "print_time": False, "record_time": True, "show_eval_warnings": False}
    solver = ca.nlpsol("peer", "ipopt", {"x": x, "f": cost, "g": ca.vertcat(*(one[0] for one in rows))}, settings)
    began = time.process_time()
    found = solver(x0=start, lbx=lower, ubx=upper, lbg=low, ubg=high)["x"].full().ravel()
    seconds, facts = time.process_time() - began, solver.stats()
    inside = sum(value for name, value in facts.items() if name.startswith("t_proc_nlp"))
    return Run(found[: problem.x0.size], facts["success"], facts["iter_count"], seconds, seconds - inside)


def verdicts(problem: SparseProblem, runs: list[Run]) -> list[str]:
    """Solved means reported, with no violation above 1e-6, and within 1e-5 of the best that any run has reached."""
    values = [problem.objective(run.x).max() if problem.violation(run.x) <= 1e-6 else np.inf for run in runs]
    goal = min(values) + 1e-5 * max(1.0, abs(min(values)))
    return [
        "failed" if not run.claimed else "" if value <= goal < np.inf else "infeasible" if value == np.inf else "higher"
        for run, value in zip(runs, values, strict=True)
    ]


def table(
    title: str, problems: Iterable[tuple[str, SparseProblem]], solvers: dict[str, Callable[[SparseProblem], Run]]
) -> None:
    """The first solver's times are compared with the last one's."""
    rows, ratios = [], []
    for name, problem in problems:
        runs = [solve(problem) for solve in solvers.values()]
        faults = verdicts(problem, runs)
        cells = [
            f"{duration(run.own_seconds)}, {run.iterations} it." + (fault and f" ({fault})")
            for run, fault in zip(runs, faults, strict=True)
        ]
        is_fair = not (faults[0] or faults[-1])
        ratios += [(runs[0].own_seconds / runs[-1].own_seconds, runs[0].seconds / runs[-1].seconds)] * is_fair
        rows.append([name, *cells, *([f"{one:.2g}" for one in ratios[-1]] if is_fair else ["", ""])])
    for name, pair in (("geometric mean", np.exp(np.log(ratios).mean(axis=0))), ("worst", np.max(ratios, axis=0))):
        rows.append([name, *[""] * len(solvers), *(f"{one:.2g}" for one in pair)])
    print_table(title, ["problem", *solvers, "ratio", "with functions"], rows)


def families(n: int) -> Iterable[tuple[str, SparseProblem]]:
    return ((name, family(n)) for name, family in FAMILIES.items())


def report() -> None:
    exact = {"fsqp": partial(ours, told="hessians"), "Ipopt": partial(ipopt, told="hessians")}
    # The first run of each would pay for loading its modules.
    for solve in exact.values():
        solve(power_grid(50))
    table("Power grids", ((f"{buses:,} buses, seed {seed}", power_grid(buses, seed)) for buses, seed in GRIDS), exact)
    for n in (10_000, 1_000):
        table(f"Sparse problems with Hessians, n = {n:,}", families(n), exact)
    first_order = {
        "fsqp, Jacobians": partial(ours, told="jacobians"),
        "fsqp, constraints' values only": partial(ours, told="values"),
        "Ipopt, limited memory": partial(ipopt, told="jacobians"),
    }
    table("Sparse problems without Hessians, n = 1,000", families(1_000), first_order)
