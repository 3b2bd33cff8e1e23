"""linprog, intlinprog, quadprog and lsqlin from Python: planted answers in many units, and each exit flag."""

import itertools

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sparse
from support import close

from fsqp.toolbox import intlinprog, linprog, lsqlin, optimoptions, quadprog

pytestmark = pytest.mark.filterwarnings("error")
OFF = {"Display": "off"}


@pytest.mark.parametrize("solver", [linprog, quadprog, lsqlin])
def test_a_planted_minimum_is_found_in_any_units(solver):
    """Some active constraints have multipliers of 0, an equality is repeated, and H may be singular."""
    for seed in range(40):
        random = np.random.default_rng(seed)
        n, m = random.integers(2, 20, 2)
        x, A, Aeq = random.normal(size=n), random.normal(size=(m, n)), random.normal(size=n) * [[1], [2]]
        is_active, side = random.random(m) < 0.5, random.integers(0, 4, n)
        b = A @ x + ~is_active * random.random(m)
        lb, ub = np.where(side == 0, x, -np.inf), np.where(side == 1, x, x + 2)
        pushes = ((side == 1) * 1.0 - (side == 0)) * random.integers(0, 3, n)
        g = -((is_active * random.integers(0, 3, m)) @ A + Aeq[0] + pushes)
        B = random.normal(size=(random.integers(1, 2 * n), n)) * (solver is not linprog)
        units, rows = 10 ** random.uniform(-3, 3, n) * 10 ** random.uniform(-6, 6), 10 ** random.uniform(-6, 6, m)
        size, form = 10 ** random.uniform(-8, 8), sparse.csr_array if seed % 2 else np.array
        objective = {
            linprog: [size * g * units],
            quadprog: [form(size * (B * units).T @ (B * units)), size * (g - B.T @ B @ x) * units],
            lsqlin: [form(size**0.5 * np.vstack([B, g]) * units), size**0.5 * np.append(B @ x, g @ x - 1)],
        }[solver]
        constraints = form(A * units * rows[:, None]), b * rows, Aeq * units, Aeq @ x, lb / units, ub / units
        found = solver(*objective, *constraints, **OFF)
        assert found.exitflag == 1, seed
        move, multipliers = found.x * units - x, found.lambda_
        assert abs(g @ move + np.sum((B @ move) ** 2) / 2) < 1e-7, seed
        assert (A @ (x + move) - b).max() < 1e-7 and np.abs(Aeq @ move).max() < 1e-7, seed
        gradient = g + B.T @ B @ move + (solver is lsqlin) * g * (g @ move)
        forces = (multipliers.ineqlin * rows) @ A + multipliers.eqlin @ Aeq
        close(gradient + (forces + (multipliers.upper - multipliers.lower) / units) / size, 0, 1e-5)


def test_infeasible_and_unbounded_are_told_in_any_units():
    for seed in range(20):
        random = np.random.default_rng(seed)
        n, m = random.integers(2, 12, 2)
        units, rows = 10 ** random.uniform(-4, 4, n), 10 ** random.uniform(-5, 5, m + 1)
        A, B, f = random.normal(size=(m, n)), random.normal(size=(n - 1, n)), random.normal(size=n)
        b, weights, H = random.normal(size=m), random.random(m), (B * units).T @ (B * units)
        at_odds = np.vstack([A, -weights @ A]) * units * rows[:, None], np.append(b, -weights @ b - 1e-3) * rows
        assert linprog(f * units, *at_odds, **OFF)[:3] == (pytest.approx([]), pytest.approx([]), -2)
        assert quadprog(H, f * units, *at_odds, **OFF).exitflag == lsqlin(B * units, f[1:], *at_odds, **OFF)[3] == -2
        flat = np.linalg.svd(B)[2][-1]
        A *= np.sign(A @ flat * (f @ flat))[:, None]
        open_ended = A * units * rows[:m, None], rows[:m]
        assert linprog(f * units, *open_ended, **OFF).exitflag == quadprog(H, f * units, *open_ended, **OFF)[2] == -3


