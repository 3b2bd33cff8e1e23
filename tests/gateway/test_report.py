import pytest
from support import close, gateway, reported, rosenbrock, rosenbrock_gradient

from examples.published import arguments
from fsqp import fsqp
from fsqp._gateway.report import fortran_number


@pytest.fixture
def report(capsys):
    def of(name, **changes):
        fsqp(**arguments(name) | changes)
        return capsys.readouterr().out

    return of


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (17.01401728915646, "0.17014017289156E+02"),
        (-0.0, "0.00000000000000E+00"),
        (-0.05, "-0.50000000000000E-01"),
        (9.9999999999999999, "0.10000000000000E+02"),
        (1e-120, "0.10000000000000E-119"),
    ],
)
def test_number_format(value, text):
    assert fortran_number(value) == text


def test_level_0_is_silent(report):
    assert report("hs71") == ""


def test_level_1_has_the_start_and_the_end(report):
    text = report("hs71", iprint=1)
    assert "is feasible" in text
    assert reported(text, "objectives") == [[16], [17.014017289156]]
    assert reported(text, "constraints")[0] == [0, 12]
    assert [reported(text, label) for label in ("iteration", "inform", "ncallf")] == [[[7]], [[0]], [[7]]]
    close(reported(text, "d0norm"), [[1.1205e-8]], 1e-12)
    assert reported(text, "SNECV")[0][0] < 1e-12
    assert "Normal termination: You have obtained a solution !!" in text
    assert "FFSQP" not in text


def test_nothing_is_printed_while_a_feasible_point_is_sought(report):
    text = report("hs71", iprint=3, x0=[1, 1, 1, 1])
    assert text.splitlines()[3].endswith("a feasible point was generated:")
    assert reported(text, "constraints")[0][0] <= 0


def test_level_2_has_each_iteration_once(report):
    text = report("antenna", iprint=2, gradob="", gradcn="")
    assert reported(text, "iteration") == [[k] for k in range(1, 8)]
    assert reported(text, "objmax")[0] == [0.22051986506559]
    close(reported(text, "objective max4")[-1], [0.11421841312599], 1e-8)
    assert not reported(text, "d0")


@pytest.mark.parametrize(
    ("mode", "labels"), [(100, "d dnorm rho dtilde dtnorm"), (110, "dl dlnorm rhol dg dgnorm rhog Ck")]
)
def test_level_3(report, mode, labels):
    text = report("hs71", iprint=3, mode=mode)
    trials = ["trial step", "trial point", "trial objectives", "trial constraints"]
    for label in [*labels.split(), *trials, "d0", "d1", "d1norm", "gradf", "gradg", "p", "multipliers", "hess"]:
        assert reported(text, label), label
    assert reported(text, "gradg")[:2] == [[-25, -5, -5, -25], [2, 10, 10, 2]]


def test_every_tenth_iteration_and_the_last(capsys):
    last = gateway(rosenbrock, [-1.2, 1], gradob=rosenbrock_gradient, iprint=13).details.iterations
    text = capsys.readouterr().out
    assert reported(text, "iteration") == [[k] for k in [*range(10, last, 10), last]]
    assert len(reported(text, "hess")) == (last - 1) // 10 > 1


def test_a_failure_says_what_to_try(report):
    assert "Raise it" in report("hs71", iprint=1, miter=2)
