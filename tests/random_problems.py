"""Seeded problems with every kind of constraint, and functions that watch where they are called."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from support import gateway

import fsqp


class RandomProblem:
    def __init__(self, seed, equalities=True, strict=False):
        """With ``strict`` an objective raises outside the inequalities."""
        rng = np.random.default_rng(seed)
        self.n = n = int(rng.integers(3, 8))
        self.nf = int(rng.choice([1, 1, 3]))
        self.absolute = bool(rng.random() < 0.25)
        self.nineqn, linear = int(rng.integers(0, 4)), int(rng.integers(0, 4))
        self.neqn, linear_equalities = int(rng.integers(0, 2)) * equalities, int(rng.integers(0, 2))
        self.nineq, self.neq = self.nineqn + linear, self.neqn + linear_equalities
        inside = rng.normal(size=n)
        self.lower = np.where(rng.random(n) < 0.6, inside - rng.random(n), -np.inf)
        self.upper = np.where(rng.random(n) < 0.6, inside + rng.random(n), np.inf)
        self.x0 = inside + rng.normal(size=n) * rng.choice([0, 2])
        self.strict = strict
        self._targets, self._weights = inside + 2 * rng.normal(size=(self.nf, n)), rng.uniform(0.3, 3, (self.nf, n))
        self._signs = rng.choice([-1, 1], self.nf) if self.absolute else np.ones(self.nf)
        count = self.nineq + self.neq
        self.is_linear = np.repeat([False, True, False, True], [self.nineqn, linear, self.neqn, linear_equalities])
        self._slopes = rng.normal(size=(count, n))
        self._curvatures = rng.uniform(0.1, 1, (count, n)) * ~self.is_linear[:, None]
        self._curvatures[self.nineq :] *= rng.choice([-0.3, 0.3])
        self._levels = np.zeros(count)
        self._levels = self.constraints(inside) + rng.random(count) * (np.arange(count) < self.nineq)

    def constraints(self, x):
        assert ((self.lower <= x) & (x <= self.upper)).all(), "a call left the bounds"
        return self._slopes @ x + self._curvatures @ x**2 - self._levels

    def jacobian(self, x):
        return self._slopes + 2 * self._curvatures * x

    def objectives(self, x):
        g = self.constraints(x)
        if self.strict:
            assert (g[: self.nineqn] <= 0).all(), "an objective was called outside a nonlinear inequality"
            assert (g[self.nineqn : self.nineq] <= 1e-13).all(), "an objective was called outside a linear inequality"
        return self._signs * ((self._weights * (x - self._targets) ** 2).sum(axis=1) + np.sin(x).sum() + self.n)

    def gradients(self, x):
        return self._signs[:, None] * (2 * self._weights * (x - self._targets) + np.cos(x))

    def assert_feasible(self, x):
        g = self.constraints(x)
        assert (g[: self.nineqn] <= 0).all()
        assert (g[self.nineqn : self.nineq] <= 1e-13).all()
        assert (np.abs(g[self.nineq + self.neqn :]) <= 1e-13).all()

    def gateway(self, mode, gradob=True, gradcn=True, **changes):
        return gateway(
            lambda x, j: self.objectives(x)[j - 1],
            self.x0,
            constr=lambda x, j: self.constraints(x)[j - 1],
            gradob=(lambda x, j: self.gradients(x)[j - 1]) if gradob else "",
            gradcn=(lambda x, j: self.jacobian(x)[j - 1]) if gradcn else "",
            mode=mode + self.absolute,
            bl=self.lower,
            bu=self.upper,
            **{name: getattr(self, name) for name in ("nf", "nineqn", "nineq", "neqn", "neq")} | changes,
        )

    def minimax(self, jac=None, **options):
        floor = np.where(np.arange(self._levels.size) < self.nineq, -np.inf, 0)
        linear, curved = self.is_linear, ~self.is_linear
        constraints = [
            NonlinearConstraint(
                lambda x: self.constraints(x)[curved], floor[curved], 0, jac or (lambda x: self.jacobian(x)[curved])
            ),
            LinearConstraint(self._slopes[linear], (floor + self._levels)[linear], self._levels[linear]),
        ]
        bounds = Bounds(self.lower, self.upper)
        return fsqp.minimax(
            self.objectives, self.x0, (), jac or self.gradients, bounds, constraints, absolute=self.absolute, **options
        )
