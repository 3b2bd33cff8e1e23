"""fsqp.m in a real Octave, over named pipes and over a plain file."""

import inspect
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, FSQP, ROOT, assert_published, is_running, m_function, reported, run, wait_until, write

import fsqp
from examples.published import PUBLISHED

OCTAVE = ["octave-cli", "--quiet", "--no-history", "--path", str(ROOT / "matlab")]


@pytest.fixture(params=["fifos", "files"])
def bridge(request, octave, monkeypatch):
    # With this, Octave cannot start a JVM.
    monkeypatch.setenv("JAVA_HOME", os.devnull)
    monkeypatch.setenv("FSQP_BRIDGE", request.param)
    monkeypatch.setenv("FSQP_PYTHON", sys.executable)
    return request.param


@pytest.fixture(autouse=True)
def helpers():
    write(
        "solve.m",
        """
        function [x, info, details] = solve(obj, varargin)
            [x, ~, ~, ~, info, details] = fsqp(100, 0, obj, '', [], '', 1, 0, 0, 0, 0, 50, ...
                0, 1e10, -9, 9, 0, 1e-7, 0, varargin{:});
            x = round(x * 1e5) / 1e5;
        end
        """,
    )
    pattern = "fsqp_[l]aunch.py (fifos|files) %d$"
    m_function("children.m", f"[~, y] = system(sprintf('pgrep -f \"{pattern}\"', getpid())); y = str2num(y);", "")
    m_function("obj.m", "y = (x - 2)^2;")


def octave_prints(script, **keywords):
    done = run([*OCTAVE, write("main.m", script)], **keywords)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_examples_give_the_published_results(name, bridge):
    script = f"""
        cd('{EXAMPLES / name}'); {name};
        assert(iscolumn(x) && iscolumn(f) && iscolumn(g) && iscolumn(lambda) && isa(info, 'double') && info == 0);
        printf('=%.17g\\n', x, max(abs(f)), lambda);
    """
    text = octave_prints(script)
    x, objective, multipliers = np.split(
        np.array(re.findall("^=(.*)", text, re.M), dtype=float), np.array([0, 1]) + len(PUBLISHED[name].x)
    )
    assert_published(name, x, objective, multipliers)
    assert reported(text, "iteration") == [[PUBLISHED[name].iterations]]


def test_every_kind_of_function_runs_in_the_callers_session(bridge):
    write(
        "outer.m",
        """
        function x = outer()
            x = fsqp(100, 0, 'local', '', '', '', 1, 0, 0, 0, 0, 50, 0, 1e10, -9, 9, 0, 1e-7, 0);
        end
        function y = local(x, j)
            y = (x - 6)^2;
        end
        """,
    )
    script = """
        global TARGET; TARGET = 4; shift = 3;
        function y = in_script(x, j), global TARGET; y = (x - TARGET)^2; end
        nested = @(x, j) (x - 3 - solve('obj'))^2;
        printf('%.4g ', solve('obj'), solve('obj.m'), solve(@obj), solve(@(x, j) (x - shift)^2), solve('in_script'));
        printf('%.4g ', solve(nested), outer());
    """
    assert octave_prints(script) == "2 2 2 3 4 5 6 "


@pytest.mark.usefixtures("octave")
def test_a_function_may_have_the_name_of_any_of_our_variables_and_local_functions():
    names = ["f", "name", "given", "label", "lookup", "file", "x", "k", "call", "source_file", "remember", "send"]
    names += ["exchange"]
    script = "1;\n" + "".join(f"function y = {name}(z, j), y = (z - 2)^2; end\n" for name in names)
    script += "".join(f"printf('%g', solve('{name}'));\n" for name in names)
    assert octave_prints(script) == "2" * len(names)
    # At the end of a script they become files of their own.
    definitions, calls = script[3 : script.index("printf")], script[script.index("printf") :]
    done = run([*FSQP, "run", write("main.m", calls + definitions)])
    assert done.stdout == "2" * len(names), done.stderr


def test_the_child_is_kept_and_ends_with_octave(bridge, tmp_path):
    (tmp_path / "scratch").mkdir()
    write("numpy.py", "raise SystemExit")
    text = octave_prints(
        "solve('obj'); disp(children()); solve('obj'); disp(children());", env={"TMPDIR": tmp_path / "scratch"}
    )
    first, second = map(int, text.split())
    assert first == second
    assert not os.listdir("scratch")
    # Octave can wait only for a child of its own. The other is a moment from its end once its folder has gone.
    wait_until(lambda: not is_running(first), seconds=30 * (bridge == "files"))


