"""Calling any .m function, comparing a port with its original, globals that should be rows, and hints."""

import warnings

import numpy as np
import pytest
import scipy.io
from support import EXAMPLES, FSQP, close, gateway, m_function, python, run, write

import fsqp
from fsqp.octave import OctaveError, call
from fsqp.toolbox import fmincon


@pytest.fixture(scope="module", autouse=True)
def own_session(octave):
    fsqp.octave.close()
    yield
    fsqp.octave.close()


def test_the_example_has_one_answer_at_every_stage():
    folder = EXAMPLES / "motor"
    commands = [[*FSQP, "run", folder / "tune.m"]]
    commands += [
        [FSQP[0], "-W", "error::UserWarning", stage, "--compare"] for stage in sorted(folder.glob("stage*.py"))
    ]
    results = [(done.stdout, done.stderr) for done in map(run, commands)]
    assert results == [("info 0: kp = 1.7240, ki = 0.2760, cost 0.08436\n", "")] * 4


class TestCall:
    def test_names_arguments_and_results(self, capsys):
        write("both.m", "function [a, b] = both(x, s)\na = size(x); b.text = [s.name 'é']; b.is = {x > 1, true};")
        write("both.py", "")
        m_function("lib/quoted.m", 'y = "n" + 1;', "")
        m_function("+kit/twice.m", "y = 2 * x;", "x")
        size, other = call("both", [1, 2, 3], {"name": "ü"}, nout=2)
        assert (size.tolist(), other["text"]) == ([3, 1], "üé")
        assert (other["is"][0].tolist(), other["is"][1]) == ([False, True, True], True)
        assert [call("lib/quoted.m"), call("lib/quoted"), call("kit.twice", 2), call("pi")] == ["n1", "n1", 4, np.pi]
        assert (call("disp", "hello", nout=0), capsys.readouterr().out) == (None, "hello\n")
        assert call("sqrt", -4) == 2j

    def test_every_shape_makes_the_round_trip(self):
        values = "[1 2], [1; 2], 3, [], zeros(0, 3), ones(2, 1, 2), 'é', '', [true false], sparse([0 1]), 1i, {}"
        fsqp.octave.run(f"s = struct('a', {{1, 'b'; [1 2], {{2}}}}); v = {{{values}, {{1; 'a'}}, s, s(2)}}; global R")
        fsqp.octave.run("R = [1 2 3];")
        fsqp.octave.set_global("R", fsqp.octave.get_global("R", squeeze=False))
        fsqp.octave.set_global("V", fsqp.octave.get_variable("v", squeeze=False))
        fsqp.octave.run("assert(R, [1 2 3]); assert(V, v); assert(islogical(V{9}) && issparse(V{10}));")

    def test_a_variable_that_was_loaded(self):
        scipy.io.savemat("data.mat", {"gain": [[1.0, 2.0]]})
        fsqp.octave.run("load data")
        assert fsqp.octave.get_variable("gain").tolist() == [1, 2]
        fsqp.octave.close()
        with pytest.raises(KeyError, match="base workspace"):
            fsqp.octave.get_variable("pi")

    @pytest.mark.parametrize(
        ("given", "keywords", "error", "text"),
        [
            (("nope",), {}, fsqp.octave.OctaveError, "no nope.m .* fsqp.addpath"),
            (("sin", 1), {"nout": 2}, fsqp.octave.OctaveError, "fewer results than nout=2"),
            ((np.sin,), {}, TypeError, "name of an .m function"),
            (("disp(1); x",), {}, ValueError, "not the name"),
            (("lib/absent.m",), {}, ValueError, "no function"),
            (("Helper",), {}, OctaveError, "case-sensitive"),
            (("deep",), {}, OctaveError, r"fsqp.addpath\('lib'\)"),
            (("part",), {}, TypeError, "is a script"),
            (("helper", object()), {}, TypeError, "cannot be sent"),
            (("helper",), {"nout": -1}, ValueError, "nout"),
            (("helper",), {"nout": 1.5}, TypeError, "nout"),
            (("helper",), {"nout": 2}, OctaveError, "too many outputs"),
            (("containers.Map",), {}, OctaveError, "cannot be sent to Python"),
        ],
    )
    def test_bad_input(self, given, keywords, error, text):
        m_function("helper.m", "y = 1;", "")
        m_function("lib/deep.m", "y = 1;", "")
        write("part.m", "x = 1;")
        with pytest.raises(error, match=text):
            call(*given, **keywords)


def rows(x):
    return [x[0] ** 2 + 2 * x[1] - 1, x[0] - x[1] * x[2], np.exp(x[2])]


