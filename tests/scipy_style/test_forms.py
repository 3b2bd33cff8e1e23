"""Everything that SciPy accepts."""

import runpy
import warnings

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult, OptimizeWarning
from support import EXAMPLES, bowl, close, gateway, rosenbrock, rosenbrock_gradient, write

import fsqp
from examples.published import PUBLISHED, arguments

INF = np.inf


def through_scipy(*args, **keywords):
    named = {
        name: keywords.pop(name)
        for name in ("args", "jac", "bounds", "constraints", "tol", "callback")
        if name in keywords
    }
    return scipy.optimize.minimize(*args, **named, method=fsqp.minimize, options=keywords)


@pytest.fixture(params=[fsqp.minimize, through_scipy, fsqp.minimax], ids=["minimize", "scipy", "minimax"])
def solve(request):
    return request.param


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (None, [1, 2]),
        ([], [1, 2]),
        ([(None, 0.5), (3, None)], [0.5, 3]),
        (np.array([[-INF, 0.5], [3, INF]]), [0.5, 3]),
        (((np.array([2]), 4), (None, None)), [2, 2]),
        ([(0, 1.5)], [1, 1.5]),
        (Bounds(0, 1.5), [1, 1.5]),
        (Bounds([-INF, 3], [0.5, INF], keep_feasible=True), [0.5, 3]),
        (Bounds([4, 5], [4, 5]), [4, 5]),
    ],
)
def test_bounds(solve, bounds, x):
    result = solve(bowl, [0, 0], bounds=bounds)
    assert result.success
    close(result.x, x, 1e-7)


def total(x):
    return x[0] + x[1]


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([1, 1], ub=1),
        LinearConstraint([[1, 1], [1, 0]], [1, -5], [1, 5]),
        [LinearConstraint(sparse.csr_array([[1.0, 1]]), -3, 1)],
        (LinearConstraint(sparse.coo_matrix([[-1, -1]]), -1),),
        NonlinearConstraint(total, -INF, 1),
        NonlinearConstraint(total, 1, 1, jac="3-point"),
        NonlinearConstraint(lambda x: [total(x), x[0], x[1]], [1, -INF, -5], [1, INF, 5]),
        NonlinearConstraint(lambda x: [total(x), x[0]], -3, 1, jac=lambda x: sparse.csr_array([[1, 1], [1, 0]])),
        NonlinearConstraint(total, 0, 1, jac=lambda x: [1, 1], keep_feasible=True),
        {"type": "ineq", "fun": lambda x: 1 - total(x)},
        {"type": "EQ", "fun": lambda x, a: total(x) - a, "jac": lambda x, a: np.ones((1, 2)), "args": (1,)},
        [{"type": "ineq", "fun": lambda x: []}, LinearConstraint([1, 0], -9), NonlinearConstraint(total, -INF, 1)],
    ],
)
def test_constraints(solve, constraints):
    result = solve(bowl, [3, 3], constraints=constraints)
    assert result.success
    assert result.maxcv <= 1e-8
    close(result.x, [0, 1], 1e-6)


@pytest.mark.parametrize("jac", [None, False, "2-point", "3-point", True, rosenbrock_gradient])
def test_gradients(solve, jac):
    fun = (lambda x: (rosenbrock(x), rosenbrock_gradient(x))) if jac is True else rosenbrock
    result = solve(fun, [-1.2, 1], jac=jac)
    assert result.success
    close(result.x, [1, 1], 1e-5)


def test_three_point_differences_are_of_second_order_even_at_a_bound():
    result = fsqp.minimize(lambda x: np.exp(5 * x).sum(), [0, 0], jac="3-point", bounds=[(0, 1), (-1, 1)], maxiter=0)
    close(result.jac, [5, 5], 1e-8)


@pytest.mark.parametrize("args", [(3,), 3])
def test_args_and_a_scalar_start(solve, args):
    close(solve(lambda x, a: (x - a) ** 2, 0, args=args, jac=lambda x, a: 2 * (x - a)).x, [3], 1e-9)


