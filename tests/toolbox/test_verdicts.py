"""The exit flags of the programs mean the same under far origins, odd units and huge bounds."""

import numpy as np
import pytest
import scipy.sparse as sparse
from support import close
from toolbox import disguised_programs as disguised

from fsqp.toolbox import intlinprog, linprog, lsqlin, quadprog

pytestmark = pytest.mark.filterwarnings("error")
OFF = {"Display": "off"}


@pytest.mark.parametrize("solver", [linprog, quadprog, lsqlin])
def test_a_disguised_minimum_is_found_and_a_disguised_conflict_is_proved(solver):
    for seed in (*range(100), 159, 239, 504, 780, 5049, 5238, 5711):
        flag, error = disguised.planted(solver, seed)
        assert flag == 1 and error <= 1, seed
    for seed in (*range(40), 5144, 5859):
        assert disguised.at_odds(solver, seed) == -2, seed


@pytest.mark.parametrize("solver", [linprog, quadprog, lsqlin])
def test_a_huge_bound_does_not_let_rounding_hide_a_conflict(solver):
    assert all(disguised.at_odds(solver, seed) in (0, -2) for seed in (8098, 9667))


def test_a_disguised_local_minimum_is_found():
    for seed in range(70):
        flag, error = disguised.not_convex(seed)
        assert flag == 1 and error <= 1, seed


@pytest.mark.parametrize(("family", "count"), [(disguised.whole_numbers, 60), (disguised.fixed_charges, 16)])
def test_an_integer_verdict_is_right_or_says_that_it_may_not_be(family, count):
    flags, errors = np.transpose([family(seed) for seed in range(count)])
    is_decided = np.isin(flags, (1, -2))
    assert errors[is_decided].max() < 1e-6 and is_decided.mean() > 0.7 and (flags == 1).mean() > 0.3


@pytest.mark.parametrize("huge", [1e7, 1e12, 1e20, 1e30, 1e300])
def test_a_huge_bound_stands_for_none(huge):
    found = quadprog([[1, -1], [-1, 1]], [-2, 1], lb=[-huge, -huge], ub=[3, huge], **OFF)
    close([found.exitflag, found.fval, *found.x], [1, -3.5, 3, 2], 1e-12)
    found = linprog([1, -1], [[-1, 1], [0, 1]], [-1, huge], lb=[-huge, -huge], ub=[huge, huge], **OFF)
    close([found.exitflag, found.fval], [1, 1], 1e-12)


@pytest.mark.parametrize("solver", [linprog, quadprog, lsqlin])
def test_rows_may_conflict_by_less_than_the_tolerance(solver):
    objective = {linprog: [[1, 2]], quadprog: [np.eye(2), [1, 2]], lsqlin: [np.eye(2), [-1, -2]]}[solver]
    for conflict, flag in ((1e-13, 1), (1e-9, 1), (1e-5, -2)):
        found = solver(*objective, Aeq=[[1, 1], [1, 1]], beq=[1, 1 + conflict], lb=[0, 0], **OFF)
        assert found.exitflag == flag and (flag < 0 or abs(found.x[0] - 1) < 1e-8)


def test_a_minimum_that_rounding_hides_is_not_confirmed():
    found = quadprog([[1, -1], [-1, 1]], [-2, 1], lb=[-1e20] * 2, ub=[1e20] * 2, **OFF)
    assert found.exitflag == 0 and "double precision" in found.output.message


@pytest.mark.parametrize("origin", [0, 1e7, 1e9])
def test_a_fit_far_from_the_origin(origin):
    C, A = np.array([[-1, 0, -2], [2, 2, 1]]), np.array([[1, -3, 0], [-1, 3, -3], [-3, 2, 0]])
    found = lsqlin(C, [3, -1] + origin * C.sum(1), A, [2, 2, 1] + origin * A.sum(1), **OFF)
    close([found.exitflag, found.resnorm], [1, 0.805175], 2e-6)