def test_degenerate_sparse_programs_whose_entries_span_six_orders():
    for seed in range(15):
        random = np.random.default_rng(seed)
        Aeq = sparse.random_array((200, 400), density=0.012, rng=random).tocsr()
        Aeq.data = random.choice([-1, 1], Aeq.nnz) * 10 ** random.uniform(-3, 3, Aeq.nnz)
        x = 10 ** random.uniform(-2, 4, 400) * (random.random(400) < 0.4)
        f = random.normal(size=200) @ Aeq + 10 ** random.uniform(-3, 3, 400) * (x == 0) * (random.random(400) < 0.7)
        found = linprog(f, [], [], Aeq, Aeq @ x, np.zeros(400), **OFF)
        assert found.exitflag == 1 and abs(found.fval - f @ x) < 1e-9 * np.abs(f) @ x, seed


def test_numbers_that_the_engines_would_take_for_zero_or_infinity():
    close(linprog([-1, 0], [1e-10, 1], 1, lb=[0, 0], **OFF).x / 1e10, [1, 0], 1e-12)
    assert linprog(-1, lb=0, ub=1e21, **OFF).x == 1e21
    close(linprog([1e9, 1e-4, 2e-4], Aeq=[1, 1, 1], beq=1, lb=[0, 0, 0], **OFF).x, [0, 1, 0], 0)
    assert quadprog([[1, 0], [0, 0]], [1, 1e-9], **OFF).exitflag == -3
    found = linprog([-1, -2], [[1, 0], [1, 1]], [np.inf, 1], lb=[0, 0], **OFF)
    close([*found.x, *found.lambda_.ineqlin], [0, 1, 0, 2], 0)


@pytest.mark.parametrize("solver", [linprog, quadprog, lsqlin])
def test_limits_and_output_functions(solver):
    A = np.random.default_rng(0).random((12, 20))
    objective = {linprog: [-A.sum(0)], quadprog: [np.eye(20), -A.sum(0)], lsqlin: [np.eye(20), A.sum(0)]}[solver]
    arguments, states = (*objective, A, A.sum(1), [], [], np.zeros(20)), []
    found = solver(*arguments, options=optimoptions(solver, MaxIter=1, **OFF))
    assert found.exitflag == 0 and "MaxIterations" in found.output.message
    assert solver(*arguments, OutputFcn=lambda *_: True, **OFF).exitflag == -1
    assert solver(*arguments, OutputFcn=lambda x, values, state: states.append(state), **OFF).exitflag == 1
    assert states == ["init", "iter", "done"]


