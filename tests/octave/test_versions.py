"""What Octave's versions do in different ways, and fsqp must make alike."""

import os
import warnings
from pathlib import Path

import pytest
from support import FSQP, close, gateway, m_function, run, write

import fsqp
from fsqp.octave import OctaveError
from fsqp.toolbox import fmincon

SOLVE = "fsqp(100, 0, {}, '', '', '', {}, 0, 0, 0, 0, 50, 0, 1e10, -9, 9, 0, 1e-7, 0{})"
NO_SECOND_VALUE = "function cost = obj(x, j)\nif j == 1, cost = x^2; end % é\nend\n"


@pytest.fixture
def fresh_session():
    yield
    fsqp.octave.close()


def assert_names(message, function, output):
    assert function in message
    assert f"'{output}'" in message


@pytest.mark.usefixtures("session")
class TestFromPython:
    @pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
    def test_an_objective_that_sets_no_value(self, encoding):
        Path("obj.m").write_bytes(NO_SECOND_VALUE.encode(encoding))
        for solve in (lambda: gateway("obj", [1], nf=2), lambda: fsqp.minimize("obj", [1], args=(2,))):
            with pytest.raises(OctaveError) as caught:
                solve()
            assert_names(str(caught.value), "obj", "cost")
            assert caught.value.identifier == "Octave:undefined-function"

    @pytest.mark.parametrize(("body", "missing"), [("c = x - 1;", "ceq"), ("ceq = [];", "c")])
    def test_a_nonlcon_that_forgets_an_output(self, body, missing):
        write("limits.m", f"function [c, ...\n ceq] = limits(x)\n{body}\nend\n")
        with pytest.raises(OctaveError) as caught:
            fmincon(lambda x: x[0] ** 2, 0, nonlcon="limits")
        assert_names(str(caught.value), "limits", missing)

    def test_a_forgotten_gradient(self):
        write("both.m", "function [f, slope] = both(x)\nf = x^2;\nend\n")
        with pytest.raises(OctaveError) as caught:
            fsqp.minimize("both", [1], jac=True)
        assert_names(str(caught.value), "both", "slope")

    @pytest.mark.parametrize("move", ["cd /", "chdir(tempdir())", "cd(fullfile(fileparts(which('obj')), 'work'))"])
    def test_an_objective_that_changes_folder_and_stays(self, move):
        os.mkdir("work")
        m_function("obj.m", f"{move}; y = (x - target())^2;")
        m_function("target.m", "y = 2;", "")
        m_function("limit.m", "y = x - target() / 2;")
        close(gateway("obj", [0], constr="limit", nineqn=1).x, [1], 1e-6)
        close(fsqp.minimize("obj", [0], args=(1,)).x, [2], 1e-6)

    def test_a_folder_that_was_left_does_not_stay_on_the_path(self, monkeypatch):
        m_function("first/obj.m", "cd /; y = x^2;")
        m_function("first/helper.m", "y = 1;", "")
        m_function("second/obj.m", "y = (x - exist('helper'))^2;")
        for folder in (Path("first").resolve(), Path("second").resolve()):
            monkeypatch.chdir(folder)
            close(gateway("obj", [1]).x, [0], 1e-6)

    def test_a_folder_added_by_a_relative_name_is_kept(self, fresh_session, monkeypatch, capsys):
        m_function("lib/target.m", "y = 3;", "")
        m_function("other/obj.m", "y = (x - target())^2;")
        fsqp.octave.run("addpath('lib')")
        monkeypatch.chdir("other")
        close(gateway("obj", [0]).x, [3], 1e-6)
        assert capsys.readouterr().err == ""

    @pytest.mark.parametrize(("folder", "encoding"), [(".", "utf-8"), (".", "utf-16"), ("lib", "utf-8")])
    def test_persistent_data_in_a_new_file_is_set_once(self, folder, encoding, fresh_session):
        os.mkdir("lib")
        fsqp.octave.run("addpath('lib'); global loads; loads = 0;")
        m_function("obj.m", "y = (x - data())^4;")
        text = "function y = data()\npersistent t; global loads; if isempty(t), t = 2; loads += 1; end; y = t;"
        Path(folder, "data.m").write_text(text, encoding)
        gateway("obj", [0], miter=3)
        assert fsqp.octave.get_global("loads") == 1

    @pytest.mark.parametrize("hide", ["warning('off', 'Octave:language-extension');", "lastwarn('');"])
    @pytest.mark.parametrize(("target", "count"), [("[1 2 3]", 1), ("[1; 2; 3]", 0)])
    def test_a_row_taken_for_a_column_is_found_without_octaves_warning(self, hide, target, count):
        m_function("obj.m", f"{hide} y = sum(sum((x - {target}).^2)); {hide}")
        for solve in (lambda: gateway("obj", [0, 0, 0], miter=2), lambda: fsqp.minimize("obj", [5, 4, 4], (1,))):
            with warnings.catch_warnings(record=True, action="always") as caught:
                solve()
            assert sum("gets x as a column" in str(warning.message) for warning in caught) == count


@pytest.mark.usefixtures("octave")
class TestFromAScript:
    def test_an_objective_that_sets_no_value(self):
        write("obj.m", NO_SECOND_VALUE)
        forms = [("'obj'", ""), ("@(x, j) obj(x, j)", ""), ("@obj", ", struct('nan_on', 'my:id')"), ("@local", "")]
        text = "".join(
            f"try, {SOLVE.format(obj, 2, options)}; catch e, disp([e.identifier, e.message, e.stack(1).name]); end\n"
            for obj, options in forms
        )
        done = run([*FSQP, "run", write("main.m", text + NO_SECOND_VALUE.replace("obj", "local"))])
        for line, name in zip(done.stdout.splitlines(), ["obj"] * 3 + ["local"], strict=True):
            assert line.startswith("Octave:undefined-function")
            assert_names(line, name, "cost")

    def test_fmincon_names_what_was_not_set(self):
        write("no_ceq.m", "function [c, ceq] = no_ceq(x)\nc = x - 1;\nend\n")
        write("no_c.m", "function [c, ceq] = no_c(x)\nceq = [];\nend\n")
        write("no_cost.m", "function cost = no_cost(x)\nend\n")
        forms = ["@(x) x^2, 0, none{:}, @no_ceq", "@(x) x^2, 0, none{:}, @(x) no_c(x)", "'no_cost', 0, none{:}, []"]
        text = "none = cell(1, 6);" + "".join(
            f"try, fmincon({form}, {options}); catch e, disp([e.message, e.stack(1).name]); end\n"
            for options in ("[]", "struct('nan_on', 'my:id')")
            for form in forms
        )
        done = run([*FSQP, "run", write("main.m", text)])
        for line, output in zip(done.stdout.splitlines(), ["ceq", "c", "cost"] * 2, strict=True):
            assert_names(line, f"no_{output}", output)

    def test_a_simulation_that_works_in_a_folder_of_its_own(self):
        os.mkdir("work")
        m_function("lib/target.m", "y = 3;", "")
        m_function("obj.m", "here = cd('work'); y = (x - target())^2; cd(here);")
        done = run([*FSQP, "run", write("main.m", f"addpath lib\nprintf('%.3f', {SOLVE.format('@obj', 1, '')})")])
        assert (done.stdout, done.stderr) == ("3.000", "")
