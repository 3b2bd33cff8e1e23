"""Functions that are complex, or fail, at some points."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import FSQP, close, gateway, m_function, run, write

import fsqp


class Diverged(Exception):
    pass


def barrier(x, j=1):
    if x[0] <= 0:
        raise Diverged("no answer")
    return 10 * x[0] - math.log(x[0])


@pytest.fixture(params=["minimize", 100, 110, 200])
def solve(request):
    def at_front_end(fun, x0, **options):
        if request.param == "minimize":
            return fsqp.minimize(fun, x0, **options)
        result = gateway(fun, x0, mode=request.param, **options)
        result.details.update(x=result.x, status=result.info)
        return result.details

    return at_front_end


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("log", [np.emath.log, lambda x: np.log(x + 0j)])
def test_a_complex_value_counts_as_nan(solve, log):
    result = solve(lambda x, j=1: 10 * x[0] - log(x[0]), [0.5])
    assert (result.status, result.nfail) == (0, 0)
    close(result.x, 0.1, 1e-7)


def test_a_complex_value_from_an_m_file(solve, octave):
    m_function("obj.m", "y = 10 * x - log(x);")
    close(solve("obj", [0.5]).x, 0.1, 1e-7)


@pytest.mark.parametrize("nan_on", [True, Diverged, (KeyError, Diverged)])
def test_chosen_errors_count_as_nan(solve, nan_on):
    points = []
    result = solve(lambda x, j=1: points.append(x[0]) or barrier(x), [0.5], nan_on=nan_on)
    assert result.status == 0
    assert result.nfail == sum(x <= 0 for x in set(points)) > 0
    close(result.x, 0.1, 1e-7)


def test_other_errors_are_raised_and_the_note_names_the_option(solve):
    with pytest.raises(Diverged) as caught:
        solve(barrier, [0.5])
    assert any("nan_on" in note for note in caught.value.__notes__)
    with pytest.raises(Diverged):
        solve(barrier, [0.5], nan_on=KeyError)


def test_an_error_everywhere_is_raised_as_itself(solve):
    with pytest.raises(ZeroDivisionError):
        solve(lambda x, j=1: 1 / 0, [0.5], nan_on=True)


def test_a_result_of_the_wrong_kind_is_never_forgiven(solve):
    with pytest.raises(TypeError, match="text"):
        solve(lambda x, j=1: x[0] ** 2 if x[0] > 0.4 else "?", [0.5], nan_on=True)


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"journal": "run.jsonl"}])
def test_a_vector_function_may_fail_at_a_probe(options):
    def rows(x):
        if x[1] > 1:
            raise Diverged
        return [x[0] + x[1], x[0] - x[1]]

    result = fsqp.minimize(
        lambda x: (x[0] - 3) ** 2 + x[1] ** 2,
        [0, 1],
        constraints=NonlinearConstraint(rows, -9, 2),
        nan_on=Diverged,
        **options,
    )
    assert result.success
    assert result.nfail > 0
    close(result.x, [2, 0], 1e-6)


@pytest.mark.parametrize("nan_on", [True, "sim:diverged", fsqp.octave.OctaveError])
def test_an_error_in_an_m_file(solve, octave, nan_on):
    m_function("obj.m", "if x <= 0, error('sim:diverged', 'no answer'); end\ny = 10 * x - log(x);")
    result = solve("obj", [0.5], nan_on=nan_on)
    assert result.nfail > 0
    close(result.x, 0.1, 1e-7)
    with pytest.raises(fsqp.octave.OctaveError) as caught:
        solve("obj", [0.5])
    assert any("nan_on" in note for note in caught.value.__notes__)


def test_fsqp_m(octave):
    m_function("obj.m", "if x <= 0, error('sim:diverged', 'no answer'); end\ny = 10 * x - log(x);")
    script = """
        solve = @(f, o) fsqp(100, 0, f, '', '', '', 1, 0, 0, 0, 0, 99, 0, 1e10, -Inf, Inf, 0.5, 1e-8, 0, o);
        printf('%.6f\\n', solve(@(x, j) 10 * x - log(x), []));
        for nan_on = {true, 'sim:diverged', {'a:b', 'sim:diverged'}}
            [x, ~, ~, ~, info, details] = solve('obj', struct('nan_on', nan_on));
            printf('%.6f %d %d\\n', x, info, details.nfail > 0);
        end
        try, solve('obj', struct('nan_on', 'a:b')); catch e, disp(e.identifier); end
        try, solve(@(x, j) obj(-1, j), struct('nan_on', true)); catch e, disp(e.identifier); end
    """
    done = run([*FSQP, "run", write("main.m", script)])
    assert done.stdout.splitlines() == ["0.100000", *["0.100000 0 1"] * 3, *["sim:diverged"] * 2], done.stderr


@pytest.mark.parametrize("options", [{"nan_on": 3}, {"nan_on": KeyboardInterrupt}, {"noise": -1}, {"noise": [0] * 3}])
def test_a_bad_option_is_named(solve, options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        solve(barrier, [0.5], **options)


@pytest.mark.parametrize(
    "rows",
    [NonlinearConstraint(sum, -np.inf, 1, keep_feasible=True), LinearConstraint([1, 1], ub=1, keep_feasible=True)],
)
def test_scipys_own_flag_turns_on_keep_feasible(rows):
    def fun(x):
        assert sum(x) <= 1 + 1e-15
        return (x[0] - 1) ** 2 + (x[1] - 2) ** 2

    close(fsqp.minimize(fun, [0, 0], constraints=rows).x, [0, 1], 1e-6)
