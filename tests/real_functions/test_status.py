"""The status and the grade: a success is a solution of the user's own problem, and says on what grounds."""

import math
from functools import partial

import numpy as np
import pytest
from blurs import bowl, digits, noisy
from front_ends import FRONT_ENDS, solve_at
from support import close, gateway, rosenbrock

import fsqp
from fsqp._solver import Grade, Method, Options
from fsqp._solver.loop.certificate import Certificate
from fsqp._solver.loop.termination import Pace, Progress, grade


@pytest.fixture(params=[*FRONT_ENDS, "fmincon"])
def solve(request):
    return partial(solve_at, request.param)


def rosenbrock_gradient(x):
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


@pytest.mark.parametrize("power", [2, 4, 6])
def test_rows_that_only_touch_at_the_start_both_stay(solve, power):
    rows = [lambda x: x[0] ** power - x[1], lambda x: x[1] - 2 * x[0] ** power + x[0] ** (power + 2)]
    result = solve(lambda x: -x[0], [0, 0], [0, -np.inf], [3, np.inf], ineq=rows)
    assert result.info == 0
    close(result.x, [1, 1], 1e-6)
    assert max(row(result.x) for row in rows) <= 1e-8


def test_a_set_that_opens_from_a_point(solve):
    rows = [lambda x: -(x[0] ** 4) - x[1], lambda x: x[1] - x[0] ** 4]
    result = solve(lambda x: (x[0] - 1) ** 2 + (x[1] - 0.5) ** 2, [0, 0], ineq=rows)
    assert result.info == 0
    close(result.f, 0, 1e-10)


@pytest.mark.parametrize("tol", [1e-1, 1e-2, 1e-3, 1e-5])
@pytest.mark.parametrize("constant", [0, 1e6])
def test_a_loose_tolerance_still_bounds_the_error(tol, constant):
    result = fsqp.minimize(lambda x: rosenbrock(x) + constant, [-1.2, 1], jac=rosenbrock_gradient, tol=tol)
    assert result.success
    assert result.optimality <= max(tol, min(100 * tol, 1e-4))
    assert tol > 1e-2 or rosenbrock(result.x) < 0.1


@pytest.mark.parametrize("far", [1e5, 1e7, 1e9])
def test_a_distant_minimum_is_not_called_unbounded(solve, far):
    result = solve(
        lambda x: (x[0] - far) ** 2 / far - far + rosenbrock(x[1:]),
        [0, 0, 0],
        jac=lambda x: np.array([2 * (x[0] - far) / far, *rosenbrock_gradient(x[1:])]),
    )
    assert result.info == 3 or (result.info == 0 and result.f == pytest.approx(-far, rel=1e-6))


def test_a_stop_is_never_lost():
    objective = digits(lambda x: x[0] * x[3] * x[:3].sum() + x[2], 7)
    rows = [
        {"type": "ineq", "fun": digits(lambda x: x.prod() - 25, 7)},
        {"type": "eq", "fun": digits(lambda x: x @ x - 40, 7)},
    ]
    run = partial(fsqp.minimize, objective, [2, 4, 4, 2], bounds=[(1, 5)] * 4, constraints=rows)
    for last in range(1, run().nit):
        seen = []

        def callback(x, seen=seen, last=last):
            seen.append(x)
            if len(seen) == last:
                raise StopIteration

        result = run(callback=callback)
        assert (result.status, result.nit, len(seen), result.grade) == (99, last, last, "")


def test_a_check_that_raises_is_skipped(solve):
    result = solve(lambda x: (x[0] - 1) ** 2 + max(0, 1 - math.exp(x[1])) ** 2, [0, 0])
    assert result.info == 0
    close(result.f, 0, 1e-11)


def test_ctrl_c_in_a_check_stops_the_run():
    def objective(x):
        if abs(x[1]) > 10:
            raise KeyboardInterrupt
        return (x[0] - 1) ** 2

    with pytest.raises(KeyboardInterrupt):
        fsqp.minimize(objective, [0, 0])


def test_fixed_variables_that_meet_a_row_to_its_tolerance(solve):
    x = np.array([10, 10, 10, 10 - 1e-12])
    result = solve(sum, x, x, x, ineq=[lambda x: 40 - x.sum()])
    assert (result.info, list(result.x)) == (0, list(x))


@pytest.mark.parametrize(
    "limits",
    [{"ineq": [lambda x: 41 - x.sum()]}, {"eq": [lambda x: 41 - x.sum()]}, {"a_ub": [[-1] * 4], "b_ub": [-41]}],
)
def test_fixed_variables_that_break_a_row(solve, limits):
    result = solve(sum, [10] * 4, 10, 10, **limits)
    assert result.info != 0
    assert "All variables are fixed" in result.message
    assert "violated by 1." in result.message


def test_the_grades(solve):
    clean, rounded = (
        solve(bowl, [0, 0], jac=lambda x: 2 * (x - [1, 2])),
        solve(noisy(bowl, 1e-4), [0, 0]),
    )
    assert (clean.info, clean.grade) == (0, "optimal")
    assert clean.optimality <= 1e-8
    assert (rounded.info, rounded.grade) == (0, "noise")
    assert solve(lambda x: x[0], [0]).grade == ""


def test_the_users_rule_has_its_own_grade():
    result = gateway(lambda x, j: rosenbrock(x), [-1.2, 1], objeps=0.1)
    assert (result.info, result.details.grade) == (0, "rule")
    assert result.details.optimality > 1e-3


def test_a_minimum_at_a_kink_is_confirmed_by_runs_from_both_sides(solve):
    result = solve(lambda x: abs(x[0] - 0.3) + 2 * abs(x[1] + 0.7) + 0.3 * x[0], [2, 1])
    assert (result.info, result.grade) == (0, "acceptable") or result.grade in ("optimal", "noise")
    close(result.f, 0.09, 1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_grade_keeps_its_promise(seed):
    random = np.random.default_rng(seed)
    for _ in range(2000):
        tol, violation, stationarity, complementarity, step = 10 ** random.uniform(-12, -1, 5)
        options = Options(Method.CORRECTED, 100, tol, tol, optimality_tolerance=tol)
        certificate = Certificate(violation, 1.0, stationarity, complementarity, step_norm=step)
        progress = Progress(Pace(random.integers(len(Pace))), 1.0, None)
        found = grade(certificate, options, progress)
        assert found == grade(certificate, options, progress)
        assert found is None or violation <= tol
        limits = {None: math.inf, Grade.OPTIMAL: tol, Grade.ACCEPTABLE: max(tol, min(100 * tol, 1e-4), 1e-5)}
        assert certificate.error <= limits[found]
