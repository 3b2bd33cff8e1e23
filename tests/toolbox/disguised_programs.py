"""Programs with a planted minimum, posed under a far origin, odd units and huge bounds that stand for none."""

import itertools
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from fsqp.toolbox import intlinprog, linprog, lsqlin, quadprog

OFF = {"Display": "off"}


class Disguise(NamedTuple):
    """The solver's variables are (x + origin) / units."""

    origin: np.ndarray
    units: np.ndarray
    huge: float

    @classmethod
    def drawn(cls, random, n):
        is_far, is_odd, is_huge = random.random(3) < 0.6
        origin = is_far * 10 ** random.uniform(3, 10) * random.normal(size=n) * (random.random(n) < 0.8)
        units = 10 ** (is_odd * (random.uniform(-3, 3, n) + random.uniform(-4, 4)))
        huge = max(random.choice([1e10, 1e15, 1e20, 1e30]), 1e3 * np.abs((np.abs(origin) + 10) / units).max())
        return cls(origin, units, huge if is_huge else np.inf)

    def rows(self, A, b, factors):
        return A * self.units * factors[:, None], (b + A @ self.origin) * factors

    def bounds(self, lb, ub):
        return [np.clip((one + self.origin) / self.units, -self.huge, self.huge) for one in (lb, ub)]

    @property
    def accuracy(self):
        """The data that the solver gets are rounded at the size of the origin."""
        return 1e-7 + 1e-12 * np.abs(self.origin).max()


def planted(solver, seed):
    """The exit flag, and the error in the objective and the constraints as a multiple of what rounding excuses."""
    random = np.random.default_rng(seed)
    n, m = random.integers(2, 12, 2)
    disguise, form = Disguise.drawn(random, n), sparse.csr_array if seed % 2 else np.array
    origin, units, _ = disguise
    x, A, Aeq = random.normal(size=n), random.normal(size=(m, n)), random.normal(size=(random.integers(0, 2), n))
    is_active, side = random.random(m) < 0.4, random.integers(0, 6, n)
    b = A @ x + ~is_active * random.random(m)
    lb, ub = (
        np.select([side == 0, side == 2], [x, x - 1], -np.inf),
        np.select([side == 1, side == 3], [x, x + 2], np.inf),
    )
    pushes = ((side == 1) * 1.0 - (side == 0)) * random.integers(0, 3, n)
    g = -((is_active * random.integers(0, 3, m)) @ A + Aeq.sum(axis=0) + pushes)
    B, size = random.normal(size=(random.integers(1, 2 * n), n)) * (solver is not linprog), 10 ** random.uniform(-5, 5)
    z = x + origin
    objective = {
        linprog: [size * g * units],
        quadprog: [form(size * (B * units).T @ (B * units)), size * (g - B.T @ B @ z) * units],
        lsqlin: [form(size**0.5 * np.vstack([B, g]) * units), size**0.5 * np.append(B @ z, g @ z - 1)],
    }[solver]
    A_posed, b_posed = disguise.rows(A, b, 10 ** random.uniform(-4, 4, m))
    equalities = disguise.rows(Aeq, Aeq @ x, np.ones(len(Aeq)))
    found = solver(*objective, form(A_posed), b_posed, *equalities, *disguise.bounds(lb, ub), **OFF)
    if found.exitflag <= 0:
        return found.exitflag, 0.0
    move = found.x * units - z
    errors = abs(g @ move + np.sum((B @ move) ** 2) / 2), *(A @ (x + move) - b), *np.abs(Aeq @ move)
    return found.exitflag, max(errors) / disguise.accuracy


def at_odds(solver, seed):
    """The exit flag for rows that miss each other by 0.01."""
    random = np.random.default_rng(seed)
    n, m = random.integers(2, 10, 2)
    disguise = Disguise.drawn(random, n)
    A, b, weights = random.normal(size=(m, n)), random.normal(size=m), random.random(m)
    rows = disguise.rows(
        np.vstack([A, -weights @ A]), np.append(b, -weights @ b - 0.01), 10 ** random.uniform(-4, 4, m + 1)
    )
    B, f = random.normal(size=(n, n)) * disguise.units, random.normal(size=n)
    objective = {linprog: [f * disguise.units], quadprog: [B.T @ B, f * disguise.units], lsqlin: [B, f]}[solver]
    return solver(*objective, *rows, [], [], *disguise.bounds(np.full(n, -np.inf), np.full(n, np.inf)), **OFF).exitflag


