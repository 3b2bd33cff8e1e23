"""lsqnonlin and lsqcurvefit from Python."""

import numpy as np
import pytest
import scipy.sparse as sparse
from numpy import exp
from support import close, write
from toolbox.disguised_programs import Disguise

from fsqp.toolbox import lsqcurvefit, lsqnonlin, optimoptions

pytestmark = pytest.mark.filterwarnings("error")
OFF = {"Display": "off"}
# The model, its true parameters, and where it is sampled.
MODELS = {
    "decay": (lambda p, t: p[0] * exp(p[1] * t), [500, -0.1], np.linspace(0, 70, 30)),
    "saturation": (lambda p, t: p[0] * (1 - exp(-p[1] * t)), [238, 5.5e-4], np.linspace(70, 760, 14)),
    "enzyme": (lambda p, t: p[0] * t / (p[1] + t), [2e-7, 3e-5], np.linspace(1e-6, 3e-4, 20)),
    "logistic": (lambda p, t: p[0] / (1 + exp(p[1] - p[2] * t)), [72, 2.6, 0.067], np.linspace(9, 79, 12)),
    "Arrhenius": (lambda p, t: p[0] * exp(-p[1] / 8.314 / t), [1e10, 6e4], np.linspace(300, 400, 12)),
}


def valley(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def valley_slopes(x):
    return np.array([[-20 * x[0], 10], [-1, 0]])


@pytest.mark.parametrize("name", MODELS)
def test_known_parameters_are_recovered_from_rough_starts(name):
    model, truth, t = MODELS[name]
    starts = truth * 3 ** np.random.default_rng(0).uniform(-1, 1, (4, len(truth)))
    for x0 in (*starts, np.ones(len(truth))):
        found = lsqcurvefit(model, x0, t, model(truth, t), **OFF)
        assert found.exitflag == 1
        close(found.x / truth, 1, 1e-6)


def test_a_start_where_the_jacobian_cannot_see_the_way_down():
    t = np.linspace(0, 2, 40)
    two = lsqcurvefit(
        lambda p, t: p[:2] @ exp(-np.outer(p[2:], t)), np.ones(4), t, 3 * exp(-9 * t) + 2 * exp(-t), **OFF
    )
    close(sorted(two.x), [1, 2, 3, 9], 1e-6)
    close(lsqcurvefit(MODELS["saturation"][0], [0, 0], t, 5 * (1 - exp(-2 * t)), **OFF).x, [5, 2], 1e-6)
    close(abs(lsqnonlin(lambda x: x**2 - 1, 0, **OFF).x), 1, 1e-9)
    close(lsqnonlin(lambda x: x - [3, 4], [1e-14, 1e-30], **OFF).x, [3, 4], 1e-9)
    close(lsqnonlin(lambda x: np.log(x) + 1, 0, 0, 5, OFF).x, exp(-1), 1e-9)


def test_residuals_whose_squares_overflow_give_no_false_success():
    t = np.linspace(0, 400, 30)
    found = lsqcurvefit(MODELS["decay"][0], [1, 1], t, 5 * exp(-t / 130), MaxIter=200, **OFF)
    assert (found.exitflag > 0) == (found.resnorm < 1e-12)


def test_a_peak_at_a_date():
    def peak(p, t):
        return p[0] * exp(-(((t - p[1]) / p[2]) ** 2))

    t = 1.7e9 + np.linspace(0, 100, 50)
    found = lsqcurvefit(peak, [1, 1.7e9 + 40, 20], t, peak([2, 1.7e9 + 55, 10], t), **OFF)
    close(found.x - [0, 1.7e9, 0], [2, 55, 10], 1e-5)


def test_results_and_multipliers_with_bounds_and_with_constraints():
    x, resnorm, residual, exitflag, output, lambda_, jacobian = lsqnonlin(valley, [0, 0], [0, 0], [0.5, 1], OFF)
    assert (x[0], exitflag, sparse.issparse(jacobian), output.constrviolation) == (0.5, 1, True, 0)
    close([resnorm, *residual, *lambda_.upper, *lambda_.lower], [0.25, 0, 0.5, 0.5, 0, 0, 0], 1e-6)
    close(jacobian.toarray(), valley_slopes(x), 1e-7)
    found = lsqnonlin(valley, [0, 0], [], [], sparse.csr_array([[1, 2]]), 1, [], [], [], OFF)
    close(found.x, [0.5022, 0.2489], 5e-5)
    close(found.residual @ found.jacobian + found.lambda_.ineqlin * [1, 2], 0, 1e-5)
    problem = {"objective": valley, "x0": [[0], [0]], "nonlcon": lambda x: (x.T @ x - 1, []), "options": OFF}
    close(lsqnonlin(problem).x, [[0.7864], [0.6177]], 5e-5)


def test_each_exit_flag():
    def flag(fun, x0, *rest, **options):
        return lsqnonlin(fun, x0, *rest, **options, **OFF).exitflag

    assert flag(lambda x: x**2 + 1, 1.0) == 1
    assert flag(lambda x: [x[0] - 1, x[0] + 1], [3, 3]) == 2
    assert flag(valley, [-1, 2], MaxIter=2) == flag(valley, [-1, 2], MaxFunEvals=9) == 0
    assert flag(lambda x: [1, 2], [1, 2]) == flag(lambda x: 1 + 1 / x, 1.0) == 0
    assert flag(valley, [-1, 2], OutputFcn=lambda x, values, state: values.iteration == 2) == -1
    assert flag(valley, [0, 0], [1, 1], [0, 0]) == flag(valley, [0, 0], [0, 0], [], [1, 1], -1) == -2


def test_a_wrong_jacobian_does_not_move_the_answer():
    t, y = np.arange(5.0), np.array([0, 1, 1, 4, 3])

    def line(p, t):
        return p[0] + p[1] * t, np.column_stack((t**0, t**2))

    options = optimoptions(lsqcurvefit, SpecifyObjectiveGradient=True, **OFF)
    with pytest.warns(UserWarning, match="disagrees with differences"):
        close(lsqcurvefit(line, [1, 1], t, y, [], [], options).x, np.polyfit(t, y, 1)[::-1], 1e-6)
    with pytest.raises(ValueError, match=r"J\(5, 2\) from fun is 16"):
        lsqcurvefit(line, [1, 1], t, y, [], [], options, CheckGradients=True)


def test_a_pattern_saves_calls():
    n = 1000
    pattern = sparse.diags_array([1.0, 1, 1], offsets=[-1, 0, 1], shape=(n, n))
    found = lsqnonlin(
        lambda x: (3 - 2 * x) * x - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0] + 1, -np.ones(n), JacobPattern=pattern, **OFF
    )
    assert found.exitflag == 1 and found.resnorm < 1e-20 and found.output.funcCount < 100
    close(found.jacobian.diagonal(), 3 - 4 * found.x, 1e-6)


