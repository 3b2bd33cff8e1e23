import numpy as np
import pytest
from support import close

from fsqp._numerics.qp import dense
from fsqp._numerics.qp.active_set import solve_by_pivoting
from fsqp._numerics.qp.dense import solve_qp
from fsqp._numerics.qp.interior import solve_by_interior
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._numerics.qp.polish import polish


def random_qp(seed, n, rows, objectives=1):
    """d = 0 is feasible. There are equalities, two-sided rows and active ones."""
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(n, n)) / n**0.5
    matrix = rng.normal(size=(rows, n))
    matrix /= np.linalg.norm(matrix, axis=1, keepdims=True)
    lower = np.where(rng.random(n + rows) < 0.5, -rng.random(n + rows), -np.inf)
    upper = rng.random(n + rows)
    lower[n], upper[n], upper[n + 1] = 0, 0, 0
    return (
        root @ root.T + np.eye(n),
        rng.normal(size=objectives),
        rng.normal(size=(objectives, n)),
        matrix,
        lower,
        upper,
    )


def assert_optimal(problem, step, multipliers, weights):
    hessian, values, gradients, matrix, lower, upper = problem
    normals = np.vstack((np.eye(step.size), matrix))
    reached, model = normals @ step, values + gradients @ step
    assert (np.maximum(reached - upper, lower - reached) < 1e-11).all()
    close(hessian @ step + weights @ gradients + multipliers @ normals, 0, 1e-9)
    close((reached - upper)[multipliers > 0], 0, 1e-11)
    close((reached - lower)[multipliers < 0], 0, 1e-11)
    assert weights.min() >= 0
    close([weights.sum(), weights @ model], [1, model.max()], 1e-10)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("n", "rows", "objectives"), [(4, 3, 1), (5, 4, 9), (6, 900, 700), (80, 30, 1), (70, 200, 12)])
def test_minimax_qp(seed, n, rows, objectives):
    problem = random_qp(seed, n, rows, objectives)
    solution = solve_minimax(*problem, exact=True)
    assert_optimal(problem, *solution)
    assert_optimal(problem, *solve_minimax(*problem, solution, exact=True))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "solve", [lambda *qp: solve_by_pivoting(*qp, None), lambda *qp: polish(*qp, solve_by_interior(*qp)[1])]
)
def test_each_method_by_itself(seed, solve):
    problem = hessian, _, gradients, *limits = random_qp(seed, 30, 8)
    with np.errstate(all="ignore"):
        assert_optimal(problem, *solve(hessian, gradients[0], *limits), np.ones(1))


def test_a_flat_hessian_costs_no_digits():
    limits = np.array([-np.inf] * 4), np.array([np.inf, np.inf, 1e-3, 1e-3])
    step, _ = solve_qp(1e-12 * np.eye(2), -np.ones(2), np.array([[1.0, 0.5], [0.5, 1.0]]), *limits)
    close(step, 1e-3 / 1.5, 1e-16)


def test_a_close_answer_beyond_its_limits_goes_on_to_the_interior_method(monkeypatch):
    daqp = dense._daqp

    def overshooting(*qp, **settings):
        step, multipliers = daqp(*qp, **settings)
        return step * (1 + 1e-5), multipliers

    monkeypatch.setattr(dense, "_daqp", overshooting)
    monkeypatch.setattr(dense, "polish", lambda *qp: None)
    step, _ = solve_qp(np.eye(2), -np.ones(2), np.ones((1, 2)), np.full(3, -np.inf), np.array([np.inf, np.inf, 1]))
    close(step, 0.5, 1e-7)


def test_rows_at_odds_fail():
    lower, upper = np.array([-np.inf, -np.inf, 1, -np.inf]), np.array([np.inf, np.inf, np.inf, 0])
    assert solve_qp(np.eye(2), np.zeros(2), np.ones((2, 2)), lower, upper) is None