def whole_numbers(seed):
    """The exit flag, and by how much the objective is above the least that trying every point gives."""
    random, points = np.random.default_rng(seed), np.array(list(itertools.product(range(4), repeat=4)))
    origin = np.round(10 ** random.uniform(2, 11) * random.normal(size=4))
    disguise = Disguise(origin, np.ones(4), random.choice([1e15, 1e20, np.inf]))
    A, b, f = random.integers(-50, 90, (3, 4)), random.integers(-30, 200, 3) + 0.5, random.normal(size=4)
    Aeq = random.integers(-50, 90, (seed % 2, 4))
    beq = Aeq @ random.choice(points)
    feasible = points[(points @ A.T <= b).all(axis=1) & (points @ Aeq.T == beq).all(axis=1)]
    # The box is given as rows, which leaves the bounds free to be huge.
    A, b = np.vstack([A, np.eye(4), -np.eye(4)]), np.concatenate((b, [3] * 4, [0] * 4))
    factors = 10 ** (random.uniform(-3, 3, 11) * (seed % 3 == 0))
    rows = *disguise.rows(A, b, factors), *disguise.rows(Aeq, beq, np.ones(seed % 2))
    found = intlinprog(f, range(1, 5), *rows, *disguise.bounds(np.full(4, -np.inf), np.full(4, np.inf)), **OFF)
    if not found.x.size:
        return found.exitflag, np.inf if feasible.size else 0.0
    is_feasible = (found.x - origin).tolist() in feasible.tolist()
    return found.exitflag, f @ (found.x - origin) - (feasible @ f).min() if is_feasible else np.inf


def fixed_charges(seed):
    """The same for x <= M y, where nothing but their costs bounds the x, and some of those are 0."""
    random = np.random.default_rng(seed)
    k, big, demand = random.integers(2, 6), 10.0 ** random.integers(6, 14), random.integers(5, 100)
    costs, charges = random.integers(seed % 2, 12, k), random.integers(5, 200, k)
    A = np.block([[np.eye(k), -big * np.eye(k)], [-np.ones(k), np.zeros(k)]])
    limits = [0] * k + [-demand], [], [], np.zeros(2 * k), [np.inf] * k + [1] * k
    found = intlinprog([*costs, *charges], range(k + 1, 2 * k + 1), A, *limits, **OFF)
    return found.exitflag, abs(found.fval - (demand * costs + charges).min()) if found.x.size else np.inf


def not_convex(seed):
    """The exit flag, and how far x is from a local minimum in a box with a corner cut off. One side is left open."""
    random = np.random.default_rng(seed)
    n = random.integers(2, 6)
    disguise, B, f = Disguise.drawn(random, n), random.normal(size=(n, n)), random.normal(size=n)
    origin, units, _ = disguise
    H, ub = B + B.T, np.append(np.inf, np.ones(n - 1))
    H[0, 0] = -abs(H[0, 0])
    rows = disguise.rows(np.ones((1, n)), np.array([n - 0.5]), np.ones(1))
    posed = H * units * units[:, None], (f - H @ origin) * units, *rows, [], [], *disguise.bounds(np.zeros(n), ub)
    found = quadprog(*posed, **OFF)
    if found.exitflag <= 0:
        return found.exitflag, 0.0
    x, corners = found.x * units - origin, np.array(list(itertools.product((0, 0.25, 0.5, 1), repeat=n)))
    moves = 0.03 * (corners[corners.sum(axis=1) <= n - 0.5] - x)
    descent = -(moves @ (H @ x + f) + np.maximum((moves @ H * moves).sum(axis=1), 0) / 2).min()
    return found.exitflag, max(descent, x.sum() - n + 0.5, -x.min()) / disguise.accuracy
