"""Sparse problems of any size, with exact derivatives from CasADi.

The chain, cam, rocket, torsion and steering problems are from COPS (Dolan, Moré and Munson), the cart pole from Kelly
(SIAM Review, 2017), the beam from Vanderplaats, and the chained Rosenbrock problem from Lukšan and Vlček.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from fsqp._arrays import Array

INF = np.inf


def compiled(inputs: list[ca.SX], output: ca.SX) -> Callable[..., Any]:
    """A function that gives this matrix as a sparse one."""
    function = ca.Function("f", inputs, [ca.vertcat(ca.SX(0, 1), output.T.nz[:]).reshape((-1, 1))])
    starts, columns = map(np.array, output.T.sparsity().get_ccs())
    buffer, evaluate = function.buffer()

    def call(*arguments: Any) -> sparse.csr_array:
        arrays, data = [np.ascontiguousarray(one, dtype=float) for one in arguments], np.empty(columns.size)
        for k, array in enumerate(arrays):
            buffer.set_arg(k, memoryview(array))
        buffer.set_res(0, memoryview(data))
        evaluate()
        return sparse.csr_array((data, columns, starts), output.shape)

    return call


class Smooth:
    """Some functions of x, with their Jacobian and the Hessian of their weighted sum."""

    def __init__(self, x: ca.SX, rows: ca.SX) -> None:
        self.x, self.rows, self.size = x, rows, rows.numel()
        self._values = ca.Function("f", [x], [ca.densify(rows)]).buffer()

    def __call__(self, x: Array) -> Array:
        (buffer, evaluate), x, values = self._values, np.ascontiguousarray(x, dtype=float), np.empty(self.size)
        buffer.set_arg(0, memoryview(x))
        buffer.set_res(0, memoryview(values))
        evaluate()
        return values

    @cached_property
    def jac(self) -> Callable[[Array], sparse.csr_array]:
        return compiled([self.x], ca.jacobian(self.rows, self.x))

    @cached_property
    def hess(self) -> Callable[[Array, Array], sparse.csr_array]:
        weights = ca.SX.sym("w", self.size)
        return compiled([self.x, weights], ca.hessian(ca.dot(weights, self.rows), self.x)[0])


@dataclass
class SparseProblem:
    # Several objectives make a minimax problem.
    objective: Smooth
    x0: Array
    bounds: Bounds
    linear: list[LinearConstraint]
    nonlinear: list[tuple[Smooth, Any, Any]]

    def arguments(self, told: str) -> dict[str, Any]:
        """For `minimize` or `minimax`. ``told`` is hessians, jacobians, patterns, values or nothing.

        The objective's gradient is given in all but the last case.
        """
        objective, is_minimax = self.objective, self.objective.size > 1
        rows: list[Any] = list(self.linear)
        for function, lower, upper in self.nonlinear:
            more: dict[str, Any] = {"jac": function.jac} if told in ("hessians", "jacobians") else {}
            if told == "hessians":
                more["hess"] = function.hess
            if told == "patterns":
                more["finite_diff_jac_sparsity"] = structure(function.jac(self.x0))
            rows.append(NonlinearConstraint(function, lower, upper, **more))
        found = {"fun": objective, "x0": self.x0, "bounds": self.bounds, "constraints": rows}
        if told != "nothing":
            jac = objective.jac
            found["jac"] = jac if is_minimax else lambda x: jac(x).toarray()[0]
        if told == "hessians":
            hess = objective.hess
            found["hess"] = hess if is_minimax else lambda x: hess(x, np.ones(1))
        return found

    def violation(self, x: Array) -> float:
        rows = [(x, self.bounds.lb, self.bounds.ub), *((one.A @ x, one.lb, one.ub) for one in self.linear)]
        rows += [(function(x), lower, upper) for function, lower, upper in self.nonlinear]
        return max(np.maximum(lower - values, values - upper).max(initial=0.0) for values, lower, upper in rows)


def structure(matrix: sparse.csr_array) -> sparse.csr_array:
    """1 for each stored entry, even one that is 0."""
    return sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)


class Builder:
    def __init__(self) -> None:
        self._symbols: list[ca.SX] = []
        self._numbers: list[Array] = []
        self._rows: list[tuple[ca.SX, Any, Any]] = []

    def variable(self, count: int, start: Any, lower: Any = -INF, upper: Any = INF, ends: Any = (None, None)) -> ca.SX:
        """``ends`` fixes the first entry and the last."""
        numbers = np.array([np.broadcast_to(one, count) for one in (start, lower, upper)], dtype=float)
        for place, value in zip((0, -1), ends, strict=True):
            if value is not None:
                numbers[:, place] = value
        self._symbols.append(ca.SX.sym("x", count))
        self._numbers.append(numbers)
        return self._symbols[-1]

    def require(self, rows: ca.SX, lower: Any = -INF, upper: Any = INF) -> None:
        self._rows.append((rows, lower, upper))

    def integrate(self, states: list[ca.SX], rates: list[ca.SX], step: Any) -> None:
        """By the trapezoidal rule."""
        defects = [ca.diff(s) - step / 2 * (r[1:] + r[:-1]) for s, r in zip(states, rates, strict=True)]
        self.require(ca.vertcat(*defects), 0, 0)

    def minimise(self, objective: ca.SX) -> SparseProblem:
        x, (start, lower, upper) = ca.vertcat(*self._symbols), np.hstack(self._numbers)
        problem = SparseProblem(Smooth(x, objective), np.clip(start, lower, upper), Bounds(lower, upper), [], [])
        for rows, low, high in self._rows:
            function = Smooth(x, rows)
            if ca.is_linear(rows, x):
                offset = function(0 * start)
                problem.linear.append(LinearConstraint(function.jac(start), low - offset, high - offset))
            else:
                problem.nonlinear.append((function, low, high))
        return problem


def integral(values: ca.SX, step: float) -> ca.SX:
    return step * (ca.sum1(values) - (values[0] + values[-1]) / 2)


def chain(n: int) -> SparseProblem:
    """A hanging chain. Its length is a dense row."""
    b, t = Builder(), np.linspace(0, 1, n // 2)
    y, slope = b.variable(t.size, 8 * t * (t / 2 - 0.25) + 1, ends=(1, 3)), b.variable(t.size, 8 * (t - 0.25))
    stretch = ca.sqrt(1 + slope**2)
    b.integrate([y], [slope], t[1])
    b.require(integral(stretch, t[1]), 4, 4)
    return b.minimise(integral(y * stretch, t[1]))


def cam(n: int) -> SparseProblem:
    """The convex cam of largest area. The rows for convexity are tiny, and nearly dependent."""
    b, angle = Builder(), 2 * np.pi / (5 * (n + 1))
    r = b.variable(n, 1.5, 1, 2)
    every = ca.vertcat(1, 1, r, 2, r[-1])
    before, at, after = every[:-2], every[1:-1], every[2:]
    b.require(2 * np.cos(angle) * before * after - at * (before + after), upper=0)
    b.require(ca.diff(every[1:-1]), -1.5 * angle, 1.5 * angle)
    return b.minimise(-np.pi / n * ca.sum1(r))


def rocket(n: int) -> SparseProblem:
    """Goddard's rocket, with a singular arc. The final time is a dense column."""
    b, t = Builder(), np.linspace(0, 1, n // 4)
    h, v = b.variable(t.size, 1, 1, ends=(1, None)), b.variable(t.size, t * (1 - t), 0, ends=(0, None))
    mass, thrust = b.variable(t.size, 1 - 0.4 * t, 0.6, 1, ends=(1, 0.6)), b.variable(t.size, 1.75, 0, 3.5)
    drag = 310 * v**2 * ca.exp(-500 * (h - 1))
    b.integrate([h, v, mass], [v, (thrust - drag) / mass - h**-2, -2 * thrust], b.variable(1, 1, 0) * t[1])
    return b.minimise(-h[-1])


def torsion(n: int) -> SparseProblem:
    """Elastic-plastic torsion on a square, with bounds only."""
    b, t = Builder(), np.linspace(0, 1, round(n**0.5))
    depth = np.minimum.outer(*[np.minimum(t, t[::-1])] * 2).ravel()
    v = b.variable(depth.size, depth, -depth, depth).reshape((t.size, t.size))
    return b.minimise((ca.sumsqr(ca.diff(v, 1, 0)) + ca.sumsqr(ca.diff(v, 1, 1))) / 2 - 5 * t[1] ** 2 * ca.sum(v))


def cartpole(n: int) -> SparseProblem:
    """Swing a pole up in 2 s with the least squared force."""
    b, t = Builder(), np.linspace(0, 1, n // 5)
    place, angle = b.variable(t.size, t, -2, 2, ends=(0, 1)), b.variable(t.size, np.pi * t, ends=(0, np.pi))
    speed, spin = (b.variable(t.size, 0, ends=(0, 0)) for _ in range(2))
    force, sin, cos = b.variable(t.size, 0, -20, 20), ca.sin(angle), ca.cos(angle)
    push, mass = 0.15 * sin * spin**2 + force, 1 + 0.3 * sin**2
    rates = [speed, spin, (push + 0.3 * 9.81 * cos * sin) / mass, -(push * cos + 1.3 * 9.81 * sin) / (0.5 * mass)]
    b.integrate([place, angle, speed, spin], rates, 2 * t[1])
    return b.minimise(integral(force**2, 2 * t[1]))


def beam(n: int) -> SparseProblem:
    """The lightest stepped cantilever, from an infeasible start. The tip's deflection is a dense row."""
    b, count = Builder(), n // 2
    width, height = b.variable(count, 5, 1, 100), b.variable(count, 40, 5, 100)
    arm = np.linspace(500, 0, count + 1)
    b.require(6 * 5e4 / 14000 * arm[:-1] / (width * height**2), upper=1)
    b.require(ca.sum1(-0.004 * np.diff(arm**3) / (width * height**3)), upper=1)
    b.require(height - 20 * width, upper=0)
    return b.minimise(0.05 / count * ca.dot(width, height))


def peak(n: int) -> SparseProblem:
    """Minimax: bring Van der Pol's oscillator to rest in 5 s, with the least peak of u^2 + v^2."""
    b, t = Builder(), np.linspace(0, 1, n // 3)
    y, v, u = b.variable(t.size, 1 - t, ends=(1, 0)), b.variable(t.size, 0, ends=(0, 0)), b.variable(t.size, 0)
    b.integrate([y, v], [v, (1 - y**2) * v - y + u], 5 * t[1])
    return b.minimise(u**2 + v**2)


def steering(n: int) -> SparseProblem:
    """Steer a particle to a given height and velocity in the least time."""
    b, t = Builder(), np.linspace(0, 1, n // 5)
    x, y = b.variable(t.size, 0, ends=(0, None)), b.variable(t.size, 5 * t, ends=(0, 5))
    u, v = b.variable(t.size, 45 * t, ends=(0, 45)), b.variable(t.size, 0, ends=(0, 0))
    angle, time = b.variable(t.size, 0, -np.pi / 2, np.pi / 2), b.variable(1, 1, 0)
    b.integrate([x, y, u, v], [u, v, 100 * ca.cos(angle), 100 * ca.sin(angle)], time * t[1])
    return b.minimise(time)


def rope(n: int) -> SparseProblem:
    """A rope over a round post: nonconvex inequalities, from a start that breaks them."""
    b, t = Builder(), np.linspace(0, 1, n // 2)
    x, y = b.variable(t.size, t, ends=(0, 1)), b.variable(t.size, -0.1 * np.sin(np.pi * t), ends=(0, 0))
    b.require((ca.diff(x) ** 2 + ca.diff(y) ** 2) / (1.3 * t[1]) ** 2, upper=1)
    b.require((x - 0.4) ** 2 + (y + 0.25) ** 2, lower=0.04)
    return b.minimise(integral(y, t[1]))


def rosenbrock(n: int) -> SparseProblem:
    """The chained Rosenbrock function, under trigonometric and exponential equalities."""
    b = Builder()
    x = b.variable(n, np.resize([-1.2, 1], n))
    p, q, r = x[:-2], x[1:-1], x[2:]
    b.require(3 * q**3 + 2 * r + ca.sin(q - r) * ca.sin(q + r) + 4 * q - p * ca.exp(p - q), 8, 8)
    return b.minimise(100 * ca.sumsqr(x[:-1] ** 2 - x[1:]) + ca.sumsqr(x[:-1] - 1))


def transport(n: int) -> SparseProblem:
    """Shipping at a convex cost. The supplies just meet the demands, so the rows are dependent."""
    b, count, random = Builder(), round(n**0.5), np.random.default_rng(0)
    flow, supply = b.variable(count**2, 0, 0), random.uniform(1, 9, count)
    table = flow.reshape((count, count))
    b.require(ca.sum2(table), supply, supply)
    b.require(ca.sum1(table).T, supply[::-1], supply[::-1])
    return b.minimise(ca.dot(random.uniform(1, 9, count**2), flow) + 0.1 * ca.sum1(flow**3))


FAMILIES = {
    family.__name__: family
    for family in (chain, cam, rocket, torsion, cartpole, beam, peak, steering, rope, rosenbrock, transport)
}
