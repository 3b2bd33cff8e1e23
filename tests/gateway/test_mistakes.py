"""Functions that were written for another call: a warning or a remedy where it matters, and silence elsewhere."""

import numpy as np
import pytest
from support import bowl, close, gateway, m_function, write

import fsqp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TARGET = np.array([1.0, 2, 3])
COLUMN = np.zeros((3, 1))


def constrained(fun, solver=fsqp.minimize):
    return solver(bowl, [0.0, 0.0], constraints={"type": "ineq", "fun": fun})


def named_like_fmincons(x):
    c, ceq = x[0], x[1]
    return c, ceq


@pytest.mark.parametrize("solver", [fsqp.minimize, fsqp.minimax])
@pytest.mark.parametrize("fun", [lambda x: ([x[0]], [x[1]]), lambda x: (x, x), named_like_fmincons])
def test_a_python_pair_points_to_fmincon(fun, solver):
    with pytest.warns(UserWarning, match=r"constraints\[0\].fun has two results.*fmincon") as caught:
        constrained(fun, solver)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("fun", [lambda x: (x, []), lambda x: [x[0], None], lambda x: (x[0], x)])
def test_so_does_one_that_is_no_vector(fun):
    with pytest.warns(UserWarning, match="fmincon"), pytest.raises(TypeError):
        constrained(fun)


@pytest.mark.parametrize("fun", [lambda x: (x[0], x[1]), lambda x: [x, 5 - x], lambda x: x])
def test_two_rows_are_no_pair(fun):
    close(constrained(fun).x, [1, 2], 1e-6)


@pytest.mark.parametrize("results", ["[c, ceq]", "[c ceq]", "[ c, ... more\n ceq, GC, GCeq]"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_m_pair_points_to_fmincon(results, encoding, octave, tmp_path):
    text = f"% é\nfunction {results} = con(x)\nc = x(1); ceq = x(2);\n"
    (tmp_path / "con.m").write_text(text, encoding=encoding, newline="\r\n")
    with pytest.warns(UserWarning, match="fmincon"):
        constrained("con")


def test_an_m_constraint_with_its_gradient_is_no_pair(octave):
    write("con.m", "function [c, dc] = con(x)\nc = x(1); dc = [1 0];\n")
    close(constrained("con").x, [1, 2], 1e-6)


@pytest.mark.parametrize(
    "solve",
    [
        lambda: gateway("model", [0, 0, 0], miter=2),
        lambda: gateway(bowl, [0, 0, 0], constr="model", nineqn=1, miter=2),
        lambda: fsqp.minimize("model", [0, 0, 0], maxiter=2),
        lambda: fsqp.minimize("model", [0, 0, 0], maxiter=2, workers=2, nan_on=True),
        lambda: fsqp.minimax("errors", [0, 0, 0], maxiter=2),
    ],
)
def test_an_m_file_written_for_a_row_warns(solve, octave):
    m_function("model.m", "y = norm(x - [1 2 3]) - 20;")
    m_function("errors.m", "y = abs(x - [1 2 3]);")
    with pytest.warns(UserWarning, match="gets x as a column"):
        solve()


@pytest.mark.parametrize(
    ("body", "extra_calls"),
    [("norm(x - [1; 2; 3])^2", 0), ("sum(mean(x(:) - [1 1 1; 2 2 2; 3 3 3], 2).^2)", 2)],
)
def test_other_m_files_do_not_and_only_a_broadcast_costs_calls(body, extra_calls, octave):
    m_function("model.m", f"global calls; calls += 1; y = {body};")
    fsqp.octave.set_global("calls", 0.0)
    result = fsqp.minimize("model", [0, 0, 0])
    close(result.x, TARGET, 1e-6)
    assert fsqp.octave.get_global("calls") == result.nfev + extra_calls


def test_clear_all_in_a_helper_of_an_m_file(octave):
    m_function("helper.m", "clear all; y = 2;", "")
    m_function("model.m", "y = helper(); y = sum(sum((x(:) - [y y]).^2)) * j;")
    close(gateway("model", [0, 0]).x, [2, 2], 1e-6)
    close(fsqp.minimize("model", [0, 0], args=(1.0,)).x, [2, 2], 1e-6)


def test_a_python_function_written_for_a_column_warns():
    with pytest.warns(UserWarning, match="x0 is a column, but obj") as caught:
        gateway(lambda x, j: np.linalg.norm(x - TARGET[:, None]) ** 2, COLUMN)
    assert len(caught) == 1


@pytest.mark.parametrize("obj", [bowl, lambda x, j: (x[0] - 1) ** 2 + x[1:] @ x[1:], lambda x, j: np.sum((x - 1) ** 4)])
def test_other_python_functions_give_the_same_run_from_a_column(obj):
    flat, column = gateway(obj, np.zeros(3)), gateway(obj, COLUMN)
    assert (column.x.tolist(), column.details.ncallf) == (flat.x.tolist(), flat.details.ncallf)


def test_minimize_warns_of_a_column_too():
    with pytest.warns(UserWarning, match="x0 is a column, but fun"):
        fsqp.minimize(lambda x: np.linalg.norm(x - TARGET[:, None]) ** 2, COLUMN)


def test_names_that_are_nearly_right():
    m_function("obj.m", "y = x;")
    remedies = {"OBJ": "a file obj.m", "OBJ.m": "a file obj.m", "BOWL": "a function bowl", "x^2": "pass a lambda"}
    for name, remedy in (remedies | {"grobfd": "finite differences", "GRCNFD": "finite differences"}).items():
        with pytest.raises(ValueError, match=remedy):
            fsqp.minimize(name, [0.0])


@pytest.mark.parametrize(
    ("obj", "error"),
    [(lambda x, j: [x[0], -x[0]][j], IndexError), (lambda x, j: x[0] if j < 2 else None, TypeError)],
)
def test_j_counted_from_zero(obj, error):
    with pytest.raises(error, match="j counts from 1"):
        gateway(obj, [0.0], nf=2)


@pytest.mark.parametrize("body", ["f = [x, -x]; y = f(j + 1);", "if j == 0, y = x; elseif j == 1, y = -x; end"])
def test_j_counted_from_zero_in_an_m_file(body, octave):
    m_function("obj.m", body)
    with pytest.raises(fsqp.octave.OctaveError, match="j counts from 1"):
        gateway("obj", [0.0], nf=2)
