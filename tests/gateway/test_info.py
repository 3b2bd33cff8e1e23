import numpy as np
import pytest
from support import bowl, close, gateway, rosenbrock, rosenbrock_gradient

from examples.published import arguments
from fsqp import fsqp


def test_1_names_what_is_at_odds():
    def constr(x, j):
        return [x[0] - 5, x[0] + x[1] + 3, 2 - x[1] - x[2]][j - 1]

    result = gateway(bowl, [0, 0, 0], constr=constr, nineq=3, bl=[-2] * 3, bu=[2] * 3)
    assert result.info == 1
    assert "At odds: constraint 2, constraint 3, the bounds on x(1), the bounds on x(3)." in result.details.message
    assert result.lambda_.shape == (6,)
    assert np.isnan(result.lambda_).all()
    assert result.f[0] == bowl(result.x)


def test_2_returns_the_least_infeasible_point():
    result = gateway(bowl, [3, 3], constr=lambda x, j: x @ x + 1, nineqn=1)
    assert result.info == 2
    close(result.g, [1], 1e-8)


@pytest.mark.parametrize("mode", [100, 110])
def test_3_counts_the_last_iteration(mode):
    result = gateway(rosenbrock, [-1.2, 1], miter=4, mode=mode)
    assert (result.info, result.details.iterations) == (3, 4)
    assert result.f[0] == rosenbrock(result.x) < rosenbrock([-1.2, 1])


def test_3_ends_at_a_feasible_point_however_low_the_limit():
    result = gateway(bowl, [30, 30], constr=lambda x, j: x @ x - 1, nineqn=1, miter=1)
    assert result.info == 3
    assert result.g[0] <= 0


def test_4_points_at_the_wrong_gradient():
    result = gateway(bowl, [3, 3], gradob=lambda x, j: [-2 * (x[0] - 1), -2 * (x[1] - 2)])
    assert result.info == 4
    assert "gradob(x, j) with j = 1" in result.details.message
    assert list(result.x) == [3, 3]


def test_5_when_the_direction_overflows():
    result = gateway(
        lambda x, j: [1.5e308, -1.5e308][j - 1] * x[0], [0.0], gradob=lambda x, j: [1.5e308, -1.5e308][j - 1], nf=2
    )
    assert result.info == 5
    assert list(result.x) == [0]


def test_6_when_d1_overflows_and_no_other_step_helps():
    # Only the QP for d1 subtracts the two huge gradients. The wrong gradob then defeats the remedies.
    result = gateway(
        lambda x, j: (x[1] - 1) ** 2,
        [0.0, 0.0],
        gradob=lambda x, j: [0, 1],
        constr=lambda x, j: [1.5e308, -1.5e308][j - 1] * x[0] - 1,
        gradcn=lambda x, j: [[1.5e308, -1.5e308][j - 1], 0],
        nineqn=2,
        mode=110,
    )
    assert result.info == 6


def test_8_when_the_step_is_lost_in_x():
    # The best x lies between two neighbouring doubles, where the gradient is still large.
    result = gateway(
        lambda x, j: (x[0] - 1e17 - 5) ** 2, [1e17], gradob=lambda x, j: 0.2 * (x[0] - 1e17 - 5), bigbnd=1e20
    )
    assert result.info == 8


