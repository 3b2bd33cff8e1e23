import fractions
import sys

import numpy as np
import pytest
from support import EXAMPLES, assert_published, bowl, close, gateway, python, write

import fsqp
from examples.published import arguments


def test_arguments_as_a_mat_file_gives_them():
    given = arguments("hs71")
    for name, value in given.items():
        if not callable(value):
            given[name] = np.array(value, dtype=np.uint8 if name in ("bl", "nf") else float, ndmin=2)
    given["bu"] = given["bu"].T
    kept = {name: given[name].copy() for name in ("bl", "bu", "x0")}
    x, f, _, multipliers, _ = fsqp.fsqp(**given)
    assert_published("hs71", x, f[0], multipliers)
    assert all((given[name] == value).all() for name, value in kept.items())


def test_scalars_for_one_variable_and_what_a_function_gets():
    def obj(x, j):
        assert (type(j), x.dtype, x.shape) == (int, np.float64, (1,))
        return (x - 3) ** 2

    assert gateway(obj, 0, bl=-1, bu=2).x.tolist() == [2]


def test_a_bound_at_bigbnd_is_absent():
    close(gateway(lambda x, j: (x[0] - 300) ** 2, [0], bl=[-100], bu=[100], bigbnd=100).x, [300], 1e-5)


@pytest.mark.parametrize(
    ("changes", "error", "text"),
    [
        ({"bl": [1, 1]}, ValueError, "bl has 2"),
        ({"x0": "1551"}, TypeError, "x0 must be real and numeric, not text"),
        ({"x0": [1j, 5, 5, 1]}, TypeError, "x0 .* complex"),
        ({"x0": np.ones((2, 2))}, ValueError, "x0 must be a row or column"),
        ({"bu": [5, None, 5, 5]}, TypeError, "bu"),
        ({"mode": None}, TypeError, "mode"),
        ({"tol1": [1, 2]}, ValueError, "tol1"),
        ({"obj": 3}, TypeError, "obj must be a function"),
        ({"obj": ""}, ValueError, "obj is empty"),
        ({"constr": None}, ValueError, "constr is empty"),
        ({"callback": 3}, TypeError, "callback"),
        ({"nf": 10**12}, ValueError, "more than the limit"),
        ({"nineq": 1e15}, ValueError, "more than the limit"),
        ({"x0": np.broadcast_to(0.0, 10**11)}, ValueError, "limit of 5,000"),
    ],
)
def test_wrong_kinds_raise(changes, error, text):
    with pytest.raises(error, match=text):
        fsqp.fsqp(**arguments("hs71") | changes)


@pytest.mark.parametrize(
    ("label", "value", "text"),
    [
        ("obj", [], "empty"),
        ("obj", None, "None"),
        ("obj", 1j, "complex"),
        ("obj", "3", "text"),
        ("constr", [1, 2], "size 2"),
        ("gradob", [1, 2, 3], "4 real numbers"),
        ("gradcn", np.ones((2, 2)), "2 by 2"),
        ("obj", np.nan, "nan"),
        ("constr", np.nan, "nan"),
        ("gradob", [1, np.inf, 1, 1], "NaN or Inf"),
    ],
)
def test_a_bad_result_names_function_j_and_x(label, value, text):
    with pytest.raises(
        (TypeError, ValueError), match=rf"{label}\(x, j\) with j = 1 at x = \[1\., 5\., 5\., 1\.\].*{text}"
    ):
        fsqp.fsqp(**arguments("hs71") | {label: lambda x, j: value})


@pytest.mark.parametrize("kind", [np.array, lambda value: [[value]], fractions.Fraction, np.longdouble])
def test_any_real_number_will_do(kind):
    close(gateway(lambda x, j: kind(bowl(x)), [0, 0]).x, [1, 2], 1e-7)


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt(), StopIteration()])
def test_an_error_arrives_as_itself_with_the_last_iterate(error):
    given, seen = arguments("hs71"), []

    def obj(x, j):
        if len(seen) == 3:
            raise error
        return given["obj"](x, j)

    with pytest.raises(type(error)) as caught:
        fsqp.fsqp(**given | {"obj": obj}, callback=seen.append)
    assert caught.value is error
    assert list(error.fsqp_x) == list(seen[-1])


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), StopIteration()])
def test_an_error_at_a_probe_arrives_as_itself(error):
    def obj(x, j):
        if x[0] != 0:
            raise error
        return 1.0

    with pytest.raises(type(error)) as caught:
        gateway(obj, [0.0, 0.0])
    assert caught.value is error
    assert list(error.fsqp_x) == [0, 0]


def test_functions_keep_the_users_numpy_settings():
    with np.errstate(invalid="raise"), pytest.raises(FloatingPointError):
        gateway(lambda x, j: np.sqrt(x[0] - 5), [0])


