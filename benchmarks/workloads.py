"""The timed problems: vector functions with exact gradients, for us and for SLSQP."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

import fsqp
from benchmarks.solvers import ITERATIONS
from fsqp._arrays import Array


class Workload(NamedTuple):
    name: str
    optimum: float
    ours: Callable[[], OptimizeResult]
    peer: Callable[[], OptimizeResult]


def _slsqp(*arguments: Any, **keywords: Any) -> OptimizeResult:
    return scipy.optimize.minimize(
        *arguments, **keywords, method="SLSQP", options={"ftol": 1e-10, "maxiter": ITERATIONS}
    )


def _same_call(name: str, optimum: float, *arguments: Any, **keywords: Any) -> Workload:
    return Workload(
        name, optimum, partial(fsqp.minimize, *arguments, **keywords), partial(_slsqp, *arguments, **keywords)
    )


def small(as_dicts: bool = False) -> Workload:
    """SLSQP works on dicts and pairs, and spends part of its time converting anything else."""

    def objective(x: Array) -> float:
        return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]

    def gradient(x: Array) -> Array:
        total = x[0] + x[1] + x[2]
        return np.array([x[3] * (x[0] + total), x[0] * x[3], x[0] * x[3] + 1, x[0] * total])

    product = {"type": "ineq", "fun": lambda x: np.prod(x) - 25, "jac": lambda x: np.prod(x) / x}
    sphere = {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x}
    limits: dict[str, Any] = {"bounds": [(1, 5)] * 4, "constraints": [product, sphere]}
    if not as_dicts:
        rows = [NonlinearConstraint(one["fun"], 0, top, one["jac"]) for one, top in ((product, np.inf), (sphere, 0))]
        limits = {"bounds": Bounds(np.ones(4), np.full(4, 5)), "constraints": rows}
    name = f"HS71, as {'dicts' if as_dicts else 'constraint objects'}"
    return _same_call(name, 17.0140173, objective, np.array([1.0, 5.0, 5.0, 1.0]), jac=gradient, **limits)


def chain(n: int) -> Workload:
    i = np.arange(1, n + 1)
    weights, targets, links = 1 + i / n, 2 + np.sin(i), np.arange(n - 1)

    def jacobian(x: Array) -> Array:
        rows = np.zeros((n - 1, n))
        rows[links, links], rows[links, links + 1] = -2 * x[:-1], -2 * x[1:]
        return rows

    return _same_call(
        f"chain, n = {n}",
        {200: 307.498355, 500: 771.638202}.get(n, np.nan),
        lambda x: weights @ (x - targets) ** 2 + 0.1 * (x**4).sum(),
        np.zeros(n),
        jac=lambda x: 2 * weights * (x - targets) + 0.4 * x**3,
        constraints={"type": "ineq", "fun": lambda x: 4 - x[:-1] ** 2 - x[1:] ** 2, "jac": jacobian},
    )


def many_objectives(m: int, n: int = 20) -> Workload:
    sines = np.sin(np.radians(np.linspace(3, 90, m)))
    fixed_part = 1 + 2 * np.cos((n + 1) * np.pi * sines)

    def lobes(x: Array) -> Array:
        return (fixed_part + 2 * np.cos(2 * np.pi * np.outer(sines, x)).sum(axis=1)) / (2 * n + 3)

    def slopes(x: Array) -> Array:
        return (-4 * np.pi / (2 * n + 3)) * sines[:, None] * np.sin(2 * np.pi * np.outer(sines, x))

    gaps = np.eye(n + 1, n) - np.eye(n + 1, n, -1)
    least_gaps = np.append(np.full(n, 0.425), 0.425 - (n + 1) / 2)
    start = np.arange(1, n + 1) / 2

    # SLSQP has no minimax, so it minimises a level that lies above every lobe and its negative.
    def room(z: Array) -> Array:
        values = lobes(z[:n])
        return np.concatenate((z[n] - values, z[n] + values))

    def room_slopes(z: Array) -> Array:
        rows = slopes(z[:n])
        return np.column_stack((np.concatenate((-rows, rows)), np.ones(2 * m)))

    def peer() -> OptimizeResult:
        spacing = LinearConstraint(np.column_stack((gaps, np.zeros(n + 1))), least_gaps)
        return _slsqp(
            lambda z: z[n],
            np.append(start, np.abs(lobes(start)).max()),
            jac=lambda z: np.eye(n + 1)[n],
            constraints=[{"type": "ineq", "fun": room, "jac": room_slopes}, spacing],
        )

    ours = partial(
        fsqp.minimax, lobes, start, jac=slopes, constraints=LinearConstraint(gaps, least_gaps), absolute=True
    )
    optimum = {(2000, 20): 0.104564224}.get((m, n), np.nan)
    return Workload(f"antenna, {n} elements, {m:,} lobes", optimum, ours, peer)
