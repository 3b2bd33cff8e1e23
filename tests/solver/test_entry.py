"""What the one entry offers a front end, beyond what the older front ends use."""

from dataclasses import dataclass, field

import numpy as np
import pytest
from support import close

from fsqp._run import FrontEnd, Functions, Settings, run
from fsqp._solver import Constraint, Method, Options, Problem, Region, Source, Status, Terms, join_parts

PLANE = Region(np.full(2, -np.inf), np.full(2, np.inf))


@dataclass
class Whole:
    label: str
    function: object
    points: list = field(default_factory=list)
    whole = True
    channel = None

    def __call__(self, x, rows, window):
        self.points.append(x.tobytes())
        return self.function(x)

    def describe(self, x, row):
        return self.label


def solve(problem, **settings):
    options = Options(Method.CORRECTED, 100, 1e-8, 1e-8)
    return run(problem, options, Settings(**settings), FrontEnd("test", Functions()))[0]


def with_parts(nonlcon):
    objective = Source(Whole("fun", lambda x: np.array([x.sum()])), None)
    rows = Constraint(Source(nonlcon, None, parts=2), [-np.inf, 0], [0, 0])
    return Problem(np.array([1.0, -1.0]), PLANE, objective, [rows])


@pytest.mark.parametrize("settings", [{}, {"workers": 2}, {"journal": "run.jsonl"}])
def test_one_call_gives_inequalities_and_equalities(settings):
    nonlcon = Whole("nonlcon", lambda x: join_parts([np.array([-0.5 - x[0], x[1] - 9]), np.array([x @ x - 1])]))
    for _ in range(2):
        nonlcon.points.clear()
        result = solve(with_parts(nonlcon), **settings)
        assert (result.status, result.constraint_sizes) == (Status.SOLVED, [(2, 1)])
        close(result.x, [-0.5, -(0.75**0.5)], 1e-7)
        assert len(nonlcon.points) == len(set(nonlcon.points))


def test_the_parts_must_keep_their_sizes():
    nonlcon = Whole("nonlcon", lambda x: join_parts(np.split(np.zeros(3), [1 if x[0] == 1 else 2])))
    with pytest.raises(ValueError, match=r"nonlcon returned 2 and 1 values at .*, but 1 and 2 before"):
        solve(with_parts(nonlcon))


def test_one_call_gives_objectives_and_constraints():
    both = Whole("fun", lambda x: np.array([x @ x, 1 - x[0], (x[1] - 3) ** 2]))
    source, terms = Source(both, None), Terms(np.array([0, 2]), np.array([1.0, 2.0]), np.array([1.0, 0.0]))
    hard = Constraint(source, [-np.inf] * 3, [np.inf, 0, np.inf])
    result = solve(Problem(np.array([2.0, 0.0]), PLANE, source, [hard], terms=lambda count: terms))
    assert result.status is Status.SOLVED
    close(result.x, [1, 6 - 18**0.5], 1e-6)
    assert len(both.points) == len(set(both.points))
