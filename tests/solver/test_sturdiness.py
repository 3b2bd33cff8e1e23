"""One or two problems for each way in which the published method fails. `make bench` runs them all."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der
from support import close, gateway, rosenbrock, rosenbrock_gradient

import fsqp
from benchmarks import workloads
from benchmarks.problems import best_values
from benchmarks.sets import run_problem
from benchmarks.solvers import OURS, OURS_WITH_DIFFERENCES

BEST = best_values("hs") | best_values("cutest") | {"LOOTSMA": 2**0.5}
KINDS = {
    "scaled constraints": ["HS64", "HS72", "HS101"],
    "equalities": ["HS46", "HS111", "HS114", "HS61"],
    "rounding at the solution": ["HS47", "HS59", "HS81", "HS268"],
    "phase 1": ["LOOTSMA", "HS108"],
    "degenerate": ["ALLINITC", "ORTHRDS2", "POLAK5", "HS55"],
}


@pytest.mark.parametrize("name", [name for names in KINDS.values() for name in names])
def test_solved_and_reported_so(name):
    for run in run_problem(name, BEST[name], list(OURS), np.inf):
        assert (run.solved, run.claimed, run.outside) == (True, True, 0), run


def test_a_cusp_is_followed_to_its_tip():
    assert all(run.solved for run in run_problem("HS13", BEST["HS13"], list(OURS), np.inf))


@pytest.mark.parametrize("name", ["HS1", "HS38", "HS47", "HS62"])
def test_differences_do_not_circle_at_a_solution(name):
    for run in run_problem(name, BEST[name], list(OURS_WITH_DIFFERENCES), np.inf):
        assert (run.solved, run.claimed) == (True, True), run
        assert run.iterations < 150


@pytest.mark.parametrize("scale", [1e-14, 1e-6, 1e6, 1e14])
def test_the_objectives_scale_does_not_matter(scale):
    def fun(x, j=1):
        return scale * rosenbrock(x)

    def jac(x, j=1):
        return scale * rosenbrock_gradient(x)

    ours, theirs = fsqp.minimize(fun, [-1.2, 1], jac=jac), gateway(fun, [-1.2, 1], gradob=jac)
    assert (ours.status, theirs.info) == (0, 0)
    close([ours.x, theirs.x], 1, 1e-5)


def test_a_long_curved_valley_fits_in_the_default_limit():
    result = fsqp.minimize(rosen, np.zeros(60), jac=rosen_der)
    assert result.success
    close(result.x, 1, 1e-6)


@pytest.mark.parametrize("start", [1e3, 1e5])
def test_a_huge_first_objective_does_not_excuse_a_wrong_gradient(start):
    result = fsqp.minimize(lambda x: (x**4 + x**2).sum(), [start, -start], jac=lambda x: 4 * x**3 + 2 * x - [1, 0])
    assert result.status == 4


def test_a_huge_variable_with_a_slight_slope_is_no_solution():
    result = gateway(lambda x, j: (x[0] / 1e9 - 3) ** 2, [1e9], gradob=lambda x, j: 2e-9 * (x[0] / 1e9 - 3))
    assert result.info == 0
    close(result.x / 1e9, 3, 1e-5)


@pytest.mark.parametrize("mode", [100, 110, None])
def test_an_unbounded_problem_is_not_called_solved(mode):
    if mode:
        assert gateway(lambda x, j: x[0] + x[1] ** 2, [0, 1], mode=mode).info != 0
    else:
        assert not fsqp.minimize(lambda x: x[0] + x[1] ** 2, [0, 1]).success


def test_a_step_onto_an_infinite_gradient_is_shortened():
    with np.errstate(divide="ignore"):
        result = fsqp.minimize(
            lambda x: 4 * x[0] - x[0] ** 0.5, [1.0], jac=lambda x: 4 - 0.5 / x**0.5, bounds=[(0, None)]
        )
    assert result.success
    close(result.x, 1 / 64, 1e-8)


@pytest.mark.parametrize(
    "workload", [workloads.small(), workloads.chain(200), workloads.many_objectives(2000)], ids=lambda w: w.name
)
def test_the_timed_workloads_reach_their_optimum(workload):
    result = workload.ours()
    assert result.success
    assert result.fun == pytest.approx(workload.optimum, rel=1e-8)