def test_the_child_ends_when_octave_is_killed(bridge):
    script = write("main.m", "solve('obj'); disp(children()); fflush(stdout); kill(getpid(), 9);")
    done = run([*OCTAVE, script], env={"TMPDIR": Path.cwd()})
    wait_until(lambda: not is_running(int(done.stdout)))
    assert not list(Path().glob("fsqp-child-*"))


def test_the_report_and_the_users_output_come_in_order(bridge):
    m_function("chatty.m", "printf('call\\n'); y = (x - 2)^4;")
    text = octave_prints(
        "fsqp(100, 2, 'chatty', '', '', '', 1, 0, 0, 0, 0, 3, 0, 1e10, -9, 9, 0, 1e-7, 0); disp('after');"
    )
    events = "".join(line.split()[0][0] for line in text.splitlines() if re.match("call| iteration|after", line))
    assert re.fullmatch("(c+i){3}a", events)


def test_the_next_call_works_after_anything(bridge):
    m_function("failing.m", "if x > 0.5, error('my:id', 'it broke at 100%%'); end; y = -x;")
    m_function("tidy.m", "fclose('all'); y = (x - 1)^2;")
    m_function("murderous.m", "kill(children(), 9); y = x^2;")
    script = """
        global fsqp_x
        try, solve('failing'); catch e, printf('%s|%s|%s|%g\\n', e.identifier, e.message, e.stack(1).name, fsqp_x); end
        disp(solve('obj')); clear all
        disp(solve('obj')); fclose('all');
        disp(solve('obj')); kill(children(), 9); pause(0.2);
        disp(solve('obj')); disp(solve('tidy'));
        try, solve('murderous'); catch e, disp(e.identifier); end
        disp(solve('obj')); disp(numel(children()));
    """
    assert octave_prints(script).split("\n") == [
        "my:id|it broke at 100%|failing|0",
        *"22221",
        "fsqp:child",
        "2",
        "1",
        "",
    ]


