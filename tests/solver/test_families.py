"""One problem of each family, and of each disguise. `make bench` runs them all."""

from itertools import combinations

import casadi
import numpy as np
import pytest

from benchmarks import ratios
from benchmarks.disguises import DISGUISES, run_disguised
from benchmarks.drawn import Drawn
from benchmarks.families import SETS, cart_pole, circles, electrons, exponentials, peaks_fit, sphere_points
from benchmarks.judge import USUAL, is_solved
from benchmarks.problems import TestProblem, best_values
from benchmarks.solvers import SOLVERS
from fsqp import fsqp, minimax
from fsqp._numerics.qp import dense

FAMILIES = [*SETS["minimax"][0], *SETS["large"][0]]


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_a_drawn_problem_is_solved(family):
    problem = family(np.random.default_rng(11))
    answer = ratios.ours(problem)
    # The level that its own answer sets would prove nothing, so the KKT check must pass, or the peer be no lower.
    assert (answer.claimed, ratios.verdicts(problem, [answer, ratios.peer(problem)])[0]) == (True, True)


@pytest.mark.parametrize(
    ("family", "seed", "most_points", "minimum"),
    [
        pytest.param(electrons, [13, 1, 1], 150, 243.8127603, id="a flat valley along curved equalities"),
        pytest.param(cart_pole, [16, 3, 0], 150, 58.41686, id="a flat valley along many equalities"),
        pytest.param(sphere_points, [21, 5, 2], 45, 0.6764771, id="negative curvature at every step"),
        pytest.param(peaks_fit, [8, 7, 0], 40, 0.1939403, id="a ridge that is all but level"),
    ],
)
def test_a_run_does_not_crawl(family, seed, most_points, minimum):
    problem = family(np.random.default_rng(seed))
    answer = ratios.ours(problem)
    assert len(problem.points) <= most_points
    assert (answer.claimed, problem.fun(answer.x)) == (True, pytest.approx(minimum, rel=1e-6))


@pytest.mark.parametrize("power", [0.4, 0.6, 0.7])
def test_a_fit_follows_a_narrow_curved_valley(power):
    t, terms = np.linspace(0, 1, 200), 3

    def errors(x):
        return x[-1] + (x[:terms] / (t[:, None] + np.exp(x[terms:-1]))).sum(axis=1) - (t + 0.01) ** power

    def slopes(x):
        poles = np.exp(x[terms:-1])
        fractions = 1 / (t[:, None] + poles)
        return np.column_stack((fractions, -x[:terms] * poles * fractions**2, t**0))

    result = minimax(errors, np.r_[np.full(terms, -0.01), np.linspace(-4, 1, terms), 1], jac=slopes, absolute=True)
    assert result.success
    # Chebyshev: the best rational fit has its largest error once more often than it has variables, in alternate signs.
    signs = np.sign(result.objectives[np.abs(result.objectives) > result.fun - 1e-7])
    assert 1 + np.count_nonzero(np.diff(signs)) == result.x.size + 1


def test_steps_grow_while_no_curvature_holds_them_back():
    # Discs of the greatest summed radius in a square: the Lagrangian is concave, and the solution a vertex.
    count, x = 25, casadi.SX.sym("x", 75)
    centres, radii = casadi.reshape(x[:50], 2, count), x[50:]
    pairs = combinations(range(count), 2)
    apart = [(radii[i] + radii[j]) ** 2 - casadi.sumsqr(centres[:, i] - centres[:, j]) for i, j in pairs]
    inside = [radii - side for row in (centres[0, :].T, centres[1, :].T) for side in (row, 1 - row)]
    start = np.r_[np.random.default_rng(0).uniform(0.1, 0.9, 50), np.full(count, 0.002)]
    problem = Drawn(x, -casadi.sum1(radii), start, (0, 1), below=apart + inside)
    answer = ratios.ours(problem)
    assert answer.iterations < 40
    assert (answer.claimed, is_solved(problem, answer.x, -np.inf)) == (True, True)


