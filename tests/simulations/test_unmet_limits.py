"""Limits that cannot be met: the nearest design, what it says, and what it costs."""

import re

import numpy as np
import pytest
from counting import Counted
from scipy.optimize import NonlinearConstraint
from support import bowl, close, gateway

import fsqp
from examples.truss import frequency as truss


def at_most(function, limit):
    return NonlinearConstraint(function, -np.inf, limit)


def test_the_truss_that_is_asked_for_40_hertz(capsys):
    normal = truss.design(14, simulate=(usual := Counted(truss.simulate)))
    result = truss.design(40, simulate=(simulate := Counted(truss.simulate)), maxiter=5, disp=True)
    assert (normal.status, result.status) == (0, 2)
    assert simulate.calls <= 3 * usual.calls
    assert result.nfev == pytest.approx(simulate.calls, rel=0.02)
    assert len(capsys.readouterr().out.splitlines()) > 10
    assert ((result.constr_lb <= result.constr) & (result.constr <= result.constr_ub))[:-1].all()
    assert re.search(r"give way: frequency can reach 16\.10\d, but must be at least 40\.$", result.message)
    assert re.search(r"(?m)^buckling\[\d+\] .* active$", fsqp.report(result))


def test_the_truss_under_a_budget():
    result = truss.design(40, simulate=(simulate := Counted(truss.simulate)), maxfev=300)
    assert (result.status, simulate.calls <= 330) == (3, True)
    assert result.constr[-1] > truss.simulate(truss.START).frequency
    assert re.search(r"maxfev = 300 .* Not met at x: frequency is [\d.]+, but must be at least 40\.$", result.message)


@pytest.mark.parametrize("call", [fsqp.minimize, fsqp.minimax])
@pytest.mark.parametrize("units", [(1, 1), (1e6, 1e-6), (1e-6, 1e6)])
def test_the_limits_that_the_start_met_are_kept_in_any_units(call, units):
    rows = [at_most(lambda x: units[0] * (x @ x), units[0]), at_most(lambda x: -units[1] * x.sum(), -5 * units[1])]
    result = call(bowl, [0.1, -0.3], constraints=rows)
    assert (result.status, result.x @ result.x <= 1 + 1e-15) == (2, True)
    close(result.x.sum(), 2**0.5, 1e-5)


def test_the_start_decides_which_limit_gives_way():
    rows = {"constraints": [at_most(lambda x: x @ x, 1), at_most(lambda x: -x[0], -3)], "constraint_names": ["a", "b"]}
    assert fsqp.minimize(bowl, [0, 0], **rows).message.endswith("way: b can reach -1, but must be at most -3.")
    assert fsqp.minimize(bowl, [4, 1], **rows).message.endswith("way: a can reach 9, but must be at most 1.")


def test_a_broken_limit_that_can_be_met_does_not_give_way():
    rows = at_most(lambda x: [x[0] ** 2 + 50, x[1] ** 2, x[2] ** 2 + x[1]], [1, 1, 2])
    result = fsqp.minimize(bowl, [1, 1.5, 1], constraints=rows, constraint_names=list("abc"))
    assert result.message.endswith("way: a can reach 50, but must be at most 1.")


def test_an_equality_that_the_start_met_is_kept():
    rows = [NonlinearConstraint(lambda x: x @ x, 1, 1), at_most(lambda x: (x[0] - 3) ** 2 + x[1] ** 2, -1)]
    close(fsqp.minimize(bowl, [0, 1], constraints=rows).x, [1, 0], 1e-3)


def test_a_feasible_point_beyond_a_kept_limit_is_found():
    rows = [at_most(lambda x: -(x[0] ** 2), -1), at_most(lambda x: -x[0], -2)]
    close(fsqp.minimize(bowl, [-3], constraints=rows).x, [2], 1e-7)


def test_an_unmet_equality_is_named():
    result = fsqp.minimize(
        bowl, [1, 1], constraints={"type": "eq", "fun": lambda x: [x[0] ** 2 + 2, x[1]], "name": "gap"}
    )
    assert (result.status, "Not met at x: gap[0] is 2, but must be 0" in result.message) == (9, True)


def test_the_gateway_lets_both_limits_give_way():
    result = gateway(bowl, [0], constr=lambda x, j: [x[0] ** 2 - 1, 5 - x[0]][j - 1], nineqn=2)
    assert result.info == 2
    assert 2.8 < result.g.min() < result.g.max() < 3.8
    assert re.search(
        r"Not met at x: constraint 1 is [\d.]+, but must be at most 0; constraint 2", result.details.message
    )


def test_a_resumed_run_that_finds_no_feasible_point_goes_back_to_x0():
    def solve(limit):
        rows = at_most(lambda x: (x[0] ** 2 - 1) ** 2 + 0.25 * x[0], limit)
        return fsqp.minimize(lambda x: (x[0] - 1) ** 2, [-1], constraints=rows, journal="run.jsonl")

    close(solve(9).x, [1], 1e-6)
    result = solve(0)
    assert (result.success, result.x[0] < 0) == (True, True)
