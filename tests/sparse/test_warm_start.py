"""A sparse run that starts from an earlier result."""

import pickle

import numpy as np
import pytest
from scipy.optimize import Bounds

import fsqp
from benchmarks.sparse_families import FAMILIES


def solve(problem, told="hessians", **options):
    call = fsqp.minimax if problem.objective.size > 1 else fsqp.minimize
    return call(**problem.arguments(told) | options, sparse=True)


def with_other_ends(problem, factor):
    """The values at which the trajectory starts and ends are multiplied by the factor."""
    lower, upper = problem.bounds.lb, problem.bounds.ub
    return Bounds(*(np.where(lower == upper, factor * limit, limit) for limit in (lower, upper)))


@pytest.mark.parametrize("name", ["cartpole", "steering", "peak"])
def test_a_small_change_takes_half_the_iterations(name):
    problem = FAMILIES[name](600)
    earlier, bounds = pickle.loads(pickle.dumps(solve(problem))), with_other_ends(problem, 1.01)
    cold, warm = solve(problem, bounds=bounds), solve(problem, bounds=bounds, x0=earlier.x, warm_start=earlier)
    assert cold.success
    assert warm.success
    assert warm.fun == pytest.approx(cold.fun, rel=1e-7)
    assert warm.nit <= cold.nit / 2


@pytest.mark.parametrize("name", ["rocket", "beam", "rope"])
def test_the_same_problem_takes_few_steps(name):
    problem = FAMILIES[name](400)
    earlier = solve(problem)
    warm = solve(problem, x0=earlier.x, warm_start=earlier)
    assert warm.success
    assert warm.nit <= earlier.nit / 3
    assert warm.fun == pytest.approx(earlier.fun, rel=1e-7)


def test_the_patterns_of_the_hessians_are_not_searched_for_again():
    problem = FAMILIES["cartpole"](600)
    earlier, bounds = solve(problem, "jacobians"), with_other_ends(problem, 1.01)
    cold = solve(problem, "jacobians", bounds=bounds, x0=earlier.x)
    warm = solve(problem, "jacobians", bounds=bounds, x0=earlier.x, warm_start=earlier)
    assert warm.success
    assert warm.njev < cold.njev / 2


@pytest.mark.parametrize("name", ["cartpole", "beam"])
def test_multipliers_that_are_far_off_only_cost_time(name):
    problem = FAMILIES[name](400)
    other = solve(problem, fun=lambda x: 1e3 * np.cos(x).sum(), jac=lambda x: -1e3 * np.sin(x), hess=None, maxiter=15)
    warm = solve(problem, warm_start=other)
    assert warm.success
    assert warm.fun == pytest.approx(solve(problem).fun, rel=1e-6)


def test_the_result_of_the_dense_steps_serves():
    problem = FAMILIES["beam"](40)
    earlier = fsqp.minimize(**problem.arguments("jacobians"), sparse=False)
    warm = solve(problem, x0=earlier.x, warm_start=earlier)
    assert warm.success
    assert warm.fun == pytest.approx(earlier.fun, rel=1e-6)
    assert warm.nit <= solve(problem).nit / 2
    assert "room" not in warm.message


@pytest.mark.parametrize("name", ["cartpole", "beam", "rope", "transport", "peak"])
def test_a_cold_run_from_its_own_answer_succeeds(name):
    problem = FAMILIES[name](400)
    earlier = solve(problem)
    again = solve(problem, x0=earlier.x)
    assert again.success
    assert again.fun == pytest.approx(earlier.fun, rel=1e-7)