class TestCompare:
    @pytest.fixture(autouse=True)
    def original(self):
        m_function("constr.m", "g = [x(1)^2 + 2 * x(2) - 1, x(1) - x(2) * x(3), exp(x(3))]; y = g(j);")

    def test_a_true_port_agrees_even_under_its_originals_name(self):
        def constr(x, j):
            return rows(x)[j - 1] * (1 + 1e-15)

        result = fsqp.compare("constr", "constr", [1, 0, 2], range(1, 4))
        assert (result.agree, bool(result), result.slips) == (True, True, ())
        assert "agrees with the original at 9 points and 3 values of j" in str(result)

    @pytest.mark.parametrize(
        ("port", "j", "slip"),
        [
            (lambda x, j: rows(x)[j], 3, "counts j from 0"),
            (lambda x, j: rows(x)[j - 2], None, "for j - 1"),
            (lambda x, j: rows([x[1], x[2], x[3]])[j - 1], 1, "entries of x from 1"),
            (
                lambda x, j: rows(x)[j - 1] if j < 3 else np.exp(x[1]),
                3,
                r"off by one: .*x\(3\), which is x\[2\]|too early",
            ),
            (lambda x, j: rows(x)[j - 1] * (-1 if j == 2 else 1), 2, "a sign"),
            (lambda x, j: rows(x)[j - 1] / 2, None, "0.5 times"),
            (lambda x, j: rows(x)[j - 1] + (j == 1), 1, r"a constant: .*\+1 "),
            (lambda x, j: np.array(rows(x)), 1, "a shape"),
            (lambda x, j: x[0] ^ 2, 1, r"\*\*"),
        ],
    )
    def test_the_usual_slips_are_named(self, port, j, slip):
        result = fsqp.compare("constr.m", port, [1, 2, 3], [1, 2, 3])
        assert not result.agree
        assert j in (None, result.j)
        assert f"j = {result.j}" in str(result)
        with pytest.raises(AssertionError, match=slip):
            raise AssertionError(*result.slips)

    def test_the_worst_difference_is_found_away_from_x_and_within_the_bounds(self):
        seen = []

        def port(x):
            seen.append(x)
            return x[0] + x[1] ** 2

        results = [fsqp.compare(lambda x: x[0] + x[1] ** 3, port, [0, 1], bounds=[(0, 1), (0.99, 1)]) for _ in "12"]
        assert str(results[0]) == str(results[1])
        assert not results[0].agree
        close(results[0].difference, results[0].x[1] ** 2 - results[0].x[1] ** 3, 1e-15)
        assert all(0 <= x[0] <= 1 and 0.99 <= x[1] <= 1 for x in seen[:10])

    def test_shapes_several_results_and_further_arguments(self):
        write("limits.m", "function [c, ceq] = limits(x, a)\nc = x(:) - a; ceq = [];")
        m_function("far.m", "y = norm(x - [1 2 3]);", "x")
        m_function("grid_of.m", "y = reshape(x, 2, 2);", "x")

        def far(x):
            return np.linalg.norm(x - [1, 2, 3])

        assert fsqp.compare("limits", lambda x, a: (x - a, None), [1, 2], args=(3,)).agree
        assert not fsqp.compare("limits", lambda x, a: (x - a, [0]), [1, 2], args=(3,)).agree
        assert fsqp.compare("far", far, [[3, 1, 1]]).agree
        assert "x as a row" in str(fsqp.compare("far", far, [3, 1, 1]))
        assert "filled by rows" in str(fsqp.compare("grid_of", lambda x: x.reshape(2, 2), [1, 2, 3, 4]))

    def test_a_small_entry_beside_a_large_one_and_a_nan_count(self):
        assert not fsqp.compare(lambda x: [1e6 * x[0], 1e-3], lambda x: [1e6 * x[0], 1.001e-3], [1]).agree
        assert not fsqp.compare(lambda x: x[0], lambda x: x[0] if x[0] <= 1 else np.nan, [1]).agree
        assert fsqp.compare(lambda x: np.sqrt(x[0]), lambda x: x[0] ** 0.5, [0]).agree

    @pytest.mark.parametrize(
        ("changes", "error", "text"),
        [
            ({"port": "constr"}, ValueError, "same function"),
            ({"port": None}, ValueError, "port must be"),
            ({"port": "absent"}, ValueError, "no function 'absent'"),
            ({"x": "1"}, TypeError, "x must be real"),
            ({"x": [np.nan]}, ValueError, "finite"),
            ({"j": range(3)}, ValueError, "counts from 1"),
            ({"j": 1.5}, TypeError, "whole number"),
            ({"j": 4}, OctaveError, "out of bound"),
            ({"bounds": [(0, 1)] * 3}, ValueError, r"x\[1\] is outside"),
            ({"original": lambda x, j: np.nan}, ValueError, "nothing to compare"),
        ],
    )
    def test_bad_input(self, changes, error, text):
        with pytest.raises(error, match=text):
            fsqp.compare(**{"original": "constr", "port": lambda x, j: 0.0, "x": [1, 2, 3], "j": 1} | changes)


