"""Scripts as MATLAB users write them, under `fsqp run`, and the same habits in functions called from Python."""

import os
import re
import shutil
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from m_scripts import script
from support import ROOT, gateway, m_function, write

import fsqp
from fsqp._compat.dialect import translate

pytestmark = pytest.mark.usefixtures("octave", "plain_user")

# Octave looks for gnuplot on the PATH and in its own folders.
NO_TOOLKIT = {"OCTAVE_EXEC_PATH": "/absent", "PATH": "/absent", "OCTAVE_EXECUTABLE": shutil.which("octave-cli")}
SOLVE = "fsqp(100, 0, 'obj', '', '', '', 1, 0, 0, 0, 0, 50, 0, 1e10, -9, 9, 0, 1e-7, 0)"
PLOTS = """
    clear all; close all; clc
    figure('Color', 'w', 'Visible', 'on'); subplot(2, 1, 1); h = plot(1:3, 'r-o'); hold on, grid on
    set(h, 'LineWidth', 2); h.MarkerSize = 9; xline(2, '--'); legend('a');
    ax = gca; ax.Title.String = 'It''s 100%'; ax.XAxis.Limits = [0 7]; ax.XLim(1) = -1;
    fprintf('%g ', get(h, 'LineWidth'), h.MarkerSize, ax.XLim); disp(ax.Title.String)
    subplot(2, 1, 2); contour(magic(3)); hold on; quiver(0, 0, 1, 1); patch([0 1 1], [0 0 1], 'b'); fplot(@sin, [0 1]);
    drawnow limitrate; frames(1) = getframe(gcf); saveas(gcf, 'mine.png'); pause; waitforbuttonpress;
    new = plot(1:3, 'NoSuchProperty', ...
               1); new.Color = 'g'; set(new, 'LineWidth', 1);
    disp('end')
"""


@pytest.mark.parametrize(("env", "reason"), [({}, "no display"), (NO_TOOLKIT, "no graphics toolkit")])
def test_a_script_survives_its_plots(env, reason, gnuplot):
    done = script(PLOTS, env=env)
    assert done.stdout == "2 9 -1 7 It's 100%\nend\n"
    notice, skipped = done.stderr.splitlines()
    assert reason in notice
    assert "line 9 of main" in skipped
    assert "NoSuchProperty" in skipped
    assert Path("mine.png").exists() == (not env)


def test_plot_functions_that_octave_lacks():
    done = script("""
        tiledlayout(2, 2); nexttile; fcontour(@(x, y) x * y, [0 1]); yline(0.5, 'r', 'limit'); sgtitle('all');
        colormap(parula);
        nexttile; bars = histogram([1 1 2 5], [0 1.5 3 5]); nexttile; fmesh(@(x, y) x + y); nexttile;
        trace = animatedline('Color', 'r'); addpoints(trace, 1, 4); addpoints(trace, 2, 6);
        fprintf('%g ', get(bars, 'YData'), get(trace, 'YData'), numel(findobj(gcf, 'Type', 'axes')));
    """)
    assert done.stdout == "2 1 1 4 6 4 "
    assert ["yline ignores its label" in line for line in done.stderr.splitlines()] == [False, True]


def share_of(colour, file):
    return np.mean(np.abs(matplotlib.image.imread(file)[..., :3] - colour).max(axis=2) < 0.1)


def test_figures_are_saved_when_closed_and_after_an_error(gnuplot):
    folder = Path('it\'s "é" $(x)')
    square = "patch([0 1 1 0], [0 0 1 1], '{}');"
    text = f"{square.format('r')} close all; {square.format('g')} figure(7); {square.format('b')} error('late');"
    assert script(text, "--figures", folder, status=1).stderr.startswith("error: late")
    colours = {"figure-1.png": [1, 0, 0], "figure-1-2.png": [0, 1, 0], "figure-7.png": [0, 0, 1]}
    assert set(os.listdir(folder)) == colours.keys()
    assert all(share_of(colour, folder / name) > 0.4 for name, colour in colours.items())
    assert "--figures: cannot make the folder main.m" in script("", "--figures", "main.m", status=1).stderr


def test_on_a_display_the_plot_is_in_a_window(xvfb):
    text = "patch([0 1 1 0], [0 0 1 1], 'r'); drawnow; disp(get(gcf, 'Visible')); imwrite(getframe().cdata, 'w.png');"
    done = script(text, before=["xvfb-run", "-a"])
    assert done.stdout == "on\n"
    assert "fsqp:" not in done.stderr
    assert share_of([1, 0, 0], "w.png") > 0.4


def test_what_only_looks_like_a_plot_is_left_alone():
    text = """
        p = []; p.Name = 3; area = [1 2]; area(3) = p.Name'; s = "plot(1); % p.Name"; disp(area), disp(s)
        p = struct('Name', {4, 5}); disp([p.Name])
        if false, p = plot(1); end
        volume = surface(2);
    """
    m_function("surface.m", "error('mine');", "r")
    done = script(text, status=1)
    assert done.stdout == "   1   2   3\nplot(1); % p.Name\n   4   5\n"
    assert done.stderr.startswith("error: mine")
    assert translate(write("data.m", "line = 'plot(1)'; text(2).a = 1; % plot(2)")).is_native


