"""Rounded and noisy functions, with default options."""

import runpy
import zlib
from functools import partial

import numpy as np
import pytest
from blurs import bowl, digits, noisy
from front_ends import FRONT_ENDS, solve_at
from scipy.integrate import solve_ivp
from scipy.optimize import NonlinearConstraint
from support import EXAMPLES, FSQP, close, gateway, m_function, rosenbrock, run, write

import fsqp


@pytest.fixture(params=FRONT_ENDS)
def solve(request):
    return partial(solve_at, request.param)


def test_single_precision(solve):
    result = solve(lambda x: np.float32((x[0] - 3) ** 2), [1])
    assert result.info == 0
    close(result.f, 0, 1e-10)


def test_single_precision_in_an_m_file(octave):
    m_function("obj.m", "y = single((x - 3)^2);")
    for result in (gateway("obj", [1]), fsqp.minimize("obj", [1])):
        close(result.x, 3, 1e-5)


@pytest.mark.parametrize("count", [3, 4, 6, 8, 10, 12])
def test_rounded_output(solve, count):
    result = solve(digits(bowl, count), [0.5, 0.5])
    assert result.info == 0
    assert bowl(result.x) - 1 <= 10.0 ** (1 - count)
    assert 0.05 < result.noise / 10.0 ** (1 - count) < 2
    assert f"{result.noise:.1e}" in result.message


@pytest.mark.parametrize("scale", [1, np.pi])
def test_one_variable_lost_in_the_rounding(solve, scale):
    rounded = digits(lambda x: (x[0] - 1) ** 2 + 1e-3 * (x[1] - 5) ** 2 + 1, 10)
    result = solve(lambda x: scale * rounded(x), [0, 0])
    assert result.info == 0
    close(result.x, [1, 5], 1e-3)


def test_rounding_that_shows_only_near_the_solution(solve):
    result = solve(lambda x: round(bowl(x) + bowl(x) ** 2, 8), [100, -70])
    assert result.info == 0
    close(result.x, [1, 2], 1e-4)


@pytest.mark.parametrize("constant", [1e6, 1e9, -1e12])
def test_a_large_constant(solve, constant):
    result = solve(lambda x: constant + (x[0] - 3) ** 2, [0])
    assert result.info == 0
    assert (result.x[0] - 3) ** 2 <= np.spacing(abs(constant))


@pytest.mark.parametrize("start", [[2, 2], [0, 0], [0.6, 0.8]])
@pytest.mark.parametrize("disc", [digits(lambda x: x @ x - 1, 6), lambda x: digits(lambda x: x @ x, 6)(x) - 1])
def test_a_rounded_constraint(solve, disc, start):
    result = solve(lambda x: x[0], start, ineq=[disc])
    assert result.info == 0
    assert disc(result.x) <= 0
    close(result.f, -1, 3e-5)


def test_a_noisy_equality_is_met_to_its_noise(solve):
    result = solve(noisy(bowl, 1e-6), [2, 0], eq=[noisy(lambda x: x @ x - 1, 0, 1e-6)])
    assert result.info == 0
    close([result.x @ result.x, result.f], [1, (5**0.5 - 1) ** 2 + 1], 2e-5)


@pytest.mark.parametrize(("relative", "absolute"), [(1e-6, 0), (0, 1e-6), (1e-9, 1e-11)])
def test_a_curved_valley(solve, relative, absolute):
    result = solve(noisy(lambda x: rosenbrock(x) + 1, relative, absolute), [-1.2, 1])
    assert result.info == 0
    assert rosenbrock(result.x) < 10 * (relative + absolute)