def test_a_dict_stands_for_all_and_an_old_x0_is_ignored():
    close(linprog({"f": [1, 1], "Aineq": [-1, -2], "bineq": -2, "lb": [0, 0], "options": OFF}).x, [0, 1], 0)
    close(linprog([1, 1], [-1, -2], -2, [], [], [0, 0], [], [5, 5], OFF).x, [0, 1], 0)
    close(intlinprog({"f": [1, 1], "intcon": 2, "lb": [0.5, 0.5], "options": OFF}).x, [0.5, 1], 0)
    close(quadprog({"H": 2, "f": -4, "options": OFF}).x, [2], 1e-12)
    close(lsqlin({"C": [1, 1], "d": [1, 3], "options": OFF}).x, [2], 1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linprog([1, 1], [[1, 2, 3]], 1), "A must be 1 by 2"),
        (lambda: linprog([1, 1], Aeq=sparse.csr_array([[1, np.nan]]), beq=1), "Aeq must not hold NaN"),
        (lambda: linprog([]), "f must not be empty"),
        (lambda: intlinprog([1, 1], [0]), "intcon must hold numbers of variables, from 1 to 2"),
        (lambda: quadprog(np.ones((2, 3)), [1, 1, 1]), "H must be square"),
        (lambda: quadprog(np.eye(2), [1, 1], x0=[1]), "x0 must have 2 entries"),
        (lambda: lsqlin(np.eye(2), [1, np.inf]), "d must be finite"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_intlinprog_agrees_with_trying_every_point():
    points, flags = np.array(list(itertools.product(range(4), repeat=5))), set()
    for seed in range(20):
        random = np.random.default_rng(seed)
        A, b, f = random.integers(-5, 9, (4, 5)), random.integers(-6, 20, 4) + 0.5, random.normal(size=5)
        rows, size = 10 ** random.uniform(-8, 8, 4), 10 ** random.uniform(-8, 8)
        found = intlinprog(size * f, range(1, 6), A * rows[:, None], b * rows, [], [], [0] * 5, [3] * 5, OFF)
        feasible = points[(points @ A.T <= b).all(axis=1)]
        assert found.exitflag == (1 if feasible.size else -2)
        assert found.x.tolist() == min(feasible.tolist(), key=f.dot, default=[])
        flags.add(found.exitflag)
    assert flags == {1, -2}


@pytest.mark.parametrize("big", [1e3, 1e7, 1e10, 1e13])
def test_a_big_m_does_not_let_a_switch_be_almost_off(big):
    """Each x(k) <= big y(k) is worth switching on only if it earns more than its fixed cost."""
    earnings, costs, caps = np.array([3.0, 1, 2]), np.array([10.0, 9, 7]), np.array([5.0, 8, 4])
    A = np.block([[np.eye(3), -big * np.eye(3)], [np.eye(3), np.zeros((3, 3))]])
    found = intlinprog(
        [*-earnings, *costs], [4, 5, 6], A, [0, 0, 0, *caps], lb=[0] * 6, ub=[np.inf] * 3 + [1] * 3, **OFF
    )
    assert found.exitflag == 1
    close(found.x, [5, 0, 4, 1, 0, 1], 1e-9)


def test_the_other_exit_flags_of_intlinprog():
    assert intlinprog([-1, 1], [True, True], lb=[0, 0], **OFF).exitflag == -3
    assert intlinprog([1], 1, lb=0.2, ub=0.8, **OFF).exitflag == -2
    assert intlinprog([1], 1, lb=0, OutputFcn=lambda *_: True, **OFF).exitflag == -1
    A = np.random.default_rng(0).integers(100, 1000, (10, 40))
    arguments = -A.sum(0), range(1, 41), A, A.sum(1) / 2, [], [], np.zeros(40), np.ones(40)
    assert intlinprog(*arguments, MaxTime=0, **OFF).exitflag == 0
    found = intlinprog(*arguments, MaxNodes=1, **OFF)
    assert found.exitflag == 2 and found.output.relativegap > 0 and (A @ found.x <= A.sum(1) / 2).all()


def test_quadprog_leaves_a_saddle_at_the_corner_of_its_bounds():
    """At x = 0 every multiplier is 0, and the way down needs some variables to stay on their bounds."""
    for seed in range(60):
        B = np.random.default_rng(seed).normal(size=(4, 4))
        H = B + B.T + 2 * np.eye(4)
        found = quadprog(H, [], lb=np.zeros(4), ub=np.ones(4), **OFF)
        grid = np.array(list(itertools.product(np.linspace(0, 1, 6), repeat=4)))
        near = found.x + 1e-3 * (grid - found.x)
        assert found.exitflag == 1 and ((near @ H * near).sum(axis=1) / 2 >= found.fval - 1e-12).all(), seed


def test_an_unsymmetric_hessian_is_made_symmetric():
    with pytest.warns(UserWarning, match="quadprog: H is not symmetric"):
        close(quadprog([[2, 2], [0, 2]], [-3, -3], **OFF).x, [1, 1], 1e-12)


def test_lsqlin_does_not_square_the_condition():
    t = np.linspace(0, 1, 100)
    C, d = np.vander(t, 14), np.exp(t) + 1e-9 * np.sin(50 * t)
    assert np.linalg.cond(C) > 1e9
    assert lsqlin(C, d, **OFF).resnorm == pytest.approx(np.linalg.lstsq(C, d)[1][0], rel=1e-4, abs=0)


@pytest.mark.parametrize("columns", range(9, 16))
def test_lsqlin_finds_the_active_bounds_of_an_ill_conditioned_fit(columns):
    t = np.linspace(0, 1, 100)
    C, d = np.vander(t, columns), np.exp(t) + 1e-9 * np.sin(50 * t)
    found = lsqlin(C, d, lb=np.zeros(columns), **OFF)
    assert found.exitflag == 1 and found.resnorm < 1.001 * scipy.optimize.nnls(C, d, maxiter=999)[1] ** 2


def test_large_sparse_problems_stay_sparse():
    n = 20_000
    d = np.random.default_rng(0).normal(size=n) + np.arange(n) / 1000
    rising = sparse.diags_array([1.0, -1.0], offsets=[0, 1], shape=(n - 1, n)), np.zeros(n - 1)
    expected = scipy.optimize.isotonic_regression(d).x
    close(lsqlin(sparse.eye_array(n), d, *rising, **OFF).x, expected, 1e-7)
    close(quadprog(sparse.eye_array(n), -d, *rising, **OFF).x, expected, 1e-7)
