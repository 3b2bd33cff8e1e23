"""Which file runs, how it may be saved, and what it may return."""

import codecs
import os
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, assert_published, close, gateway, m_function, write

import fsqp
from examples.published import FUNCTIONS, arguments
from fsqp.octave import OctaveError

pytestmark = pytest.mark.usefixtures("session")

SAVED_AS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "dos": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "cp1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "stray byte": lambda text: text.encode() + b"% 20 \xb0C\n",
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
}


def aim_at(path, target):
    return m_function(path, f"y = (x - {target})^2;")


def minimum(name):
    return round(gateway(name, [0]).x[0], 5)


def test_x_is_a_double_column_and_j_a_double():
    m_function("obj.m", "assert(iscolumn(x) && isa(x, 'double') && isa(j, 'double')); y = sum((x - 8.5 - 0.5 * j).^2);")
    close(gateway("obj", np.zeros((1, 2), dtype=int), nf=np.int64(1)).x, [9, 9], 1e-6)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("[]", "empty"),
        ("1i", "complex"),
        ("'7'", "text"),
        ("{1}", "cell"),
        ("[1 2]", "1 by 2"),
        ("struct()", "struct"),
        ("x > 0", "logical"),
    ],
)
def test_a_bad_result_names_function_j_and_x(value, text):
    m_function("obj.m", f"y = 1; if j == 2, y = {value}; end")
    with pytest.raises((TypeError, ValueError), match=rf"obj\(x, j\) with j = 2 at x = \[0\.5\] returned .*{text}"):
        gateway("obj", [0.5], nf=2)


def test_sparse_single_and_integer_results_and_logical_gradients_are_numbers():
    m_function("obj.m", "y = {sparse(sum((x - 1).^2)), single(-1), int8(-2), uint8(0)}{j};")
    m_function("gradob.m", "y = {sparse(2 * (x' - 1)), single([0 0]), int8([0; 0]), [false false]}{j};")
    result = gateway("obj", [5, 5], gradob="gradob", nf=4)
    close(result.f, [0, -1, -2, 0], 1e-12)


def test_a_script_is_no_function():
    write("obj.m", "% function y = obj(x, j)\ny = 1;")
    with pytest.raises(TypeError, match=r"obj\.m is a script"):
        minimum("obj")


def test_two_folders_with_the_same_file_name(monkeypatch):
    for folder, target in (("A", 1), ("B", 2)):
        m_function(f"{folder}/obj.m", "y = (x - target())^2;")
        m_function(f"{folder}/target.m", f"y = {target};", "")
    assert [minimum("A/obj.m"), minimum("B/obj.m")] == [1, 2]
    monkeypatch.chdir("A")
    assert [minimum("obj"), minimum("../B/obj.m"), minimum("obj")] == [1, 2, 1]
    monkeypatch.chdir("../B")
    assert minimum("obj") == 2


def test_the_same_name_from_two_folders_in_one_call():
    m_function("A/f.m", "y = (x - 5 * limit())^2;")
    m_function("B/f.m", "y = x^2 - limit()^2;")
    m_function("A/limit.m", "y = 1;", "")
    m_function("B/limit.m", "y = 3;", "")
    result = gateway("A/f.m", [0], constr="B/f.m", nineqn=1)
    close([*result.x, *result.f], [3, 4], 1e-7)


def test_the_current_folder_overrides_a_helper_on_the_path():
    m_function("library/obj.m", "y = (x - target())^2;")
    m_function("library/target.m", "y = 1;", "")
    fsqp.addpath("library")
    assert minimum("obj") == 1
    m_function("target.m", "y = 2;", "")
    assert minimum("obj") == 2


def test_an_edit_counts_at_once():
    m_function("obj.m", "y = (x - target() - offset())^2;")
    for target, offset in ((1, 0), (2, 0), (2, 1)):
        m_function("target.m", f"y = {target};", "")
        m_function("private/offset.m", f"y = {offset};", "")
        assert minimum("obj") == target + offset


def test_a_name_that_octave_has_too():
    aim_at("gradient.m", 3)
    assert minimum("gradient") == 3
    os.remove("gradient.m")
    with pytest.raises(ValueError, match="no function 'gradient'"):
        minimum("gradient")