def test_noise_that_differs_at_each_call(solve):
    random = np.random.default_rng(1)
    result = solve(lambda x: bowl(x) + 1e-5 * random.normal(), [0, 0])
    assert result.info == 0
    close(result.x, [1, 2], 5e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_start_in_a_corner_is_not_taken_for_a_solution(solve, seed):
    result = solve(noisy(lambda x: bowl(x - seed / 10), 1e-5), [0, 0], 0, 10)
    assert result.info == 0
    close(result.x - seed / 10, [1, 2], 5e-3)


def test_the_steps_of_an_integrator(solve):
    times = np.linspace(0, 8, 17)

    def response(x, tolerance):
        def rates(t, y):
            return [y[1], -x[0] * y[1] - x[1] * y[0]]

        return solve_ivp(rates, (0, 8), [1, 0], t_eval=times, rtol=tolerance, atol=tolerance / 100).y[0]

    data = response([0.4, 2.5], 1e-10) + 0.02 * np.cos(5 * times)
    best = solve_at("minimize", lambda x: ((response(x, 1e-9) - data) ** 2).sum(), [0.4, 2.5], tol=1e-5)
    result = solve(lambda x: ((response(x, 1e-4) - data) ** 2).sum(), [1, 2], 0.01, 10)
    assert result.info == 0
    close(result.x, best.x, 2e-3)


def test_a_clean_function_has_no_noise(solve):
    result = solve(rosenbrock, [-1.2, 1])
    assert (result.info, result.noise) == (0, 0)
    assert "noise" not in result.message


def test_stated_noise_saves_the_search_for_it(solve):
    points = {}
    for noise in (None, 1e-6, (0, 1e-6)):
        seen = points[noise] = []
        result = solve(lambda x, seen=seen: seen.append(x) or noisy(bowl, 1e-6)(x), [0.5, 0.5], noise=noise)
        assert result.info == 0
        close(result.x, [1, 2], 1e-3)
    assert len(points[1e-6]) < len(points[None])
    assert result.noise == 1e-6


def test_noise_is_stated_and_reported_in_fsqp_m(octave):
    script = """
        [x, ~, ~, ~, info, details] = fsqp(100, 0, @(x, j) single((x - 3)^2 + 1), '', '', '', 1, 0, 0, 0, 0, ...
                                           99, 0, 1e10, -9, 9, 1, 1e-8, 0, struct('noise', [0, 1e-6]));
        printf('%.2f %d %g', x, info, details.noise);
    """
    assert run([*FSQP, "run", write("main.m", script)]).stdout == "3.00 0 1e-06"


def test_exact_gradients_of_noisy_values(solve):
    result = solve(noisy(bowl, 1e-5), [9, 9], jac=lambda x: 2 * (x - [1, 2]), check_gradients=True)
    assert result.info == 0
    close(result.x, [1, 2], 1e-3)


@pytest.mark.parametrize("start", [[0, 0], [3, 3], [0, 1]])
@pytest.mark.parametrize(("front_end", "options"), [(200, {}), (210, {}), ("minimize", {"keep_feasible": True})])
def test_probes_stay_feasible(front_end, options, start):
    disc = noisy(lambda x: x @ x - 1, 1e-7, 1e-7)

    def objective(x):
        assert disc(x) <= 0
        assert x[1] - x[0] <= 1
        return digits(bowl, 6)(x)

    result = solve_at(front_end, objective, start, 0, 5, ineq=[disc], a_ub=[[-1, 1]], b_ub=[1], **options)
    assert result.info == 0
    close(result.f, (5**0.5 - 1) ** 2 + 1, 1e-4)


def test_workers_and_the_journal_change_nothing():
    solve = partial(solve_at, "minimize", noisy(bowl, 1e-6), [3, 3], ineq=[digits(lambda x: x @ x - 1, 6)])
    runs = [solve(**options) for options in ({}, {"workers": 2}, {"journal": "run.jsonl"}, {"journal": "run.jsonl"})]
    assert len({run.x.tobytes() for run in runs}) == 1


def test_the_least_step_still_holds():
    points = []
    fsqp.minimize(lambda x: points.append(x) or digits(bowl, 9)(x), [0.5, 0.5], eps=0.25, maxiter=0)
    moves = np.abs(np.array(points) - 0.5)
    assert moves[np.count_nonzero(moves, axis=1) == 1].max(axis=1).min() >= 0.25


def test_minimax():
    t = np.linspace(0, 1, 50)
    clean = fsqp.minimax(lambda x: x[0] + x[1] * t ** x[2] - np.exp(t), [1, 1, 1], absolute=True)
    result = fsqp.minimax(lambda x: np.round(x[0] + x[1] * t ** x[2], 6) - np.exp(t), [1, 1, 1], absolute=True)
    assert result.success
    close(result.fun, clean.fun, 5e-6)


def test_rounded_rows_that_are_declared_linear():
    row = digits(lambda x: x[0] / 3 + x[1] / 7, 6)
    result = gateway(lambda x, j: bowl(x), [0.3, 0.1], constr=lambda x, j: row(x) - 0.2, nineq=1)
    assert result.info == 0
    close(result.x, [1, 2] - np.array([1 / 3, 1 / 7]) * (1 / 3 + 2 / 7 - 0.2) / (1 / 9 + 1 / 49), 1e-4)


def test_noise_does_not_excuse_a_wrong_gradient(solve):
    assert solve(noisy(bowl, 1e-6), [3, 3], jac=lambda x: -2 * (x - [1, 2])).info == 4


@pytest.mark.parametrize(
    ("objective", "start", "limits", "least"),
    [
        (lambda x: x[0] ** -12 - 2 * x[0] ** -6, [0.3], {"bl": 0.01}, -1),
        (lambda x: 1 / x[0] + x[0], [1e-9], {"bl": 1e-12}, 2),
        (lambda x: np.exp(x[0]) - x[0] + (x[1] - 1) ** 2, [40, 0], {}, 1),
        (lambda x: (x[0] / 1e-9 - 1) ** 2 + 1, [0], {}, 1),
        (lambda x: (x[0] / 1e4 - 1) ** 2 + 1, [0], {}, 1),
        (lambda x: (x[0] / 1e6 - 1) ** 2 + 1, [0], {"bl": 0, "bu": 1e7}, 1),
        (lambda x: -np.log(x[0]), [1], {"bl": 0.1, "bu": 100}, -np.log(100)),
        (lambda x: ((x - 1) ** 2).sum() - (x[0] - x[1]) ** 2 + (x[0] - x[1]) ** 4 + 1, [0] * 6, {}, 0.9375),
        (lambda x: x @ x, [3, 0], {"a_ub": [[1, 1], [-1, -1]], "b_ub": [1, -1]}, 0.5),
    ],
)
def test_rounding_together_with_another_trouble(solve, objective, start, limits, least):
    result = solve(digits(objective, 6), start, **limits)
    assert result.info == 0
    close(result.f, least, 2e-5)
    assert result.noise < 1e-4


def test_one_variable_is_looked_up_in_a_table(solve):
    result = solve(lambda x: (round(x[0], 3) - 1) ** 2 + (x[1] - 2) ** 2, [3, 0])
    assert result.info == 0
    close(result.x, [1, 2], 2e-3)


def test_a_large_constant_with_coupled_variables(solve):
    result = solve(lambda x: 1e12 + ((x[0] - 1) ** 2 + 5 * (x[1] - x[0] - 1) ** 2), [0, 0])
    assert result.info == 0
    close(result.x, [1, 2], 0.02)


def test_the_noise_reported_is_that_at_the_end(solve):
    assert 1e-4 < solve(lambda x: round((x[0] - 1.9257) ** 2 + 1.23456789, 3), [1148.3]).noise < 2e-3


@pytest.mark.parametrize("blur", [partial(noisy, relative=0, absolute=1e-7), lambda f: lambda x: round(f(x), 5)])
def test_blurred_equalities_as_pairs_of_inequalities(solve, blur):
    rows = [lambda x, i=i, k=k: k * (x[i : i + 2] @ x[i : i + 2] - 1) for i, k in ((0, 1), (0, -1), (2, 1), (2, -3))]
    result = solve(sum, [1, 0, 0, 1], ineq=list(map(blur, rows)))
    assert result.info == 0
    close(result.f, -(8**0.5), 2e-5)


@pytest.mark.parametrize("limits", [{}, {"eq": [lambda x: x[0] - x[1]]}])
def test_a_rounded_valley_without_end(solve, limits):
    assert solve(digits(lambda x: (x[0] - x[1]) ** 2 - x[0] - x[1], 6), [0, 1], **limits).info == 5


def test_the_heat_sink_example():
    example = runpy.run_path(str(EXAMPLES / "heatsink" / "heatsink.py"))
    result = example["result"]
    assert result.success
    assert 69.999 < result.constr[0] <= 70
    # Thinner fins always pay, and the other two sizes are at a minimum along the limit.
    close(result.x[0], 1e-4, 1e-7)
    close(result.jac[1:] * result.x[1:], _constraint_slopes(example["simulate"], result) * result.multipliers, 2e-4)


def _constraint_slopes(simulate, result):
    moves = 0.01 * np.diag(result.x)[1:]
    return (
        np.array([simulate(*result.x + m)["temperature"] - simulate(*result.x - m)["temperature"] for m in moves])
        / 0.02
    )


def test_an_exact_gradient_beside_a_rounded_constraint(solve):
    stress = digits(lambda x: 1e-4 / x[0], 6)
    result = solve(lambda x: 1e4 * x[0], [3e-4], 1e-6, 1e-3, [lambda x: stress(x) - 1], jac=lambda x: [1e4])
    assert result.info == 0
    close(result.f, 1, 5e-5)


def test_an_exact_gradient_of_a_noisy_constraint_beside_differences():
    disc = NonlinearConstraint(noisy(lambda x: x @ x, 1e-6), 0, 1, jac=lambda x: 2 * x)
    result = fsqp.minimize(bowl, [1, 0], constraints=disc, noise=1e-6)
    assert result.success
    close(result.fun, (5**0.5 - 1) ** 2 + 1, 2e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_rounded_simulation_that_fails_at_scattered_points(solve, seed):
    def area(x):
        if zlib.crc32(x.tobytes(), seed) % 12 == 0:
            raise RuntimeError("no mesh")
        return digits(lambda x: 2 * np.pi * x[0] * (x[0] + x[1]), 6)(x)

    result = solve(
        area, [0.02, 0.2], 0.001, 1, eq=[lambda x: np.pi * x[0] ** 2 * x[1] / 3.3e-4 - 1], nan_on=RuntimeError
    )
    assert result.info == 0
    close(result.f, 6 * np.pi * (3.3e-4 / 2 / np.pi) ** (2 / 3), 1e-6)


@pytest.mark.parametrize("noise", [(1e-6, 0.0), (0.0, 1e-6)])
@pytest.mark.parametrize("start", [1.0, 0.8, 1.5, 2.0])
def test_noise_in_equalities_that_repeat_each_other_confirms_no_wrong_point(noise, start):
    # Neither has a slope at x[0] = 0, and only their noise depends on x[1].
    equalities = [{"type": "eq", "fun": noisy(lambda x, k=k: x[0] ** k, *noise)} for k in (2, 3)]
    result = fsqp.minimize(noisy(lambda x: (x[1] - 1) ** 2, *noise), [start, 0], constraints=equalities)
    assert abs(result.x[0]) < 0.01
    assert not result.success or result.x[1] == pytest.approx(1, abs=0.1)
