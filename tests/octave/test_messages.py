"""What a solve from Python costs in messages and searches of the path, and that saving them hides no change."""

import os
import select
import time
from pathlib import Path

import numpy as np
import pytest
from m_scripts import script
from support import close, m_function, write

import fsqp
from fsqp._octave import transports
from fsqp._octave.session import Session
from fsqp.toolbox import fmincon

pytestmark = pytest.mark.usefixtures("session")


@pytest.fixture
def messages(monkeypatch):
    sent, exchange = [], Session.exchange
    monkeypatch.setattr(Session, "exchange", lambda *given: sent.append(given[2]) or exchange(*given))
    return sent


@pytest.fixture
def fresh_session():
    """For tests that change Octave's path."""
    yield
    fsqp.octave.close()


def minimum():
    return round(fsqp.minimize("obj", [0]).x[0], 4)


def aim(path, target):
    m_function(path, f"y = {target};", "")
    # Octave compares whole seconds, for the files that are not in a folder of fsqp's knowing.
    later = Path(path).stat().st_mtime + 2 * target
    os.utime(path, (later, later))


def test_minimize_sends_all_probes_of_a_gradient_together(messages):
    m_function("cost.m", "y = sum((x - a).^2);", "x, a")
    m_function("room.m", "y = radius^2 - x' * x - numel(name);", "x, radius, name")
    room = {"type": "ineq", "fun": "room", "args": (5, "twenty letters of it")}
    result = fsqp.minimize("cost", np.zeros(20), (1,), constraints=room)
    close(result.x, np.full(20, 0.5), 1e-6)
    # One gradient of one function alone has 20 probes.
    assert len(messages) < 10 * (result.nit + 1)


def test_fmincon_sends_all_probes_of_a_gradient_together(messages):
    m_function("cost.m", "y = sum((x(:) - a).^2);", "x, a")
    write("limits.m", "function [c, ceq] = limits(x, a)\nassert(size(x), [4 5]); c = x.^2 - a / 4; ceq = zeros(0, 3);")
    result = fmincon("cost", np.zeros((4, 5)), *[None] * 6, "limits", None, 1, Display="off")
    close(result.x, np.full((4, 5), 0.5), 1e-6)
    assert len(messages) < 10 * (result.output.iterations + 1)


@pytest.mark.parametrize("x0", [[[1, 5, 5, 1]], [[1], [1], [1], [1]], [[5, 5, 5, 5]]])
def test_fmincon_makes_the_same_calls_in_fewer_messages_than_under_nan_on(x0, messages):
    note = "f = fopen('calls', 'a'); fprintf(f, '%s %.17g\\n', mfilename(), x(2)); fclose(f);"
    m_function("cost.m", f"{note} y = x(1) * x(4) * sum(x(1:3)) + x(3);", "x")
    write("limits.m", f"function [c, ceq] = limits(x)\n{note} c = 25 - prod(x); ceq = sum(x.^2) - 40;")
    logs, counts = [], []
    for nan_on in (None, True):
        messages.clear()
        result = fmincon("cost", x0, lb=[1] * 4, ub=[5] * 4, nonlcon="limits", nan_on=nan_on, Display="off")
        logs.append(Path("calls").read_text())
        counts.append(len(messages))
        os.remove("calls")
        close(result.fval, 17.0140173, 1e-6)
        # Until a point is feasible only nonlcon is called, and those calls count too.
        searching = logs[-1].partition("cost")[0].count("limits") - 1
        assert result.output.funcCount == logs[-1].count("cost") + searching
    assert logs[0] == logs[1]
    assert counts[0] <= counts[1] - result.output.iterations / 2


@pytest.mark.parametrize(
    ("fault", "error", "text"),
    [
        ("error('it broke')", fsqp.octave.OctaveError, "it broke"),
        ("y = 'no'", TypeError, "fun.*text"),
        ("y = []", ValueError, "fun.*empty"),
    ],
)
def test_a_fault_in_fun_at_a_trial_point_is_named_as_its_own(fault, error, text):
    m_function("cost.m", f"y = (x - 3)^2; if x > 1.5, {fault}; end", "x")
    write("limits.m", "function [c, ceq] = limits(x)\nc = x - 9; ceq = [];")
    with pytest.raises(error, match=text) as caught:
        fmincon("cost", 1, nonlcon="limits", Display="off")
    close(caught.value.fsqp_x, [1], 0)


