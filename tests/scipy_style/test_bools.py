"""A function that returns the result of a comparison has no slope, so any point would pass for a solution."""

import numpy as np
import pytest
from front_ends import solve_at
from support import bowl, close

import fsqp

CAUSE = "returned a logical value.*difference of the comparison"


@pytest.mark.parametrize("front_end", [100, "minimize", "fmincon"])
def test_a_comparison_is_refused_at_every_front_end(front_end):
    with pytest.raises(TypeError, match=CAUSE):
        solve_at(front_end, bowl, [0, 0], ineq=[lambda x: x @ x <= 1])
    with pytest.raises(TypeError, match=CAUSE):
        solve_at(front_end, bowl, [0, 0], eq=[lambda x: float(x[0]) == 1], nan_on=True)
    with pytest.raises(TypeError, match=CAUSE):
        solve_at(front_end, lambda x: bowl(x) < 1, [0, 0])


@pytest.mark.parametrize(
    "rows",
    [lambda x: x <= 1, lambda x: [1 - x[0], x @ x <= 1], lambda x: (x <= 1, 1 - x), lambda x: x[0] < 0.1 or -x[0]],
)
def test_a_comparison_among_numbers(rows):
    with pytest.raises((TypeError, ValueError), match=rf"constraints\[0\].fun.*{CAUSE}"):
        fsqp.minimize(bowl, [0, 0], constraints={"type": "ineq", "fun": lambda x: [rows(x)]})


def test_a_gradient_may_be_a_comparison():
    rows = {"type": "ineq", "fun": lambda x: np.maximum(x, 0).sum() - 4, "jac": lambda x: x > 0}
    close(fsqp.minimize(bowl, [3, 3], constraints=rows).x, [1.5, 2.5], 1e-6)