def test_a_name_is_sought_where_the_user_called(solve):
    write("from_file.py", "def from_file(x): return (x[0] - 4) ** 2")
    close(solve("from_file", [0]).x, [4], 1e-7)

    def local(x):
        return (x[0] - 5) ** 2

    close(scipy.optimize.minimize("local", [0], method=fsqp.minimize).x, [5], 1e-7)


def test_both_forms_of_callback(solve):
    points, states = [], []
    result = solve(rosenbrock, [-1.2, 1], callback=lambda xk: points.append(xk))
    solve(rosenbrock, [-1.2, 1], callback=lambda intermediate_result: states.append(intermediate_result))
    assert len(points) == result.nit == len(result.history) - 1
    assert [list(x) for x in points] == [list(state.x) for state in states] == [list(r.x) for r in result.history[1:]]
    assert all(isinstance(state, OptimizeResult) and state.fun == rosenbrock(state.x) for state in states)


def test_stop_iteration(solve):
    def stop(x):
        raise StopIteration

    result = solve(rosenbrock, [-1.2, 1], callback=stop)
    assert (result.success, result.status, result.nit) == (False, 99, 1)


def test_maxiter_tol_and_slsqps_names(solve):
    result = solve(rosenbrock, [-1.2, 1], maxiter=3)
    assert (result.success, result.status, result.nit) == (False, 3, 3)
    assert "Raise it" in result.message
    assert result.fun == min(record.fun for record in result.history)
    counts = [solve(lambda x: x[0] ** 4, [1.3], **option).nit for option in ({"tol": 1e-3}, {"ftol": 1e-3}, {})]
    assert counts[0] == counts[1] < counts[2]
    assert fsqp.minimize(rosenbrock, [-1.2, 1], options={"maxiter": 2}).nit == 2
    close(solve(lambda x: x[0] ** 2, [0], eps=0.5, maxiter=0).jac, 0.5, 0)


def test_disp_prints_one_aligned_line_an_iteration(solve, capsys):
    result = solve(rosenbrock, [-1.2, 1], disp=True)
    *table, message = capsys.readouterr().out.splitlines()
    assert len({len(line) for line in table}) == 1
    assert [int(line.split()[0]) for line in table[1:]] == list(range(result.nit + 1))
    assert message == result.message


@pytest.mark.parametrize(
    ("keywords", "text"),
    [
        ({"options": {"maxitre": 3}}, "maxitre"),
        ({"options": {"iprint": 2}}, "iprint has no effect"),
        ({"hess": lambda x: np.eye(2)}, "hess has no effect"),
        ({"constraints": NonlinearConstraint(total, 0, 9, hess=lambda x, v: 0)}, "hess has no effect"),
        ({"constraints": NonlinearConstraint(total, 0, 9, finite_diff_rel_step=0.1)}, "finite_diff_rel_step"),
        ({"constraints": NonlinearConstraint(total, 0, 9, jac="cs")}, "'cs'"),
        ({"constraints": {"type": "ineq", "fun": total, "grad": None}}, "grad"),
    ],
)
def test_a_useless_option_warns_at_the_users_line(keywords, text):
    with pytest.warns(OptimizeWarning, match=text) as caught:
        scipy.optimize.minimize(bowl, [0, 0], method=fsqp.minimize, **keywords)
    assert [warning.filename for warning in caught] == [__file__]


def test_an_ordinary_call_does_not_warn():
    with warnings.catch_warnings(action="error"):
        assert through_scipy(bowl, [0, 0], constraints=NonlinearConstraint(total, 0, 1)).success