def test_packages_need_no_loading_and_hide_nothing(packages):
    m_function("home/own/hilbert.m", "y = 42;", "")
    write("home/.octaverc", "addpath('~/own')")
    text = "clear all\ny = step(tf(1, [1 1]), 0:9); printf('%.3f ', y(2), butter(1, 0.5), normcdf(1), hilbert());"
    done = script(text)
    assert (done.stdout, done.stderr) == ("0.632 0.500 0.500 0.841 42.000 ", "")


def test_a_users_file_with_the_name_of_a_packages_class(packages):
    m_function("ss.m", "y = (x - 2)^2;")
    assert script("f = @ss; disp([ss(5), f(6)])").stdout == "    9   16\n"
    assert gateway("ss", [0]).x == pytest.approx(2)


def test_a_missing_function_is_not_taken_from_a_package(packages):
    solve = SOLVE.replace("'obj'", "'step'")
    assert "no function 'step' of yours was found" in script(solve, status=1).stderr
    m_function("library/step.m", "y = (x - 2)^2;")
    assert script(f"addpath('library'); printf('%.3f', {solve})").stdout == "2.000"


def test_fsqp_leaves_the_callers_ans_alone():
    m_function("obj.m", "y = (x - 2)^2;")
    assert script(f"6 + 1; x = {SOLVE}; printf('%g %.3f', ans, x)").stdout == "7 2.000"


def test_our_fmincon_is_found_unless_the_user_has_one():
    text = "printf('%.3f', fmincon(@(x) (x - 2)^2, 0, 1, 1, [], [], [], [], [], optimset('Display', 'off')))"
    assert script(f"disp(which('fmincon')); {text}").stdout == f"{ROOT / 'matlab/toolbox/fmincon.m'}\n1.000"
    m_function("home/own/fmincon.m", "y = 41;", "varargin")
    write("home/.octaverc", "addpath('~/own')")
    assert script(text).stdout == "41.000"
    m_function("fmincon.m", "y = 42;", "varargin")
    assert script(text).stdout == "42.000"


def test_the_optim_package_wins_once_it_is_loaded(packages):
    text = "pkg load optim; disp(which('fmincon')); disp(pkg('list', 'optim'){1}.dir)"
    file, package = script(text).stdout.splitlines()
    assert Path(file) == Path(package, "fmincon.m")


def test_a_missing_package_is_named():
    write("home/.octaverc", "pkg('global_list', [getenv('HOME') '/none']);")
    message = " ".join(script("normcdf(1)", status=1).stderr.split())
    assert "statistics package" in message
    assert re.search("not (to )?be installed", message)


def test_each_script_keeps_its_own_functions():
    m_function("obj.m", "y = 'file';", "")
    m_function("other.m", "y = obj();", "")
    Path("part.m").write_bytes("disp(obj())\r\nfunction y = obj\r\ny = 'partie é';\r\nend\r\n".encode("cp1252"))
    done = script("""
        clear all; h = @obj; disp(obj()); disp(h()); disp(other()); part; run('part.m'); disp(feval('f', [1 3]))
        function y = obj()
            y = 'local';
        end
        function y = f(x)
            k = 2; % end
            y = nested(x(end));
            function z = nested(t)
                if t > 0, z = k * t; else, z = 'end'; end
            end
        end
    """)
    assert (done.stdout, done.stderr) == ("local\nlocal\nfile\npartie é\npartie é\n6\n", "")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_name_means_the_same_however_its_file_was_saved(encoding):
    Path("obj.m").write_bytes("function y = obj(x, j)\ny = (x - 8)^2; % é\n".encode(encoding))
    m_function("other.m", "y = obj(0);", "")
    done = script(f"printf('%.3f %d', {SOLVE}, other());\nfunction y = obj(x, j)\ny = (x - 4)^2;\nend\n")
    assert done.stdout == "4.000 64"


def test_a_folder_added_by_a_relative_name(gnuplot):
    write("lib/part.m", "disp(five())\nfunction y = five\ny = 5;\nend\n")
    m_function("lib/six.m", "y = 6;", "")
    done = script("addpath lib; part; plot(1:2); close all; disp(six())", "--figures", "plots")
    assert (done.stdout, done.stderr, os.listdir("plots")) == ("5\n6\n", "", ["figure-1.png"])


def test_warnings_and_errors_show_only_the_users_side(tmp_path):
    m_function("size.m", "y = 42;", "varargin")
    m_function("obj.m", "persistent n; if isempty(n), n = 1; warning('careful'); end; y = (x - 3)^2;")
    text = f"a = 1; if a | 0, end\nprintf('%.3f %d', {SOLVE}, size(1));\ng = @() obj(1, 2, 3); g()"
    done = script(text, status=1)
    assert done.stdout == "3.000 42"
    assert done.stderr == (
        f"warning: careful\nerror: obj: function called with too many inputs\n  in {tmp_path}/main.m at line 3\n"
    )


@pytest.mark.parametrize("env", [{}, NO_TOOLKIT], ids=["toolkit", "none"])
def test_an_objective_called_from_python_may_plot_and_use_packages(env, packages, monkeypatch, capsys):
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    body = (
        "if x == 0, h = plot(1:2); h.Color = 'r'; drawnow; pause; end; y = (x - dcgain(tf(4, [1 1])) * normcdf(0))^2;"
    )
    m_function("obj.m", body)
    fsqp.octave.close()
    try:
        assert gateway("obj", [0]).x == pytest.approx(2)
        assert capsys.readouterr().err.count("\n") == 1
        if not env:
            assert gateway("obj", [1], workers=2, nf=2).x == pytest.approx(2)
    finally:
        fsqp.octave.close()