@pytest.mark.parametrize("mode", [100, 110])
def test_9_when_an_equality_has_no_root(mode):
    result = gateway(bowl, [1, 1], constr=lambda x, j: x @ x + 1, neqn=1, mode=mode)
    assert result.info == 9
    close(result.g, [1], 1e-3)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"mode": 120}, "mode"),
        ({"mode": 300}, "mode"),
        ({"mode": 100.5}, "mode"),
        ({"iprint": 4}, "iprint"),
        ({"iprint": 11}, "iprint"),
        ({"iprint": -8}, "iprint"),
        ({"nf": -1}, "nf"),
        ({"miter": -1}, "miter"),
        ({"miter": 2.5}, "miter"),
        ({"nineqn": 2}, "nineqn"),
        ({"neqn": 2}, "neqn"),
        ({"neq": np.nan}, "neq"),
        ({"bl": [1, 6, 1, 1]}, "bl(2)"),
        ({"bu": [5, 5, np.nan, 5]}, "bu(3)"),
        ({"x0": [np.nan, 5, 5, 1]}, "x0(1)"),
        ({"x0": [1, np.inf, 5, 1]}, "x0(2)"),
        ({"tol1": 1e-17}, "tol1"),
        ({"tol2": 0}, "tol2"),
        ({"udelta": -1}, "udelta"),
        ({"bigbnd": 0}, "bigbnd"),
        ({"nineqn": 0}, "declare it linear"),
        ({"neqn": 0, "gradcn": ""}, "declare it linear"),
    ],
)
def test_7_prints_a_line_that_names_the_argument(changes, named, capsys):
    x, f, g, multipliers, info = fsqp(**arguments("hs71") | changes)
    assert info == 7
    assert named in capsys.readouterr().out
    assert x.shape == (4,)
    assert np.isnan(np.concatenate((f, g, multipliers))).all()
    if not changes.keys() & {"nf", "neq"}:
        assert (f.size, g.size, multipliers.size) == (1, 2, 6)


def test_7_when_a_row_turns_out_curved_only_at_the_end():
    result = gateway(lambda x, j: (x[0] + 9) ** 2, [1], constr=lambda x, j: abs(x[0]) - 5, nineq=1)
    assert result.info == 7


@pytest.mark.parametrize("rule", [{"objeps": 1e-3}, {"objrep": 0.05}, {"gLgeps": 0.1}])
def test_each_extra_rule_stops_when_it_first_holds(rule):
    whole = gateway(rosenbrock, [-1.2, 1], gradob=rosenbrock_gradient).details.history
    holds = [
        abs(new.fun - old.fun) <= max(rule.get("objeps", 0), rule.get("objrep", 0) * abs(old.fun))
        or new.ktnorm <= rule.get("gLgeps", 0)
        for old, new in zip(whole, whole[1:], strict=False)  # noqa: RUF007
    ]
    result = gateway(rosenbrock, [-1.2, 1], gradob=rosenbrock_gradient, **rule)
    assert (result.info, result.details.iterations) == (0, holds.index(True) + 2)
    assert result.details.iterations < len(whole)


def test_extra_rules_wait_for_the_equalities():
    result = fsqp(**arguments("hs71"), objeps=1e3, gLgeps=1e3)
    assert result.info == 0
    assert abs(result.g[1]) <= 7e-6


def test_callback_sees_each_iterate_and_can_stop():
    seen = []
    whole = fsqp(**arguments("hs71"), callback=seen.append)
    assert len(seen) == 7
    assert list(seen[-1]) == list(whole.x)

    def stop_at(iteration):
        return fsqp(
            **arguments("hs71"), callback=lambda intermediate_result: intermediate_result.iterations == iteration
        )

    assert (stop_at(3).info, list(stop_at(3).x)) == (3, list(seen[2]))
    assert stop_at(7).info == 0


@pytest.mark.parametrize("mode", [100, 110])
def test_no_objective_asks_for_a_feasible_point(mode):
    given = arguments("hs71") | {"nf": 0, "obj": "", "gradob": "", "x0": [1, 1, 1, 1], "mode": mode}
    _, f, g, multipliers, info = fsqp(**given)
    assert (info, f.size, list(multipliers)) == (0, 0, [0] * 6)
    assert g[0] <= 0
    assert abs(g[1]) <= 7e-6


def test_one_absolute_objective_has_a_multiplier():
    result = gateway(lambda x, j: -1 - (x[0] - 2) ** 2, [0], mode=101)
    close(result.x, [2], 1e-7)
    close(result.f, [-1], 1e-12)
    assert list(result.lambda_) == [0, -1]