@pytest.mark.parametrize(
    ("keywords", "error", "text"),
    [
        ({"x0": [[1, 2], [3, 4]]}, ValueError, "x0"),
        ({"x0": [np.nan, 0]}, ValueError, "x0"),
        ({"x0": np.zeros(6000), "sparse": False}, ValueError, "limit"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "bounds has 3"),
        ({"bounds": [(0, 1), (2, 1)]}, ValueError, r"entry \[1\]"),
        ({"bounds": [0, 1]}, TypeError, "pairs"),
        ({"constraints": {"type": "le", "fun": total}}, ValueError, "'eq' or 'ineq'"),
        ({"constraints": {"type": "eq"}}, ValueError, r"constraints\[0\].fun is missing"),
        ({"constraints": [total]}, TypeError, r"constraints\[0\]"),
        ({"constraints": LinearConstraint([1, 1, 1], 0)}, ValueError, "3 columns"),
        ({"constraints": NonlinearConstraint(total, [0, 0], 1)}, ValueError, "1 values, but has 2 limits"),
        (
            {"constraints": NonlinearConstraint(lambda x: [*x, 0], 0, 1, lambda x: np.ones((2, 3)))},
            ValueError,
            r"\(3, 2\)",
        ),
        ({"fun": lambda x: x}, ValueError, "one real number"),
        ({"fun": lambda x: 1j}, TypeError, "complex"),
        ({"fun": lambda x: np.nan}, ValueError, "nan"),
        ({"jac": True}, TypeError, "pair"),
        ({"maxiter": -1}, ValueError, "maxiter"),
        ({"tol": "tight"}, TypeError, "tol"),
    ],
)
def test_bad_input(keywords, error, text):
    with pytest.raises(error, match=text):
        fsqp.minimize(**{"fun": bowl, "x0": [0, 0]} | keywords)


def test_multipliers_are_in_the_users_order_with_slsqps_signs():
    constraints = [
        {"type": "ineq", "fun": lambda x: -x[0]},
        LinearConstraint(np.eye(6)[1:3], [-9, 4], [0, 9]),
        {"type": "eq", "fun": lambda x: x[3]},
        NonlinearConstraint(lambda x: [x[4], x[4]], [-9, 8], [99, 9]),
    ]
    result = fsqp.minimize(bowl, np.zeros(6), bounds=[(None, None)] * 5 + [(0, 1)], constraints=constraints)
    close(result.multipliers, [2, -4, 2, -8, 0, 6], 1e-6)
    close(result.bound_multipliers, [0, 0, 0, 0, 0, -10], 1e-6)
    close(result.constr, [0, 0, 4, 0, 8, 8], 1e-8)
    slsqp = scipy.optimize.minimize(bowl, np.zeros(6), method="SLSQP", constraints=constraints[2::-2], tol=1e-12)
    close(slsqp.multipliers, result.multipliers[[3, 0]], 1e-4)


@pytest.mark.parametrize("jac", [None, True])
def test_a_vector_function_is_called_once_a_point(jac):
    calls = {"fun": [], "constraint": []}
    t, buffer = np.linspace(0, 1, 500), np.empty(500)

    def fun(x):
        calls["fun"].append(x.tobytes())
        buffer[:] = x[0] + x[1] * t - np.exp(t)
        return (buffer, np.column_stack((t**0, t))) if jac else buffer

    def constraint(x):
        calls["constraint"].append(x.tobytes())
        return [x @ x, x[0]]

    result = fsqp.minimax(fun, [3, 3], jac=jac, absolute=True, constraints=NonlinearConstraint(constraint, 0.5, 3))
    assert result.success
    assert result.nfev == len(calls["fun"])
    assert all(len(points) == len(set(points)) for points in calls.values())


@pytest.mark.parametrize(
    "form",
    [np.array, np.asfortranarray, lambda rows: np.asfortranarray(rows, int), sparse.csc_array, np.ndarray.tolist],
)
def test_a_jacobian_in_any_layout(solve, form):
    rows = np.array([[1.0, 2, 3], [3, -1, 1]])
    below = NonlinearConstraint(rows.dot, -INF, [1, 2], lambda x: form(rows))
    result = solve(lambda x: ((x - [3, 2, 1]) ** 2).sum(), np.zeros(3), constraints=below)
    close(result.x, [3, 2, 1] - np.linalg.solve(rows @ rows.T, [9, 6]) @ rows, 1e-6)