def test_a_bad_result_at_a_probe_names_its_function_and_point():
    m_function("cost.m", "y = sum((x - 1).^2);", "x")
    m_function("room.m", "y = 9 - x(1); if x(3) ~= 0, y = 'no'; end", "x")
    with pytest.raises(TypeError, match=r"constraints.*at x = \[0\.\S* *, 0\.\S* *, 1\.49.*text"):
        fsqp.minimize("cost", [0, 0, 0], constraints={"type": "ineq", "fun": "room"})


def test_results_of_other_classes_in_a_batch():
    m_function("cost.m", "y = sparse(sum((x - 1).^2));", "x")
    write("limits.m", "function [c, ceq] = limits(x)\nc = int8([-1 -2]); ceq = false(0, 2);")
    close(fmincon("cost", [[0], [0]], nonlcon="limits", Display="off").x, [[1], [1]], 1e-6)


def test_the_path_is_searched_again_only_after_a_change(session, fresh_session):
    if session == "feval":
        pytest.skip("every message enters the folder anew")
    m_function("obj.m", "y = (x - 1)^2;", "x")
    count = "profile off; global N; t = profile('info').FunctionTable; N = sum(strcmp({t.FunctionName}, 'rehash'));"

    def searches():
        fsqp.octave.run("profile clear; profile on;")
        m_function("obj.m", "y = (x - 1)^2;", "x") if edits.pop() else write("results.txt", "1")
        assert minimum() == 1
        fsqp.octave.run(count)
        return fsqp.octave.get_global("N")

    edits = [True, False]
    assert [minimum(), minimum(), searches(), searches()] == [1, 1, 0, 1]


@pytest.mark.parametrize(
    ("file", "call"),
    [("target.m", "target"), ("+space/target.m", "space.target"), ("elsewhere/target.m", "target")],
)
def test_an_edit_counts_after_runs_without_one(file, call, fresh_session):
    m_function("obj.m", f"y = (x - {call}())^2;", "x")
    os.mkdir("elsewhere")
    aim(file, 1)
    fsqp.octave.run("addpath('elsewhere')")
    assert [minimum(), minimum(), minimum()] == [1, 1, 1]
    aim(file, 2)
    assert minimum() == 2


def test_a_function_that_changes_folder_does_not_mislead_the_next_run():
    m_function("obj.m", "y = (x - 1)^2;", "x")
    os.mkdir("away")
    assert [minimum(), minimum()] == [1, 1]
    fsqp.octave.run("cd away")
    assert minimum() == 1


def test_workers_get_each_functions_own_arguments(fresh_session):
    m_function("cost.m", "y = sum((x - a).^2);", "x, a")
    m_function("other/room.m", "y = limit - x;", "x, limit")
    room = {"type": "ineq", "fun": "other/room.m", "args": ([1, 5],)}
    results = [fsqp.minimize("cost", [0, 0], (2,), constraints=room, options={"workers": n}) for n in (None, 2)]
    for result in results:
        close(result.x, [1, 2], 1e-6)


def test_a_logical_value_is_refused_in_every_direction(session):
    m_function("cost.m", "y = x^2;", "x")
    m_function("room.m", "y = x > 1;", "x")
    with pytest.raises(TypeError, match="logical value"):
        fsqp.minimize("cost", [2], constraints={"type": "ineq", "fun": "room"})
    if session == "loop":
        done = script("""
            try, fsqp(100, 0, @(x, j) x > 1, '', '', '', 1, 0, 0, 0, 0, 9, 0, 1e10, -9, 9, 0, 1e-7, 0);
            catch e, disp(e.message), end
            try, fmincon(@cost, 2, [], [], [], [], [], [], @(x) deal(x < 1, [])); catch e, disp(e.message), end
        """)
        assert done.stdout.count("a logical value") == 2


class DeafPoll:
    """As on macOS, where poll does not wake for a named pipe whose writer blocks."""

    def register(self, pipe, events):
        pass

    def poll(self, milliseconds=None):
        assert milliseconds is not None, "this would wait for ever"
        time.sleep(milliseconds / 1000)
        return []


@pytest.mark.parametrize("limit", [1024, 0], ids=["few files open", "too many for select"])
def test_large_messages_do_not_rely_on_poll(limit, monkeypatch, capsys):
    monkeypatch.setattr(select, "poll", DeafPoll)
    monkeypatch.setattr(transports, "_SELECT_LIMIT", limit)
    m_function("errors.m", "y = (x - 1)^2 - (0:19999)'; printf('%s', repmat('.', 1, 70000 * (x == 0)));", "x")
    close(fsqp.minimax("errors", [0]).x, [1], 1e-5)
    fsqp.octave.run(f"% {'-' * 20000}")
    assert len(capsys.readouterr().out) >= 70000
