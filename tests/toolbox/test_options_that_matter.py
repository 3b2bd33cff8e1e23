"""An option that changes the problem or the answer is obeyed, or refused by name."""

import numpy as np
import pytest
from support import close, write

from fsqp.toolbox import fmincon, intlinprog, lsqcurvefit, lsqlin, lsqnonlin, quadprog

pytestmark = pytest.mark.filterwarnings("error")
OFF = {"Display": "off"}
C = np.array([[2.0, 1], [0, 3], [1, 1]])


def times_c(info, Y, flag):
    return info * (C @ Y if flag > 0 else C.T @ Y)


def test_a_function_defines_the_matrix():
    found = quadprog(np.eye(2), [-1, -2], HessianMultiplyFcn=lambda B, Y: B @ Y + C.T @ (C @ Y), **OFF)
    close(found.x, np.linalg.solve(np.eye(2) + C.T @ C, [1, 2]), 1e-12)
    expected = np.linalg.lstsq(2 * C, [1, 2, 3])[0]
    close(lsqlin(2, [1, 2, 3], JacobMult=times_c, **OFF).x, expected, 1e-12)
    options = {"JacobianMultiplyFcn": times_c, "SpecifyObjectiveGradient": True, "CheckGradients": True, **OFF}
    found = lsqnonlin(lambda x: (2 * C @ x - [1, 2, 3], 2), [0, 0], **options)
    close([*found.x, *found.jacobian.toarray().ravel()], [*expected, *(2 * C).ravel()], 1e-8)
    close(lsqcurvefit(lambda x, t: (t * C @ x, t), [0, 0], 2, [1, 2, 3], **options).x, expected, 1e-8)


def test_a_product_that_cannot_be_used_is_refused_by_name():
    with pytest.raises(ValueError, match="HessianMultiplyFcn must return 2 values"):
        quadprog(np.eye(2), [1, 1], HessMult=lambda B, Y: np.ones(2) * Y)
    with pytest.raises(TypeError, match="HessianMultiplyFcn must be a Python function"):
        write("times_h.m", "function W = times_h(B, Y)\nW = B * Y;\nend\n")
        quadprog(np.eye(2), [1, 1], HessMult="times_h.m")


def test_the_limits_of_an_integer_search():
    A = np.random.default_rng(0).integers(100, 1000, (5, 20))
    arguments = -A.sum(0), range(1, 21), A, A.sum(1) / 2, [], [], np.zeros(20), np.ones(20)
    first = intlinprog(*arguments, MaxFeasiblePoints=1, **OFF)
    assert first.exitflag == 2 and "MaxFeasiblePoints" in first.output.message
    assert intlinprog(*arguments, MaxFeasiblePoints=1, ObjectiveCutOff=first.fval - 1, **OFF).fval < first.fval
    small = [-2, -3], [1, 2], [2, 2], 5, [], [], [0, 0]
    assert intlinprog(*small, ObjectiveCutOff=-6, **OFF)[1:3] == (-6, 1)
    found = intlinprog(*small, ObjectiveCutOff=-6.5, **OFF)
    assert found.exitflag == -2 and "ObjectiveCutOff" in found.output.message


def test_the_objective_limit_of_a_convex_program():
    assert [quadprog(2, -20, ObjectiveLimit=limit, **OFF).exitflag for limit in (-50, -200)] == [-3, 1]


@pytest.mark.parametrize("solver", [fmincon, lsqnonlin])
def test_fun_val_check_refuses_a_value_that_would_only_shorten_the_step(solver):
    def fun(x):
        return (x - 0.2) ** 2 + 1 if x > 0.5 else np.nan

    assert solver(fun, 3.0, **OFF).x > 0.5
    with pytest.raises(ValueError, match=r"FunValCheck: fun.* returned NaN or Inf"):
        solver(fun, 3.0, FunValCheck="on", **OFF)