def test_all_gradients_may_fill_one_buffer(solve):
    buffer = np.empty(2)

    def into_buffer(gradient):
        return lambda x: np.multiply(gradient(x), 1.0, out=buffer)

    disc = {"type": "ineq", "fun": lambda x: 2 - x @ x, "jac": into_buffer(lambda x: -2 * x)}
    line = {"type": "eq", "fun": lambda x: x[0] - x[1], "jac": into_buffer(lambda x: [1, -1])}
    result = solve(lambda x: x[0] + 3 * x[1], [0.5, 0.0], jac=into_buffer(lambda x: [1, 3]), constraints=[disc, line])
    assert result.success
    close(result.x, [-1, -1], 1e-7)


def test_a_failed_run_returns_its_best_feasible_point():
    circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
    result = fsqp.minimize(lambda x: x[0], [0, 1], constraints=circle, maxiter=2)
    assert (result.success, list(result.x), result.fun) == (False, [0, 1], 0)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_three_calls_agree_on_the_reference_problems(name):
    given = arguments(name)
    x, _, _, multipliers, _, details = fsqp.fsqp(**given, full_output=True)

    def rows(label, count):
        return lambda x: np.array([given[label](x, j + 1) for j in range(count)])

    count = given["nineq"] + given["neq"]
    floor = np.where(np.arange(count) < given["nineq"], -INF, 0)
    common = {
        "jac": rows("gradob", given["nf"]),
        "bounds": Bounds(given["bl"], given["bu"]),
        "constraints": NonlinearConstraint(rows("constr", count), floor, 0, rows("gradcn", count)),
    }
    results = [fsqp.minimax(rows("obj", given["nf"]), given["x0"], absolute=name == "antenna", **common)]
    if given["nf"] == 1:
        results.append(fsqp.minimize(rows("obj", 1), given["x0"], **common))
    for result in results:
        assert result.success
        close(result.x, x, 1e-7)
        close(result.fun, details.objmax, 1e-9)
        close(-result.multipliers, multipliers[x.size : x.size + count], 1e-6)


def test_the_fir_filter_matches_remez():
    example = runpy.run_path(str(EXAMPLES / "fir" / "fir.py"))
    close(example["taps"], example["remez_taps"], 1e-6)
    weights = example["result"].weights
    assert np.count_nonzero(weights) == example["TAPS"] // 2 + 2
    assert (np.diff(np.sign(weights[weights != 0])) != 0).all()


class TestGradientCheck:
    @staticmethod
    def wrong(x, j=1):
        return rosenbrock_gradient(x) * [1, -1]

    def test_it_names_function_component_and_both_values(self, capsys):
        finding = r"at x = \[-1.2,  1. \] gives 88 for component 2 \(x\[1\] in Python\), but differences give -88\."
        with pytest.raises(ValueError, match=r"jac\(x\) " + finding):
            fsqp.minimize(rosenbrock, [-1.2, 1], jac=self.wrong, check_gradients=True)
        assert gateway(rosenbrock, [-1.2, 1], gradob=self.wrong, check_gradients=True).info == 7
        assert "gradob(x, j) with j = 1" in capsys.readouterr().out

    def test_it_names_the_row_of_a_constraint(self):
        constraint = NonlinearConstraint(lambda x: x**2, -INF, 9, lambda x: np.diag([2 * x[0], 2.01 * x[1]]))
        with pytest.raises(ValueError, match=r"row \[1\] of constraints\[0\].jac"):
            fsqp.minimize(bowl, [1, 1], constraints=constraint, check_gradients=True)

    @pytest.mark.parametrize("offset", [0, 1e9])
    @pytest.mark.parametrize("x0", [[-1.2, 1], [1, 1], [300, 0]])
    def test_a_right_gradient_passes(self, offset, x0):
        result = fsqp.minimize(
            lambda x: rosenbrock(x) + offset, x0, jac=rosenbrock_gradient, check_gradients=True, maxiter=1
        )
        assert result.status in (0, 3)

    def test_a_failed_line_search_makes_the_check_anyway(self):
        result = fsqp.minimize(rosenbrock, [-1.2, 1], jac=self.wrong)
        assert result.status == 4
        assert "for component 2" in result.message