def test_corrections_do_not_slide_along_flat_directions():
    # Vectors in the unit ball, of which some pairs repel each other. Turning them all together changes nothing.
    random, x = np.random.default_rng(23), casadi.SX.sym("x", 45)
    vectors, start = casadi.reshape(x, 3, 15), 0.3 * random.normal(size=45)
    pairs = [pair for pair in combinations(range(15), 2) if random.uniform() < 0.3]
    energy = sum(casadi.dot(vectors[:, i], vectors[:, j]) for i, j in pairs)
    problem = Drawn(x, energy, start, below=[casadi.sum1(vectors**2).T - 1])
    answer = ratios.ours(problem)
    assert len(problem.points) < 100
    assert (answer.claimed, is_solved(problem, answer.x, -np.inf)) == (True, True)


def test_inequalities_that_curve_in_their_own_variables_seldom_need_a_correction():
    problem = circles(np.random.default_rng([7, 6, 0]))
    answer = ratios.ours(problem)
    assert answer.claimed
    assert len(problem.points) < 1.5 * answer.iterations


def test_a_short_step_is_corrected_for_inequalities_that_bend_away():
    answer = SOLVERS["minimize"](TestProblem("COSHFUN"))
    assert answer.claimed
    assert answer.iterations < 60


def test_forward_differences_take_no_step_that_only_their_rounding_asks_for():
    problem = TestProblem("HS71")
    exact, differenced = (SOLVERS["minimize"](problem, gradients=gradients) for gradients in (True, False))
    assert (differenced.claimed, differenced.iterations) == (True, exact.iterations)
    assert differenced.x == pytest.approx(exact.x, abs=1e-6)


@pytest.mark.parametrize(("seed", "draw"), [(102, 2), (102, 4), (62, 1), (95, 2), (76, 0), (117, 0), (69, 2)])
def test_weakly_active_rows_do_not_hide_a_minimum(seed, draw):
    # Six or seven circles: the optimum has more contacts than it needs.
    problem = circles(np.random.default_rng([seed, 6, draw]))
    answer = ratios.ours(problem)
    assert (answer.claimed, problem.fun(answer.x)) == (True, pytest.approx(-1, rel=1e-8))


@pytest.mark.parametrize(("seed", "draw"), [(68, 0), (157, 3), (49, 3)])
def test_more_active_rows_than_variables_need_no_interior_method(seed, draw, monkeypatch):
    problem, slow, interior = circles(np.random.default_rng([seed, 6, draw])), [], dense.solve_by_interior
    monkeypatch.setattr(dense, "solve_by_interior", lambda *qp: slow.append(qp) or interior(*qp))
    answer = ratios.ours(problem)
    assert (answer.claimed, problem.fun(answer.x), slow) == (True, pytest.approx(-1, rel=1e-8), [])


@pytest.mark.parametrize("mode", [101, 111])
@pytest.mark.parametrize("seed", range(3))
def test_the_gateways_qps_seldom_need_the_slow_way(mode, seed, monkeypatch):
    problem, slow, careful = exponentials(np.random.default_rng(seed)), [], dense._solve_carefully
    monkeypatch.setattr(dense, "_solve_carefully", lambda *qp: slow.append(qp) or careful(*qp))
    functions = (lambda x, j: problem.values(x)[j - 1]), "", (lambda x, j: problem.slopes(x)[j - 1]), ""
    limits = problem.lower, problem.upper, problem.x0, 1e-8, 0
    *_, info, details = fsqp(mode, 0, *functions, problem.count, 0, 0, 0, 0, 500, 0, 1e10, *limits, full_output=True)
    assert info == 0
    assert details.objmax == pytest.approx(problem.fun(ratios.ours(problem).x), rel=USUAL.objective)
    assert len(slow) <= details.iterations


@pytest.mark.parametrize("solver", ["minimize", "mode 100"])
@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize("name", ["HS2", "HS13", "HS60", "HS64", "HS73"])
def test_a_disguised_problem_is_solved(name, disguise, solver):
    run = run_disguised(TestProblem(name), best_values("hs")[name], disguise, 4, solver)
    assert run.solved
    # HS13 has no multipliers at its solution, which the published steps can confirm only in some units.
    assert run.claimed or (name, solver, disguise[:5]) == ("HS13", "mode 100", "units")