class TestGlobals:
    Y = (1, 3, 5, 7, 9)

    @pytest.fixture(autouse=True)
    def forgotten(self):
        yield
        fsqp.octave.close()

    def named(self, solve):
        with warnings.catch_warnings(record=True, action="always") as caught:
            solve()
        return {str(one.message).split()[2] for one in caught if "np.atleast_2d" in str(one.message)}

    def test_one_that_broadcasts_is_named_in_every_front_end(self):
        m_function("obj.m", "global Y W; y = norm(x(1) * (0:4) + x(2) - Y)^2 + sum((x(:) - W).^2) * 0;")
        fsqp.octave.set_global("W", [1, 2])
        fsqp.octave.set_global("Y", self.Y)
        solves = [
            lambda: gateway("obj", [0, 0]),
            lambda: fsqp.minimize("obj", [0, 0], (1,)),
            lambda: fmincon("obj", [[0, 0]], *[None] * 8, 1, Display="off"),
            lambda: fsqp.compare("obj", lambda x, j: 0.0, [1, 1], 1),
            lambda: call("obj", [1, 1], 1),
        ]
        assert [self.named(solve) for solve in solves] == [{"Y"}] * 5
        fsqp.octave.set_global("Y", np.atleast_2d(self.Y))
        assert not self.named(lambda: close(gateway("obj", [0, 0]).x, [2, 1], 1e-6))

    def test_fields_and_several_together(self):
        m_function("obj.m", "global P; y = norm(x * P.t - P.y + zeros(1, 5));")
        fsqp.octave.set_global("P", {"t": np.arange(5), "y": self.Y})
        assert self.named(lambda: gateway("obj", [0], miter=1)) == {"P.t", "P.y"}

    def test_a_column_that_is_meant_draws_no_warning(self):
        m_function("obj.m", "global Y; y = norm(x - Y)^2 + 0 * norm(Y - [1 2]) + 0 * norm(Y - Y');")
        fsqp.octave.set_global("Y", self.Y)
        assert not self.named(lambda: close(gateway("obj", [0]).x, [5], 1e-6))

    def test_an_error_from_one_names_it(self):
        m_function("obj.m", "global Y; y = sum((x * (0:4) - Y).^2);")
        fsqp.octave.set_global("Y", self.Y)
        with pytest.raises(ValueError, match="they are columns: Y"):
            gateway("obj", [0])


def hints(error, obj, **counts):
    with pytest.raises(error) as caught:
        gateway(obj, [1.0], **counts)
    return "\n".join([str(caught.value), *getattr(caught.value, "__notes__", ())])


class TestHints:
    @pytest.mark.parametrize(
        ("body", "hint"),
        [
            ("y = helper(x);", "fsqp.addpath('lib') adds it"),
            ("y = nowhere(x);", "'nowhere' undefined"),
            ("g = [x, -x]; y = g(j);", "no row j = 3. Is nineq + neq too large?"),
            ("y = x(2);", "as many entries as x0"),
            ("y = stepinfo(x);", "Control System Toolbox"),
        ],
    )
    def test_of_an_m_file(self, body, hint):
        m_function("lib/helper.m", "y = x;", "x")
        m_function("constr.m", body)
        text = hints(OctaveError, lambda x, j: 0.0, constr="constr", nineqn=3)
        assert hint in text
        assert "counts from 1" not in text
        assert "nan_on" not in text

    @pytest.mark.parametrize(
        ("obj", "error", "hint"),
        [
            (lambda x, j: x[0] ^ 2, TypeError, "write **"),
            (lambda x, j: x[1], IndexError, "x(1) is x[0]"),
            (lambda x, j: x(1), TypeError, "square brackets"),
            (lambda x, j: [x[0], -x[0]][j - 1], IndexError, "Is nf too large?"),
        ],
    )
    def test_of_python(self, obj, error, hint):
        text = hints(error, obj, nf=3)
        assert hint in text
        assert "counts from 1" not in text
        assert "nan_on" not in text

    def test_a_failure_at_one_point_still_advises_nan_on(self):
        m_function("obj.m", "error('no convergence');")
        assert "nan_on" in hints(OctaveError, "obj")
        assert "nan_on" in hints(ZeroDivisionError, lambda x, j: 1 // 0)

    def test_without_octave(self):
        m_function("obj.m", "y = x;", "x")
        code = "import fsqp\ntry: fsqp.minimize('obj', [0])\nexcept RuntimeError as e: print(e, e.__notes__)"
        printed = python(code, env={"PATH": ""}).stdout
        assert "apt install octave" in printed
        assert "nan_on" not in printed