def test_simulations_that_are_rough_or_fail():
    model, truth, t = MODELS["decay"]
    y = model(truth, t) + np.sin(t)
    best = lsqcurvefit(model, [100, -0.3], t, y, **OFF).x
    for rough in (lambda p, t: model(p, t).astype("f4"), lambda p, t: model(p, t).round(3)):
        found = lsqcurvefit(rough, [100, -0.3], t, y, **OFF)
        assert found.exitflag > 0
        close(found.x / best, 1, 1e-4)

    def fragile(x):
        return np.sqrt(x) - 0.1 if x > 0 else 1 / 0

    close(lsqnonlin(fragile, 9.0, nan_on=ZeroDivisionError, **OFF).x, 0.01, 1e-9)
    close(lsqcurvefit(model, [400, -0.2], t, y, journal="fit.journal", **OFF).x / best, 1, 1e-5)


def test_a_model_in_an_m_file(octave):
    write("decay.m", "function y = decay(p, t)\ny = p(1) * exp(p(2) * t);\nend\n")
    model, truth, t = MODELS["decay"]
    found = lsqcurvefit("decay", [100, -0.3], t, model(truth, t), **OFF)
    close(found.x, truth, 1e-6)
    assert found.residual.shape == t.shape


@pytest.mark.parametrize("constraint", [{}, {"A": [1, 1], "b": 1000}, {"nonlcon": lambda p: (p[0, 0] - 900, [])}])
def test_options_that_show_or_record_a_run_do_not_change_it(constraint):
    """At this start the rate has no effect."""
    t, calls = np.linspace(0, 3, 20), []

    def fit(**options):
        def decay(p, t):
            calls.append(p)
            return (p[0, 0] * exp(-p[0, 1] * t))[None]

        return lsqcurvefit(decay, [[1, 300]], t, 250 * exp(-1.3 * t), **constraint, **options, **OFF)

    plain = fit()
    assert plain.exitflag == 1
    close(plain.x / [250, 1.3], 1, 1e-5)
    for options in ({"progress": True}, {"workers": map}, {"workers": 2}, {"journal": "fit"}, {"journal": "fit"}):
        calls.clear()
        found = fit(**options)
        assert (found.x.tolist(), found.exitflag, found.residual.shape) == (plain.x.tolist(), 1, (1, 20))
    assert len(calls) <= 3


