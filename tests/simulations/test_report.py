"""Names, and the table that explains a design."""

import json
import pickle
import re

import numpy as np
import pytest
from matplotlib import pyplot
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import bowl, gateway

import fsqp
from fsqp.toolbox import fminimax, linprog


def rows_of(text):
    """The cells of each line after its first, by that first."""
    lines = (re.split(r"\s{2,}", line) for line in text.splitlines())
    return {line[0]: line[1:] for line in lines}


def cost(x):
    return (x[0] - 3) ** 2 + (x[1] - 3) ** 2 + (x[2] + 1) ** 2 + x[3] ** 2


def solve(radius=4.0, floor=0.0, level=1.0, **options):
    constraints = [
        NonlinearConstraint(lambda x: 1e6 * (x[0] ** 2 + x[1] ** 2), -np.inf, 1e6 * radius),
        LinearConstraint([[0, 0, 0, 1], [1, -1, 0, 0]], [level, -5], [level, 5]),
        {"type": "ineq", "fun": lambda x: 9 - x[:2], "name": "room"},
    ]
    names = {
        "variable_names": ["width", "height", "gap", "tilt"],
        "constraint_names": ["stress", ["level", "skew"], None],
    }
    bounds = [(0, 9), (0, 9), (floor, None), (None, None)]
    return fsqp.minimize(cost, [1, 0.5, 1, 1], bounds=bounds, constraints=constraints, **names | options)


@pytest.mark.parametrize("sparse", [False, True])
def test_the_costs_are_what_a_change_of_the_limit_brings(sparse):
    result = solve(sparse=sparse)
    rows = rows_of(fsqp.report(result))
    assert {name for name, cells in rows.items() if "active" in cells} == {"gap", "stress", "level"}
    for name, change, units in (
        ("stress", {"radius": 4.001}, 1e3),
        ("gap", {"floor": 1e-3}, 1e-3),
        ("level", {"level": 1.001}, 1e-3),
    ):
        assert float(rows[name][-1]) == pytest.approx((solve(**change).fun - result.fun) / units, rel=1e-2)
    assert list(map(float, rows["skew"])) == pytest.approx([0, -5, 5, 5], abs=1e-4)
    assert float(rows["room[1]"][-1]) == pytest.approx(9 - 2**0.5, rel=1e-4)


def test_the_gateway():
    def constr(x, j):
        return [x @ x - 9, x[0] + x[1] - 1][j - 1]

    result = gateway(bowl, [0, 0], constr=constr, nineqn=1, nineq=2, constraint_names=["disc", "sum"])
    rows = rows_of(fsqp.report(result))
    assert (rows["sum"][-2:], rows["disc"], rows["x(2)"]) == (["active", "-2"], ["-8", "0", "8"], ["1"])


def test_a_long_list_shows_the_active_and_the_nearest_rows_in_any_units():
    limits, units = np.arange(1.0, 201), 10.0 ** (np.arange(200) % 7 - 3)
    rows = NonlinearConstraint(lambda x: units * x[0], -np.inf, units * limits)
    result = fsqp.minimize(lambda x: -x[0], [0], constraints=rows, constraint_names="load")
    text = fsqp.report(result)
    assert re.findall(r"load\[(\d+)\]", text) == list("012345")
    assert "194 more, none nearer" in text
    assert fsqp.report(result, full=True).count("load[") == 200


def test_minimax_lists_its_objectives():
    rows = rows_of(fsqp.report(fsqp.minimax(lambda x: x - np.array([0, 1, 4]), [0], absolute=True)))
    assert (rows["0"], rows["1"], rows["2"]) == (["2", "0", "active", "0.5"], ["1", "1"], ["-2", "0", "active", "-0.5"])


def test_the_toolbox_counts_from_1():
    result = fminimax(lambda x: x * [1, -2], [3], Display="off")
    assert rows_of(fsqp.report(result)).keys() >= {"1", "2", "x(1)"}
    with pytest.raises(ValueError, match="nothing to report"):
        fsqp.report(linprog([1], [[-1]], [0], Display="off"))


def test_a_broken_row_is_marked_and_named():
    rows = NonlinearConstraint(lambda x: [x @ x + 2, x[0]], -np.inf, [1, 7])
    result = fsqp.minimize(bowl, [1, 1], constraints=rows, constraint_names=["heat", "span"])
    assert re.search(r"heat .*\b2, but must be at most 1\.$", result.message)
    table = rows_of(fsqp.report(result))
    assert ("BROKEN" in table["heat"], "BROKEN" in table["span"]) == (True, False)


def test_a_conflict_is_told_by_name():
    given = {"bounds": [(0, 1)] * 2, "constraints": LinearConstraint([1, 1], 3), "constraint_names": ["demand"]}
    result = fsqp.minimize(bowl, [0, 0], variable_names=["coal", "gas"], **given)
    assert result.message.endswith("At odds: demand, the bounds on coal, the bounds on gas.")


def test_a_name_is_only_ever_text():
    odd = "<b>{0}</b> $\\x$"
    result = fsqp.minimize(bowl, [0, 0], constraints={"type": "ineq", "fun": lambda x: 1 - x, "name": odd})
    report = fsqp.report(pickle.loads(pickle.dumps(result)))
    assert f"{odd}[1]" in repr(report)
    assert "&lt;b&gt;{0}" in report._repr_html_()
    assert "<b>" not in report._repr_html_()
    figure = fsqp.plot(result)
    figure.draw_without_rendering()
    assert [label.get_text() for label in figure.axes[-1].get_xticklabels()] == [f"{odd}[0]", f"{odd}[1]"]
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("names", "text"),
    [
        ({"variable_names": ["a"]}, "variable_names has 1 names, but there are 4"),
        ({"variable_names": [1, 2, 3, 4]}, "variable_names must be a name or a list of names"),
        ({"variable_names": set("abcd")}, "it holds set"),
        ({"constraint_names": ["a", "b"]}, "2 entries, but there are 3 constraints"),
        ({"constraint_names": ["a", ["b"], None]}, r"1 names, but there are 2 in constraints\[1\]"),
    ],
)
def test_wrong_names_are_refused(names, text):
    with pytest.raises((TypeError, ValueError), match=text):
        solve(**names)


def test_a_miscount_that_shows_only_in_the_run_does_not_lose_it():
    with pytest.warns(UserWarning, match=r"3 names, but there are 2 in constraints\[2\]"):
        assert solve(constraint_names=[None, None, list("abc")]).success


def test_a_results_own_fields_stay_plain_and_suffice():
    result = solve()
    assert json.loads(json.dumps(result, default=np.ndarray.tolist))["success"]
    assert "active" in rows_of(fsqp.report(dict(result)))["constraint 0"]
    with pytest.raises(TypeError, match="report needs the whole result"):
        fsqp.report(result.x)


def test_the_gateway_says_how_many_constraint_names_it_needs():
    functions, counts = (lambda x, j: x[0] ** 2, lambda x, j: x[0] - j, "", ""), (1, 1, 2, 0, 0)
    with pytest.raises(ValueError, match=r"constraint_names needs nineq \+ neq = 2 names, but it has 1"):
        fsqp.fsqp(100, 0, *functions, *counts, 50, 0, 1e10, [-1], [1], [0], 1e-8, 0, constraint_names=["a"])
