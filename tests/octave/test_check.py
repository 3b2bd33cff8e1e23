"""`fsqp check`."""

import re
from pathlib import Path

import pytest
import scipy.io
from support import EXAMPLES, FSQP, m_function, run, write

from fsqp._cli.check import check

pytestmark = pytest.mark.usefixtures("octave", "plain_user")


def findings(text, capsys):
    status = check(write("main.m", text))
    lines = capsys.readouterr().out.splitlines()
    assert status == bool(lines)
    return lines


def test_it_is_quiet_on_our_examples(packages, capfd):
    scripts = [path for path in EXAMPLES.rglob("*.m") if not re.search(r"\A(%.*\n)*function", path.read_text())]
    assert len(scripts) > 7
    assert [check(path) for path in scripts] == [0] * len(scripts)
    assert capfd.readouterr() == ("", "")


def test_it_follows_the_files_and_runs_nothing():
    m_function("obj.m", "y = helper(x) + stepinfo(x);")
    m_function("lib/helper.m", 'y = getresp(x) + hidden();\nnames = ["a", "b"];', "x")
    m_function("lib/GetResp.m", "y = unreached();", "x")
    m_function("lib/private/hidden.m", "y = (1 +* 2);", "")
    m_function("other/forgotten.m", "y = 1;", "")
    write("part.m", "f(2)\nfunction f(a)\narguments\na = 1\nend\nend")
    text = """
        fclose(fopen('ran', 'w')); addpath('.\\lib'); pkg load nosuch
        [n, d] = pade(1, 2); pade(2, 2); forgotten; part
        fsqp(100, 0, 'obj', 'constr', '', '', 1, 1, 1, 0, 0, 50, 0, 1e10, -9, 9, 0, 1e-7, 0);
        h = @nowhere; optimproblem(); imresize(1, 2); eval('x = "a" + 1;');
    """
    done = run([*FSQP, "check", write("main.m", text)])
    expected = [
        r"main.m:1: the package nosuch is not installed",
        r"main.m:2: forgotten is missing: .*addpath\('other'\)",
        r"main.m:2: pade is missing: .*package control",
        r"main.m:3: constr is missing",
        r"main.m:4: code in a string",
        r"main.m:4: imresize is missing: .*package image",
        r"main.m:4: nowhere is missing",
        r"main.m:4: optimproblem is missing: .*problem-based",
        r"obj.m:2: stepinfo is missing",
        r"part.m:3: .*`arguments`",
        r"lib/helper.m:2: getresp is missing: .*GetResp.m",
        r"lib/helper.m:3: Octave has no string arrays",
        r"lib/private/hidden.m:2: Octave cannot read this line: syntax error",
    ]
    assert (done.returncode, done.stderr, Path("ran").exists()) == (1, "", False)
    for line, pattern in zip(done.stdout.splitlines(), expected, strict=True):
        assert re.match(pattern, line)


def test_a_variable_is_never_taken_for_a_missing_function(capsys):
    scipy.io.savemat("data.mat", {"bandwidth": [1.0], "loaded": 2})
    write("numbers.txt", "1 2")
    write("setup.m", "made = given + 1; assignin('base', 'assigned', 1);")
    m_function("inner.m", "given = 1; setup; y = made(1);", "")
    m_function("blind.m", "load(file); y = unseen(1) + bandwidth(1); eval([file '= 1']); y = table;", "file")
    m_function("deep/er/found.m", "y = 1;", "")
    m_function("+kit/tool.m", "y = 1;", "")
    write("shape.m", "classdef shape < base\nproperties\nw\nend\nmethods\nfunction n = end(s, k, n)\nend\nend\nend")
    write("base.m", "classdef base < handle\nmethods\nfunction a = grow(s)\na = s.w;\nend\nend\nend")
    text = """
        global G; load data; load numbers.txt; setup; folder = 'deep'; addpath(genpath(folder));
        [a, ~, b(2)] = deal(G, loaded, bandwidth(1)); s.field = numbers(1) + made + assigned + a + b(end) + ans;
        for (k = 1:2), f = @(t, varargin) t + k + s.field; end
        try, hold on, catch problem, disp(problem.message), end
        eval('typed = 1;'); m = containers.Map(); keys(m); p = inputParser; parse(p); plot(typed, LineWidth=2);
        if exist('optional'), optional(); end % missing(1)
        x = [inner(), blind('x'), found(), kit.tool(), grow(shape), local(1), "text" == "a", numel('absent(1)')];
        matlab.lang.makeValidName('a'); xline(1); fmincon(f, 0, [], [], [], [], [], [], [], optimoptions('fmincon'));
        function out = local(in)
            persistent kept
            out = nested() + kept + nargin;
            function z = nested()
                z = in;
            end
        end
    """
    assert findings(text, capsys) == []


def test_each_function_has_its_own_variables(capsys):
    lines = findings("gain = 1; f();\nfunction f()\ndisp(gain)\nend", capsys)
    assert [line.split(" is ")[0] for line in lines] == ["main.m:3: gain"]


def test_after_a_load_that_cannot_be_followed_known_functions_are_still_named(packages, capsys):
    lines = findings("load absent; y = feedback(tf(k, [1 1]), 1); evalfr(y, 1); anything(2)", capsys)
    assert [line.split(" is ")[0] for line in lines] == ["main.m:1: evalfr"]


def test_a_missing_script():
    done = run([*FSQP, "check", "absent.m"])
    assert (done.returncode, done.stderr) == (1, "fsqp: there is no script absent.m\n")
