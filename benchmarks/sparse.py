"""The sparse families beside Ipopt. Both solvers call the same functions."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

import fsqp
from benchmarks.sparse_families import FAMILIES, SparseProblem, structure
from benchmarks.tables import duration, print_table
from fsqp._arrays import Array

# The processor time that one run may take.
SECONDS = 30.0
ITERATIONS = 3000


class Run(NamedTuple):
    x: Array
    claimed: bool
    iterations: int
    seconds: float


def ours(problem: SparseProblem, told: str) -> Run:
    arguments, solve = problem.arguments(told), fsqp.minimax if problem.objective.size > 1 else fsqp.minimize
    began = time.process_time()
    result = solve(**arguments, maxiter=ITERATIONS, callback=lambda x: time.process_time() - began > SECONDS)
    return Run(result.x, result.success, result.nit, time.process_time() - began)


class ForIpopt:
    """The problem in cyipopt's form. A minimax problem gets its level as a last variable."""

    def __init__(self, problem: SparseProblem) -> None:
        self._problem, self._n, self._is_minimax = problem, problem.x0.size, problem.objective.size > 1
        rows = problem.nonlinear + [(problem.objective, -np.inf, 0.0)] * self._is_minimax
        self._functions = [function for function, _, _ in rows]
        limits = [(one.lb, one.ub) for one in problem.linear]
        limits += [(np.full(function.size, lower), np.full(function.size, upper)) for function, lower, upper in rows]
        self.limits = np.hstack([np.empty((2, 0)), *limits])
        self.start = np.append(problem.x0, [problem.objective(problem.x0).max()] * self._is_minimax)
        self.bounds = np.hstack(([problem.bounds.lb, problem.bounds.ub], [[-np.inf], [np.inf]]))[:, : self.start.size]
        self._level = np.zeros(self.limits.shape[1])
        self._level[self._level.size - problem.objective.size * self._is_minimax :] = -1.0
        blocks = [sparse.csr_array((0, self._n)), *map(structure, self._jacobians(problem.x0))]
        stack, levels = sparse.vstack(blocks, "csr").tocoo(), np.flatnonzero(self._level)
        self._entries = np.append(stack.row, levels), np.append(stack.col, np.full(levels.size, self._n))
        hessians = [one.hess(problem.x0, np.ones(one.size)) for one in (problem.objective, *self._functions)]
        self._lower = sparse.tril(sum(map(structure, hessians))).nonzero()
        problem.objective.jac(problem.x0)
        self.iterations, self.began = 0, time.process_time()

    def objective(self, v: Array) -> float:
        return v[-1] if self._is_minimax else self._problem.objective(v)[0]

    def gradient(self, v: Array) -> Array:
        return np.eye(1, v.size, self._n)[0] if self._is_minimax else self._problem.objective.jac(v).toarray()[0]

    def constraints(self, v: Array) -> Array:
        x = v[: self._n]
        values = [one.A @ x for one in self._problem.linear] + [function(x) for function in self._functions]
        return np.concatenate([x[:0], *values]) + self._level * v[-1]

    def jacobianstructure(self) -> tuple[Array, Array]:
        return self._entries

    def jacobian(self, v: Array) -> Array:
        return np.concatenate([*(one.data for one in self._jacobians(v[: self._n])), self._level[self._level < 0]])

    def hessianstructure(self) -> tuple[Array, Array]:
        return self._lower

    def hessian(self, v: Array, multipliers: Array, weight: float) -> Array:
        x, start = v[: self._n], sum(one.A.shape[0] for one in self._problem.linear)
        parts = [] if self._is_minimax else [self._problem.objective.hess(x, [weight])]
        parts += [one.hess(x, multipliers[start : (start := start + one.size)]) for one in self._functions]
        return sum(parts[1:], parts[0])[self._lower]

    def intermediate(self, mode: int, iteration: int, *rest: float) -> bool:
        self.iterations = iteration
        return time.process_time() - self.began < SECONDS

    def _jacobians(self, x: Array) -> list[sparse.csr_array]:
        return [one.A for one in self._problem.linear] + [function.jac(x) for function in self._functions]


def ipopt(problem: SparseProblem, told: str) -> Run:
    import cyipopt

    form = ForIpopt(problem)
    solver = cyipopt.Problem(form.start.size, form.limits.shape[1], form, *form.bounds, *form.limits)
    # By default Ipopt relaxes each bound by 1e-8 of its size, which would count as a violation.
    options = {"print_level": 0, "sb": "yes", "bound_relax_factor": 0.0, "max_iter": ITERATIONS}
    options["hessian_approximation"] = "exact" if told == "hessians" else "limited-memory"
    for name, value in options.items():
        solver.add_option(name, value)
    v, info = solver.solve(form.start)
    return Run(v[: problem.x0.size], info["status"] in (0, 1), form.iterations, time.process_time() - form.began)


def verdicts(problem: SparseProblem, runs: list[Run]) -> list[str]:
    """Solved means reported, with no violation above 1e-6, and within 1e-5 of the best that any run has reached."""
    values = [problem.objective(run.x).max() if problem.violation(run.x) <= 1e-6 else np.inf for run in runs]
    goal = min(values) + 1e-5 * max(1.0, abs(min(values)))
    return [
        "failed" if not run.claimed else "" if value <= goal < np.inf else "infeasible" if value == np.inf else "higher"
        for run, value in zip(runs, values, strict=True)
    ]


def table(title: str, n: int, solvers: dict[str, Callable[[SparseProblem], Run]]) -> None:
    """The first solver's time is compared with the last one's."""
    rows, ratios = [], []
    for name, family in FAMILIES.items():
        problem = family(n)
        runs = [solve(problem) for solve in solvers.values()]
        faults = verdicts(problem, runs)
        cells = [
            f"{duration(run.seconds)}, {run.iterations} it." + (fault and f" ({fault})")
            for run, fault in zip(runs, faults, strict=True)
        ]
        is_fair = not (faults[0] or faults[-1])
        ratios += [runs[0].seconds / runs[-1].seconds] * is_fair
        rows.append([name, *cells, f"{ratios[-1]:.2g}" if is_fair else ""])
    rows.append(["geometric mean", *[""] * len(solvers), f"{np.exp(np.log(ratios).mean()):.2g}"])
    print_table(f"{title}, n = {n:,}", ["family", *solvers, "ratio"], rows)


def report() -> None:
    exact = {"fsqp": partial(ours, told="hessians"), "Ipopt": partial(ipopt, told="hessians")}
    table("Sparse problems with Hessians", 10_000, exact)
    first_order = {
        "fsqp, Jacobians": partial(ours, told="jacobians"),
        "fsqp, constraints' values only": partial(ours, told="values"),
        "Ipopt, limited memory": partial(ipopt, told="jacobians"),
    }
    table("Sparse problems without Hessians", 1_000, first_order)