@pytest.mark.parametrize("name", ["load", "save", "whole", "assign"])
def test_a_users_file_may_have_a_name_that_the_bridge_uses(name):
    aim_at(f"{name}.m", 4)
    fsqp.octave.set_global("unused", 1)
    assert [minimum(name), fsqp.octave.get_global("unused")] == [4, 1]


@pytest.mark.parametrize("folder", ["two words", 'it\'s "quoted"', "résumé 日本", "a:b", "50% [x]*;$(y)\\n"])
def test_awkward_folders(folder, monkeypatch):
    m_function(f"{folder}/obj.m", "y = (x - target())^2;")
    m_function(f"{folder}/target.m", "y = 6;", "")
    assert minimum(Path(folder, "obj.m")) == 6
    fsqp.addpath(folder)
    assert minimum("obj") == 6
    monkeypatch.chdir(folder)
    assert minimum("obj") == 6


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_editors_save_them(form):
    for label in FUNCTIONS:
        text = "% Hernández, 25 €\n" + (EXAMPLES / "hs71" / f"{label}.m").read_text()
        Path(f"{label}.m").write_bytes(SAVED_AS[form](text))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    x, f, _, multipliers, _ = fsqp.fsqp(**arguments("hs71") | {label: label for label in FUNCTIONS})
    assert_published("hs71", x, f[0], multipliers)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("form", ["crlf", "cp1252", "stray byte", "utf-16"])
def test_an_error_shows_message_file_and_line(form, tmp_path):
    Path("obj.m").write_bytes(SAVED_AS[form]("function y = obj(x, j)\ny = helper(x);\n"))
    Path("helper.m").write_bytes(SAVED_AS[form]("function y = helper(x)\n\nerror('my:id', 'débit à %d%%', 5);\n"))
    with pytest.raises(OctaveError) as caught:
        minimum("obj")
    assert str(caught.value) == f"débit à 5%\n  in {tmp_path}/helper.m at line 3\n  in {tmp_path}/obj.m at line 2"
    assert (caught.value.identifier, list(caught.value.fsqp_x)) == ("my:id", [0])


def test_a_syntax_error_shows_file_and_line(tmp_path):
    Path("obj.m").write_bytes("function y = obj(x, j)\ny = (1 +* ;\n".encode("utf-16"))
    with pytest.raises(OctaveError, match=rf"line 2\b.* file {tmp_path}/obj\.m"):
        minimum("obj")


def test_a_recoded_file_finds_its_data_and_private_helpers():
    text = "function y = obj(x, j)\ny = (x - load([fileparts(mfilename('fullpath')) '/données.txt']) - one())^2;\n"
    write("model/données.txt", "4")
    write("model/private/one.m", "").write_bytes("function y = one()\ny = 1;\n".encode("utf-16"))
    Path("model/obj.m").write_bytes(text.encode("cp1252"))
    assert minimum("model/obj.m") == 5


def test_a_handle_to_a_recoded_file():
    m_function("obj.m", "y = (x - fzero(@residual, 0))^2;")
    Path("residual.m").write_bytes("function y = residual(t)\ny = t - 3;\n".encode("utf-16"))
    assert minimum("obj") == 3


def test_minimize_and_minimax_take_m_files():
    write("both.m", "function [f, g] = both(x, a, s)\nf = sum((x - a - s.shift).^2); g = 2 * (x - a - s.shift);")
    result = fsqp.minimize("both", [0, 0], ([1, 2], {"shift": 1}), jac=True)
    close(result.x, [2, 3], 1e-9)
    m_function("errors.m", "y = x(1) + x(2) * [0; 1; 2] - [0; 1; 4];", "x")
    m_function("slopes.m", "y = [1 0; 1 1; 1 2];", "x")
    m_function("room.m", "y = 1.5 - x(2);", "x")
    result = fsqp.minimax("errors", [0, 0], jac="slopes", absolute=True, constraints={"type": "ineq", "fun": "room"})
    close([*result.x, result.fun], [0.25, 1.5, 0.75], 1e-8)