@pytest.mark.parametrize("origin", [1e15, 1e16, -1e16, 1e20])
def test_a_fit_that_rounding_has_ruined_is_not_confirmed(origin):
    C, A = np.array([[-1, 0, -2], [2, 2, 1]]), np.array([[1, -3, 0], [-1, 3, -3], [-3, 2, 0]])
    found = lsqlin(C, [3, -1] + origin * C.sum(1), A, [2, 2, 1] + origin * A.sum(1), **OFF)
    assert found.exitflag == 0 and "double precision" in found.output.message
    # Large numbers alone are no reason for doubt.
    found = lsqlin(np.eye(2), abs(origin) * np.array([1, 2]), [[1, 1]], [abs(origin)], **OFF)
    close([found.exitflag, *found.x / abs(origin)], [1, 0, 1], 1e-12)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(("steps", "growth"), [(40, 1.5), (25, 3), (100, 1.2)])
def test_an_unstable_system_that_the_control_cannot_hold(steps, growth, form):
    """The control stays at its bound, and the states grow by up to 13 orders."""
    free, states = np.full(steps + 1, np.inf), [10.0]
    for _ in range(steps):
        states.append(growth * states[-1] - 1)
    Aeq = np.hstack([np.eye(steps + 1) - growth * np.eye(steps + 1, k=-1), -np.eye(steps + 1, steps, -1)])
    ub = np.append(free, np.ones(steps))
    found = quadprog(form(2 * np.eye(ub.size)), [], [], [], form(Aeq), [10] + [0] * steps, -ub, ub, **OFF)
    assert found.exitflag == 1 and found.fval == pytest.approx(np.dot(states, states) + steps, rel=1e-9)


def test_degenerate_sparse_quadratic_programs_whose_entries_span_many_orders():
    """Like QSIERRA and others of Maros and Mészáros's set: linear programs with curvature in a few variables."""
    for seed in range(6):
        random = np.random.default_rng(seed)
        Aeq = sparse.random_array((150, 300), density=0.015, rng=random).tocsr()
        Aeq.data = random.choice([-1, 1], Aeq.nnz) * 10 ** random.uniform(-2, 3, Aeq.nnz)
        x = 10 ** random.uniform(0, 4, 300) * (random.random(300) < 0.4)
        H = sparse.diags_array(10.0 * (random.random(300) < 0.1))
        f = random.normal(size=150) @ Aeq + 10 ** random.uniform(-2, 4, 300) * (x == 0) - H @ x
        found = quadprog(H, f, [], [], Aeq, Aeq @ x, np.zeros(300), **OFF)
        assert found.exitflag == 1 and found.fval == pytest.approx(x @ H @ x / 2 + f @ x, rel=1e-9), seed


def test_a_big_m_that_only_the_objective_bounds():
    A = np.block([[np.eye(3), -1e9 * np.eye(3)], [-np.ones(3), np.zeros(3)]])
    limits = [0, 0, 0, -33], [], [], np.zeros(6), [np.inf] * 3 + [1] * 3
    assert intlinprog([5, 9, 6, 150, 10, 20], [4, 5, 6], A, *limits, **OFF)[1:3] == (218, 1)
    found = intlinprog([0, 9, 6, 150, 10, 20], [4, 5, 6], A, *limits, **OFF)
    assert found.exitflag == 2 and "big M" in found.output.message


def test_large_whole_numbers_are_not_called_infeasible():
    found = intlinprog([1, 1], [1, 2], [], [], [[70, 16], [27, 71]], [24661680514, 57500092029], [0, 0], **OFF)
    assert found.exitflag == 1 and found.x.tolist() == [183115435, 740225004]
    for seed in range(12):
        random = np.random.default_rng(seed)
        n = random.integers(2, 5)
        Aeq, x = random.integers(1, 100, (n - seed % 2, n)), random.integers(1, 10 ** random.integers(5, 12), n)
        found = intlinprog(
            np.ones(n), range(1, n + 1), [], [], Aeq, Aeq @ x, np.zeros(n), MaxTime=0.3 if seed % 2 else 60, **OFF
        )
        assert found.exitflag >= 0 and (found.exitflag != 1 or found.fval <= x.sum()), seed
        assert not found.x.size or (Aeq @ found.x.astype(int) == Aeq @ x).all(), seed
        assert found.exitflag == 1 or seed % 2, seed