def test_a_wrong_pattern_is_mended():
    found = lsqnonlin(lambda x: [*(x - 1), x[0] + x[1] - 3], [0, 0], JacobPattern=[[1, 0], [0, 1], [0, 0]], **OFF)
    close([found.exitflag, found.resnorm], [1, 1 / 3], 1e-12)
    for n, weight in ((30, 1.0), (150, 1.0), (150, 1e-3)):
        C = np.vstack([np.eye(n), weight * (np.eye(n) + np.eye(n, k=7))])
        d, pattern = np.arange(2.0 * n), np.vstack([np.eye(n)] * 2)
        found = lsqnonlin(lambda x, C=C, d=d: C @ x - d, np.zeros(n), JacobPattern=pattern, **OFF)
        assert found.exitflag == 1 and found.resnorm == pytest.approx(np.linalg.lstsq(C, d)[1][0], rel=1e-11)


@pytest.mark.parametrize("n", [100, 101, 1200])
def test_a_sparse_fit_leaves_a_saddle(n):
    pattern = sparse.block_diag([np.ones((2, 2)), sparse.eye_array(n - 2)])
    found = lsqnonlin(
        lambda x: np.r_[x[0] * x[1] - 1, x[0] - x[1], x[2:] - 1], np.zeros(n), JacobPattern=pattern, **OFF
    )
    assert found.exitflag == 1 and found.resnorm < 1e-20


def test_a_sparse_jacobian_with_one_free_variable():
    lb, ub = np.r_[-np.inf, np.zeros(100)], np.r_[np.inf, np.zeros(100)]
    found = lsqnonlin(lambda x: (x - 2, sparse.eye_array(101)), np.zeros(101), lb, ub, Jacobian="on", **OFF)
    close([found.exitflag, found.x[0], found.resnorm], [1, 2, 400], 1e-9)


def test_a_large_fit_finds_its_pattern_or_is_refused():
    def chain(x):
        return (3 - 2 * x) * x - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0] + 1

    found = lsqnonlin(chain, -np.ones(30_000), **OFF)
    assert found.exitflag == 1 and found.resnorm < 1e-18 and found.output.funcCount < 500
    with pytest.raises(ValueError, match=r"more than the limit of 20,000,000\. Fit fewer variables"):
        lsqnonlin(lambda x: x + x.sum(), np.ones(30_000), **OFF)


@pytest.mark.parametrize(
    ("model", "first", "resnorm"),
    [
        (MODELS["decay"][0], 2018, 0.43273063),
        (MODELS["decay"][0], 900, 0.43273063),
        (lambda p, t: p[0] * t ** p[1], 300, 0.5),
    ],
)
def test_growth_over_years_that_are_far_from_0(model, first, resnorm):
    found = lsqcurvefit(model, [1, 0], first + np.arange(5.0), [10, 13, 17, 21, 28], **OFF)
    assert found.exitflag == 1 and 0.4 < found.resnorm <= resnorm + 1e-8


def test_disguised_fits_give_no_wrong_answer():
    """Each has one minimum, at which the residuals are not 0."""
    for seed in range(60):
        random = np.random.default_rng(seed)
        n = random.integers(1, 5)
        disguise, B, best = Disguise.drawn(random, n), random.normal(size=(n + 3, n)), random.normal(size=n)
        origin, units, _ = disguise
        rest, size = np.linalg.svd(B)[0][:, -1], 10 ** random.uniform(-5, 5)

        def fun(z, B=B, best=best, origin=origin, units=units, rest=rest, size=size):
            move = z * units - origin - best
            return size * (B @ (move + 0.2 * np.sin(move)) + rest)

        bounds = disguise.bounds(np.full(n, -np.inf), np.full(n, np.inf))
        found = lsqnonlin(fun, (origin + random.normal(size=n)) / units, *bounds, **OFF)
        assert found.exitflag > 0 and found.resnorm / size**2 - 1 < disguise.accuracy, seed