@pytest.mark.parametrize("outside", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("mode", [100, 110])
def test_a_trial_that_is_not_finite_shortens_the_step(outside, mode):
    result = gateway(lambda x, j: 50 * (x[0] - 1) ** 2 if x[0] < 1.5 else outside, [0], mode=mode)
    assert result.info == 0
    close(result.x, [1], 1e-7)


def test_every_j_is_evaluated_at_one_probe_before_the_next():
    points = []

    def noting(function):
        return lambda x, j: points.append(x.tobytes()) or function(x, j)

    given = arguments("hs71") | {"gradob": "", "gradcn": "", "miter": 1}
    for mode in (100, 200):
        points.clear()
        fsqp.fsqp(
            **given | {"obj": noting(given["obj"]), "constr": noting(given["constr"]), "mode": mode, "x0": [2, 3, 4, 2]}
        )
        changes = sum(old != new for old, new in zip([b"", *points], points, strict=False))
        # The start, a probe for each of four variables, and one that checks the differences.
        assert changes == len(set(points)) == 6


def test_udelta_is_the_least_step():
    points = []
    gateway(lambda x, j: points.append(x.copy()) or bowl(x), [-3.0, 0.0], udelta=0.25, miter=1)
    assert [list(point) for point in points[:3]] == [[-3, 0], [-3.25, 0], [-3, 0.25]]


def test_a_python_solve_imports_neither_oct2py_nor_scipy_optimize():
    code = f"""
        import runpy, sys
        runpy.run_path({str(EXAMPLES / "hs71" / "hs71.py")!r}, run_name="__main__")
        print("loaded:", [name for name in sys.modules if name.startswith(("oct2py", "scipy", "tqdm"))])
    """
    assert "loaded: []" in python(code).stdout


class TestNames:
    def minimum(self, name):
        return round(gateway(name, [0]).x[0], 5)

    def test_the_callers_function_comes_first(self):
        write("cost.py", "def cost(x, j): return (x[0] - 1) ** 2")
        given = arguments("hs71")
        cost = given["obj"]
        assert fsqp.fsqp(**given | {"obj": "cost"}).f[0] == pytest.approx(17.0140173)
        assert fsqp.which("cost").endswith(f"hs71.py:{cost.__name__}")

    def test_a_variable_that_is_not_callable_is_skipped(self, tmp_path):
        write("cost.py", "def cost(x, j): return (x[0] - 1) ** 2")
        cost = "cost"
        assert fsqp.which(cost) == f"{tmp_path / 'cost.py'}:cost"

    def test_order_of_folders_and_endings(self, tmp_path):
        for folder in ("old", "new", "."):
            write(f"{folder}/cost.m", "function y = cost(x, j)")
            fsqp.addpath(folder if folder != "." else "new")
            assert fsqp.which("cost") == str(tmp_path / folder / "cost.m")
        write("cost.py", "def cost(x, j): return (x[0] - 1) ** 2")
        assert self.minimum("cost") == 1
        assert fsqp.which("cost.m") == str(tmp_path / "cost.m")

    def test_a_file_and_a_module(self, monkeypatch):
        write("a b/helper_of_model.py", "TARGET = 4")
        write("a b/model.py", "from helper_of_model import TARGET\ndef cost(x, j): return (x[0] - TARGET) ** 2")
        assert self.minimum("a b/model.py:cost") == 4
        assert self.minimum("support:bowl") == 1

    def test_an_edit_counts_at_once(self):
        for target in (1, 2):
            write("cost.py", f"def cost(x, j): return (x[0] - {target}) ** 2")
            assert self.minimum("cost") == target

    def test_an_imported_module_keeps_its_globals(self, monkeypatch, tmp_path):
        write("tuned_model.py", "TARGET = 1\ndef cost(x, j): return (x[0] - TARGET) ** 2")
        monkeypatch.syspath_prepend(tmp_path)
        __import__("tuned_model").TARGET = 7
        assert self.minimum("tuned_model.py:cost") == 7
        del sys.modules["tuned_model"]

    @pytest.mark.parametrize(
        "name", ["gradient", "sum", "missing.m", "no/such.m", "no_file.py:f", "no_module:f", "os:no_f"]
    )
    def test_a_missing_name_says_where_it_was_sought(self, name, tmp_path):
        with pytest.raises(ValueError, match=r"^obj: ") as caught:
            self.minimum(name)
        assert any(place in str(caught.value) for place in (str(tmp_path), "sys.path", "os.py"))

    @pytest.mark.parametrize("name", ["open('ran', 'w')", "lambda x, j: x", "@(x, j) x", "f; system('touch ran')"])
    def test_a_string_is_never_code(self, name, tmp_path):
        with pytest.raises(ValueError, match="not the name of a function"):
            self.minimum(name)
        assert not list(tmp_path.iterdir())

    def test_addpath_needs_a_folder(self):
        with pytest.raises(NotADirectoryError, match="nowhere"):
            fsqp.addpath("nowhere")