@pytest.mark.parametrize("whole_group", [False, True])
def test_the_next_call_works_after_ctrl_c(bridge, whole_group):
    m_function("slow.m", "fclose(fopen('busy', 'w')); while true, end")
    command = [*OCTAVE, "--interactive", "--no-line-editing"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as octave:
        octave.stdin.write("solve('slow')\n")
        octave.stdin.flush()
        wait_until(Path("busy").exists)
        (os.killpg if whole_group else os.kill)(octave.pid, signal.SIGINT)
        text = octave.communicate("printf('got %g with %d child', solve('obj'), numel(children()))\n", timeout=60)[0]
    assert "got 2 with 1 child" in text


def test_options_and_details(bridge):
    script = """
        quartic = @(x, j) (x - 2)^4 + (x - 2)^2;
        [~, info, whole] = solve(quartic);
        printf('%d %s\\n', info, whole.message);
        [~, info, early] = solve(quartic, struct('objeps', 1e-3));
        printf('%d %d\\n', info, early.iterations < whole.iterations);
        [~, info, stopped] = solve(quartic, struct('callback', @(x) x > 0));
        printf('%d %d\\n', info, stopped.iterations);
        solve('obj', struct('callback', @(x) printf('.')));
        [~, ~, ~, ~, info] = fsqp(100, 0, 'obj', '', @(x, j) 1, '', 1, 0, 0, 0, 0, 50, ...
            0, 1e10, -9, 9, 0, 1e-7, 0, struct('check_gradients', 1));
        disp(info);
    """
    lines = octave_prints(script).splitlines()
    assert lines[:3] == ["0 Normal termination: You have obtained a solution !!", "0 1", "3 2"]
    assert re.match(r"\.+ fsqp: inconsistent input: The gradient looks wrong", lines[3])
    assert lines[4] == "7"


def test_the_journal_is_relative_to_octaves_folder(bridge):
    m_function("counted.m", "global calls; calls += 1; y = (x - 2)^4;")
    script = """
        global calls; calls = 0; solve('obj'); addpath(pwd()); mkdir('é'); cd('é');
        first = solve('counted', struct('journal', 'run.jsonl')); calls = 0;
        printf('%d %d', first == solve('counted', struct('journal', 'run.jsonl')), calls);
    """
    assert octave_prints(script) == "1 1"
    assert Path("é/run.jsonl").is_file()


def test_bad_input(bridge):
    write("a_script.m", "y = 1;")
    calls = {
        "solve('gradient')": "no function 'gradient' of yours",
        "solve('sin')": "no function 'sin' of yours",
        "solve('absent')": "no function 'absent' of yours",
        "solve('a_script')": "Is it a script?",
        "solve('disp(1)')": "not the name of a function",
        "solve('absent.m')": "A nested function cannot be found by its name: pass @absent",
        "solve('OBJ')": "case-sensitive, and there is a file obj.m",
        "solve('grobfd')": "For finite differences, pass ''",
        "solve('x(1)/2 + x^2')": "pass a handle: @(x, j) x(1)/2 + x^2",
        "solve('@(x, j) x^2')": "without the quotes",
        "solve('lib/obj.m')": "Use addpath",
        "solve(@(x, j) zeros(1 - j))": "j counts from 1",
        "fsqp(100, 0, @(x, j) x' * 2, '', '', '', 1, 0, 0, 0, 0, 5, 0, 9, [0 0], [1 1], [0 0], 1e-7, 0)": "shape of x",
        "solve(3)": "obj must be a function handle",
        "solve('')": "obj is empty",
        "solve(@(x, j) [])": "obj(x, j) with j = 1 at x = [0.] returned an empty result",
        "solve(@(x, j) 1i)": "a complex value",
        "solve(@(x, j) NaN)": "returned nan",
        "solve('obj', struct('workers', 2))": "no field workers",
        "fsqp(100, 0)": "19 arguments",
        "fsqp(100, 0, 'obj', '', '', '', 1, 0, 0, 0, 0, 5, 0, 1e10, [0 0], 9, 0, 1e-7, 0)": "bl has 2",
        "fsqp(100, 0, 'obj', '', '', '', 1, 0, 0, 0, 0, 5, 0, 1e10, 0, 9, '0', 1e-7, 0)": "x0 must be real",
    }
    script = "".join(f"try, {call}; disp('passed'); catch e, disp(strtok(e.message, \"\\n\")); end\n" for call in calls)
    script += "[x, f, g, lambda, info] = fsqp(7, 0, 'obj', '', '', '', 1, 0, 0, 0, 0, 5, 0, 1e10, 0, 9, 0, 1e-7, 0);\n"
    *messages, complaint, shapes = octave_prints(script + "printf('%g ', info, f, size(g), size(lambda));").splitlines()
    for message, expected in zip(messages, calls.values(), strict=True):
        assert expected in message
    assert "mode is 7" in complaint
    assert shapes == "7 NaN 0 1 1 1 "


@pytest.mark.parametrize("python", ["/no/such/python", shutil.which("true")])
def test_a_wrong_python_says_what_to_do(python, bridge):
    done = run([*OCTAVE, write("main.m", "solve('obj');")], env={"FSQP_PYTHON": python})
    assert done.returncode
    assert "setenv('FSQP_PYTHON'" in done.stderr
    assert python in done.stderr


def test_a_wrapper_script_may_stand_for_python(bridge):
    wrapper = write("wrapper", f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    wrapper.chmod(0o700)
    assert octave_prints("disp(solve('obj'))", env={"FSQP_PYTHON": wrapper.absolute()}) == "2\n"


@pytest.mark.usefixtures("octave")
def test_help_covers_every_argument():
    text = octave_prints("help fsqp")
    names = set(inspect.signature(fsqp.fsqp).parameters) - {"workers", "full_output"}
    assert not [name for name in names if name not in text]


def test_clear_all_in_a_helper_does_not_stop_the_solve(bridge):
    m_function("helper.m", "clear all; y = 2;", "")
    m_function("wiping.m", "target = helper(); if x > 3, error('my:id', 'no'); end; y = (x - target)^2;")
    script = """
        printf('%g ', solve('wiping', struct('nan_on', true, 'callback', @(x) helper())));
        printf('%g ', solve(@wiping, struct('nan_on', 'my:id')), solve('obj'), numel(children()));
    """
    assert octave_prints(script) == "2 2 2 1 "
    done = run([*FSQP, "run", "main.m"])
    assert done.stdout == "2 2 2 1 ", done.stderr


def test_odd_paths_and_start_up_lines(bridge, tmp_path):
    folder = tmp_path / "a b\"c'd\\e $(touch run) `touch run` %s é*"
    (folder / "scratch").mkdir(parents=True)
    chatter = "echo Welcome; printf '\\377 conda' >&2; printf 'no newline'"
    wrapper = write(folder / "python", f'#!/bin/sh\n{chatter}\nexec "{sys.executable}" "$@"\n')
    wrapper.chmod(0o700)
    settings = {"FSQP_PYTHON": wrapper, "TMPDIR": folder / "scratch"}
    script = "disp(solve('obj')); disp(numel(readdir(getenv('TMPDIR'))) - 2);"
    assert octave_prints(script, env=settings, errors="replace") == "2\n1\n"
    assert not os.listdir(folder / "scratch")
    assert not Path("run").exists()


def test_what_a_failing_python_printed_is_in_the_error(bridge):
    wrapper = write("wrapper", "#!/bin/sh\necho Welcome\necho no licence\n")
    wrapper.chmod(0o700)
    done = run([*OCTAVE, write("main.m", "solve('obj');")], env={"FSQP_PYTHON": wrapper.absolute()})
    assert "Welcome\nno licence" in done.stderr


@pytest.mark.parametrize("bridge", ["java"], indirect=True)
def test_java_selects_the_files_which_are_private(bridge, tmp_path):
    script = """
        umask(0); solve('obj'); box = glob([getenv('TMPDIR') '/fsqp-child-*/mailbox']);
        printf('%s %d', strtrim(stat(fileparts(box{1})).modestr), numel(fopen('all')));
    """
    assert octave_prints(script, env={"TMPDIR": tmp_path}) == "drwx------ 0"


@pytest.mark.parametrize("bridge", ["files"], indirect=True)
def test_a_child_that_is_slow_is_not_taken_for_dead(bridge):
    stall = "pid = children(); kill(pid, SIG().STOP); system(sprintf('sleep 2; kill -CONT %d', pid), false, 'async');"
    m_function("stalling.m", f"persistent done; if isempty(done), done = 1; {stall} end; y = (x - 2)^2;")
    assert octave_prints("disp(solve('stalling'))") == "2\n"


def pretend(**functions):
    """A copy of the .m files in which these functions of ours, or of the system, give other answers."""
    shutil.copytree(ROOT / "matlab", "copy")
    for name, body in functions.items():
        write(f"copy/private/{name}.m", f"function [y, z] = {name}(varargin)\n{body}\nend\n")
    return "addpath([pwd() '/copy']);"


@pytest.mark.parametrize("bridge", [""], indirect=True)
def test_matlabs_libraries_are_kept_from_the_child(bridge):
    wrapper = write("wrapper", f'#!/bin/sh\necho "$LD_LIBRARY_PATH" > seen\nexec "{sys.executable}" "$@"\n')
    wrapper.chmod(0o700)
    script = pretend(fsqp_is_octave="y = false;", matlabroot="y = '/opt/R1';", feature="y = getpid();")
    paths = "/opt/R1/bin:/mine:/opt/R1:/opt/R12"
    script += f"setenv('LD_LIBRARY_PATH', '{paths}'); disp(solve(@obj)); disp(getenv('LD_LIBRARY_PATH'));"
    assert octave_prints(script, env={"FSQP_PYTHON": wrapper.absolute()}).split() == ["2", paths]
    assert Path("seen").read_text() == "/mine:/opt/R12\n"


@pytest.mark.parametrize("bridge", [""], indirect=True)
def test_the_command_for_windows_holds_no_path(bridge):
    # This stands for cmd, by turning its syntax into that of sh.
    cmd = r"""disp(varargin{1}); line = strrep(strrep(varargin{1}, '"%', '"$'), '%"', '"');
        [y, z] = builtin('system', strrep(line, 'NUL', '/dev/null'));"""
    script = pretend(ispc="y = true;", system=cmd) + "disp(solve('obj'))"
    command, answer = octave_prints(script, env={"FSQP_PYTHON": f'"{sys.executable}"'}).splitlines()
    assert re.fullmatch(r'set \w+=1&& "%\w+%" "%\w+%" detach \d+ <NUL 2>&1', command)
    assert answer == "2"


SHAPES = """
    function y = counted(f, x), global calls; calls += 1; y = f(x); end
    function try_with(f, x0)
        global calls; calls = 0;
        solve = @() fsqp(100, 0, @(x, j) counted(f, x), '', '', '', 1, 0, 0, 0, 0, 3, ...
            0, 1e10, -9 + x0, 9 + x0, x0, 1e-7, 0);
        said = evalc('[~, ~, ~, ~, ~, details] = solve();');
        printf('%d %d %d\\n', any(strfind(said, 'gets x as a column')), calls, details.ncallf);
    end
"""


def shape_trials(preamble, trials):
    script = preamble + SHAPES + "".join(f"try_with(@(x) {body}, {x0});\n" for body, x0 in trials)
    return [tuple(map(int, line.split())) for line in octave_prints(script).splitlines()]


def test_a_function_written_for_a_row_warns_and_others_cost_nothing(bridge):
    row, column = "[0 0 0]", "[0; 0; 0]"
    plain = "norm(x - [1; 2; 3])^2"
    trials = [(plain, column), (plain, row), (f"{plain} + 0 * sum(sum(x - [1 2]))", row)]
    trials += [("norm(x - [1 2 3])", row), ("norm(x - [1 2 3])", column), ("norm(x .* [1 2 3])^2 - x(1)", row)]
    by_column, by_row, on_purpose, *wrong = shape_trials("1;", trials)
    assert by_column == by_row == (0, *by_row[1:])
    assert on_purpose == (0, by_row[1] + 2, by_row[2])
    assert [warned for warned, *_ in wrong] == [1, 1, 1]


@pytest.mark.usefixtures("octave")
def test_the_watch_leaves_the_users_warnings_as_they_were():
    m_function("nervous.m", "warning('my:id', 'careful'); printf('.'); y = (x - 2)^2;")
    m_function("failing.m", "if x ~= 0, error('no'); end; y = x;")
    script = """
        solve('nervous'); try, solve('failing'); end
        printf(' %s', warning('query', 'quiet').state, warning('query', 'Octave:language-extension').state);
    """
    done = run([*OCTAVE, write("main.m", script)])
    calls, *states = done.stdout.split()
    assert done.stderr.count("warning: careful") == len(calls)
    assert states == ["off", "off"]


@pytest.mark.parametrize("bridge", ["files"], indirect=True)
@pytest.mark.parametrize(
    "system",
    [
        {"exist": "y = ~strcmp(varargin{1}, 'OCTAVE_VERSION') * builtin('exist', varargin{:});"},
        {"lastwarn": "[y, z] = builtin('lastwarn', varargin{:}); y = strrep(y, 'broadcasting', '');"},
    ],
    ids=["MATLAB", "Octave 11"],
)
def test_a_function_written_for_a_row_is_found_where_broadcasting_is_silent(bridge, system):
    preamble = pretend(**system, feature="y = getpid();")
    wrong = ["sum(sum((x - [1 2 3]).^2))", "norm(x .* [1 2 3])^2 - x(1)"]
    right = ["sum(sum((x - [1; 2; 3]).^2))", "norm(x .* [1; 2; 3])^2 - x(1)", "sum(x.^2 - x)", "x' * x - x(2)"]
    starts = ["[0 0 0]", "[0; 0; 0]", "[3 1 2]"]
    trials = shape_trials(preamble, [(body, x0) for body in wrong + right for x0 in starts])
    assert [warned for warned, *_ in trials] == [1] * 6 + [0] * 12


@pytest.mark.usefixtures("octave")
@pytest.mark.parametrize("body", ["f = [x, -x]; y = f(j + 1);", "if j == 0, y = x; elseif j == 1, y = -x; end"])
def test_j_counted_from_zero_gets_a_hint_beside_its_own_error(body):
    m_function("obj.m", body)
    done = run(
        [*OCTAVE, write("main.m", "fsqp(100, 0, 'obj', '', '', '', 2, 0, 0, 0, 0, 5, 0, 1e10, 0, 9, 0, 1e-7, 0)")]
    )
    assert re.search(r"j = 2. j counts from 1.*error: .*\bobj\b", done.stderr, re.S)
