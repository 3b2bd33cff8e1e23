import inspect

import numpy as np
import pytest
from random_problems import RandomProblem
from support import assert_published, close

from examples.published import FUNCTIONS, PUBLISHED, arguments
from fsqp import slicot

GUARD = -777.0


def in_fortran_form(function, is_gradient):
    def value(nparam, j, x, fj):
        fj[0] = function(x, j)

    def gradient(nparam, j, x, gradfj, dummy):
        gradfj[:] = function(x, j)

    return gradient if is_gradient else value


def call(routine, given, **changes):
    """Call by position, with one guard value past the end of each array. Returns INFO and the arguments."""
    n, count = len(given["x0"]), given["nineq"] + given["neq"]
    size = n + count + given["nf"] * (given["nf"] > 1 or given["mode"] % 10)
    work = np.full(size + 1, GUARD)
    named = given | {"nparam": n, "x": np.append(given["x0"], GUARD), "eps": given["tol1"], "epseqn": given["tol2"]}
    named |= {"f": np.full(given["nf"] + 1, GUARD), "g": np.full(count + 1, GUARD), "dwork": work, "w": work}
    named |= {
        "ldwork": size,
        "wsize": size,
        "iwork": None,
        "iw": None,
        "liwork": 0,
        "iwsize": 0,
        "info": 0,
        "inform": 0,
    }
    named |= changes
    order = [name for name, one in inspect.signature(routine).parameters.items() if one.kind != one.KEYWORD_ONLY]
    rules = {name: changes[name] for name in ("objeps", "objrep", "gLgeps", "noise") if name in changes}
    return routine(*(named[name] for name in order), **rules), named


def test_the_orders_are_fortrans():
    assert " ".join(list(inspect.signature(slicot.fsqp).parameters)[:27]) == (
        "mode iprint obj constr gradob gradcn nparam nf nineqn nineq neqn neq miter udelta bigbnd "
        "bl bu x f g tol1 tol2 iwork liwork dwork ldwork info"
    )
    assert " ".join(list(inspect.signature(slicot.ffsqp).parameters)[:27]) == (
        "nparam nf nineqn nineq neqn neq mode iprint miter inform bigbnd eps epseqn udelta "
        "bl bu x f g iw iwsize w wsize obj constr gradob gradcn"
    )


@pytest.mark.parametrize("routine", [slicot.fsqp, slicot.ffsqp])
@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize("form", ["fortran", "returning", "gateway"])
def test_published_results_in_place(routine, name, form):
    given = arguments(name)
    for label in FUNCTIONS:
        if form == "fortran":
            given[label] = in_fortran_form(given[label], label.startswith("grad"))
        elif form == "returning":
            given[label] = lambda nparam, j, x, function=given[label]: function(x, j)
    info, after = call(routine, given)
    assert info == 0
    assert [after[array][-1] for array in ("x", "f", "g", "w")] == [GUARD] * 4
    assert_published(name, after["x"][:-1], np.abs(after["f"][:-1]).max(), after["w"][:-1])


@pytest.mark.parametrize("m_files", [(), ("obj", "constr")])
def test_differences_passed_or_called(m_files, request):
    if m_files:
        request.getfixturevalue("octave")

    def gradcn(nparam, j, x, gradgj, dummy):
        slicot.grcnfd(nparam, j, x, gradgj, dummy)

    given = arguments("hs71", m_files)
    passed = call(slicot.fsqp, given, gradob=slicot.grobfd, gradcn=slicot.grcnfd)[1]["x"]
    called = call(slicot.fsqp, given, gradob=lambda *rest: slicot.grobfd(*rest), gradcn=gradcn)[1]["x"]
    assert list(passed) == list(called)
    close(called[:-1], PUBLISHED["hs71"].x, 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_grobfd_called_by_the_user_respects_bounds_and_mode_2xx(seed):
    problem = RandomProblem(seed, strict=True)
    given = arguments("hs71") | {
        name: getattr(problem, name) for name in ("nf", "nineqn", "nineq", "neqn", "neq", "x0")
    }
    given |= {"mode": 200 + problem.absolute, "bl": problem.lower, "bu": problem.upper, "gradcn": slicot.grcnfd}
    given |= {"obj": lambda x, j: problem.objectives(x)[j - 1], "constr": lambda x, j: problem.constraints(x)[j - 1]}
    assert call(slicot.ffsqp, given, gradob=lambda *rest: slicot.grobfd(*rest))[0] == 0


def test_grobfd_outside_a_run():
    gradient = np.zeros(2)
    slicot.grobfd(2, 3, np.array([1.0, 2.0]), gradient, lambda nparam, j, x: j * x @ x)
    close(gradient, [6, 12], 1e-6)


def test_a_stopping_rule_ends_the_run_sooner():
    info, after = call(slicot.ffsqp, arguments("antenna"), objeps=1.0)
    assert info == 0
    assert 0.1132 < np.abs(after["f"][:-1]).max() < 0.22


def test_stated_noise_reaches_the_solver(capsys):
    info, after = call(slicot.fsqp, arguments("hs71") | {"iprint": 1}, noise=(0, 1e-7))
    assert (info, "The noise is about 1.0e-07" in capsys.readouterr().out) == (0, True)
    close(after["f"][0], 17.0140173, 1e-5)


def test_too_little_room_gives_7_and_the_size(capsys):
    info, after = call(slicot.fsqp, arguments("hs71"), ldwork=5)
    assert (info, list(after["x"][:4]), set(after["dwork"])) == (7, [1, 5, 5, 1], {GUARD})
    assert "LDWORK is 5, but the multipliers need 6" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["x", "f", "g", "dwork"])
@pytest.mark.parametrize(
    "array", [[1.0] * 9, np.ones(9, dtype=int), np.ones(9, np.float32), np.broadcast_to(1.0, 9), np.ones(0)]
)
def test_an_array_that_cannot_be_filled_is_refused_by_name(name, array):
    with pytest.raises((TypeError, ValueError), match=f"^{name} "):
        call(slicot.fsqp, arguments("hs71"), **{name: array})
