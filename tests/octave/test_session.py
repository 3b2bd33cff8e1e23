"""The life of the session that Python starts."""

import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import gateway, is_running, m_function, python, run, wait_until, write

import fsqp
from fsqp._octave.main_session import main
from fsqp.octave import OctaveError

SOLVE = "fsqp.fsqp(100, 0, 'obj', '', '', '', 1, 0, 0, 0, 0, 50, 0, 1e10, [-9], [9], [0], 1e-7, 0)"


def minimum(name="obj", **changes):
    return round(gateway(name, [0], **changes).x[0], 5)


def octave_pid():
    fsqp.octave.run("global pid; pid = getpid();")
    return int(fsqp.octave.get_global("pid"))


@pytest.fixture
def aiming():
    """obj.m has its minimum at the global TARGET, which is 3."""
    m_function("obj.m", "global TARGET; y = (x - TARGET)^2;")
    fsqp.octave.set_global("TARGET", 3)


@pytest.mark.usefixtures("session")
class TestOnBothTransports:
    def test_globals_and_set_up_code(self, aiming):
        pid = octave_pid()
        assert minimum() == 3
        write("setup.m", "global TARGET; TARGET = TARGET / 2;")
        fsqp.octave.run("setup")
        assert (minimum(), fsqp.octave.get_global("TARGET"), octave_pid()) == (1.5, 1.5, pid)

    def test_values_arrive_in_octaves_terms(self):
        fsqp.octave.set_global("data", {"row": np.arange(3), "name": "é", "items": [1, "a"], "grid": np.ones((2, 3))})
        fsqp.octave.run(
            "global data kinds; kinds = [size(data.row), isfloat(data.row), iscell(data.items), size(data.grid)];"
        )
        assert list(fsqp.octave.get_global("kinds")) == [3, 1, 1, 1, 2, 3]
        assert fsqp.octave.get_global("data")["name"] == "é"
        fsqp.octave.run("global flags; flags.all = [true false]; flags.one = true;")
        flags = fsqp.octave.get_global("flags")
        assert (flags["all"].dtype, list(flags["all"]), flags["one"]) == ("uint8", [1, 0], 1)
        assert fsqp.octave.get_global("flags", squeeze=False)["all"].dtype == bool
        with pytest.raises(KeyError, match="never_set"):
            fsqp.octave.get_global("never_set")
        with pytest.raises(ValueError, match="not the name"):
            fsqp.octave.set_global("a; system('touch ran')", 1)

    def test_persistent_data_outlasts_a_solve(self):
        m_function("obj.m", "persistent t; global loads; if isempty(t), t = 2; loads(end + 1) = 1; end; y = (x - t)^2;")
        fsqp.octave.run("global loads; loads = [];")
        assert (minimum(), minimum(), fsqp.octave.get_global("loads")) == (2, 2, 1)

    def test_output_comes_in_order_and_whole(self, capsys):
        m_function("obj.m", "disp('é'); printf('no newline'); y = x^2;")
        gateway("obj", [0], gradob=lambda x, j: print("|python", end="") or 0)
        assert re.fullmatch(r"é\nno newline\|python(é\nno newline)*", capsys.readouterr().out)

    def test_much_output_and_large_messages_do_not_block(self, capsys):
        m_function("obj.m", "if j == 1, disp(repmat('a', 1, 3e5)); end; y = j * x;")
        assert gateway("obj", [1], gradob=lambda x, j: j, nf=9000, miter=1).f.tolist() == list(range(1, 9001))
        assert capsys.readouterr().out.count("a") == 300_000

    @pytest.mark.parametrize("statement", ["fclose('all');", "clear all; x = 0;", "cd /;"])
    def test_housekeeping_in_a_function_does_no_harm(self, statement):
        m_function("tidy.m", f"{statement} y = 0;", "")
        m_function("obj.m", "y = (x - 2)^2 + tidy();")
        assert [minimum(), minimum()] == [2, 2]

    @pytest.mark.parametrize("statement", ["keyboard", "input('value? ')", "kbhit"])
    def test_waiting_for_the_keyboard_is_an_error(self, statement):
        m_function("obj.m", f"pause(0.001); {statement}; y = 1;")
        with pytest.raises(OctaveError, match=r"(?s)waits for the keyboard.*obj\.m at line 2"):
            minimum()

    @pytest.mark.parametrize("statement", ["exit", "kill(getpid(), 9); pause(9)"])
    def test_after_its_end_octave_starts_again_with_the_globals(self, statement, aiming):
        m_function("fatal.m", f"{statement};")
        with pytest.raises(OctaveError, match="Octave ended"):
            minimum("fatal")
        assert minimum() == 3

    def test_an_octave_killed_between_solves_is_replaced(self, aiming):
        pid = octave_pid()
        os.kill(pid, signal.SIGKILL)
        # The process shows as ended a moment before its last thread has let go of the terminal.
        session = main._session
        wait_until(lambda: not session.is_alive())
        assert minimum() == 3

    def test_ctrl_c_stops_octave_too_and_keeps_the_session(self, aiming):
        m_function("slow.m", "if x > 0, fclose(fopen('busy', 'w')); while true, end, end; y = -x;")
        pid = octave_pid()

        def press():
            wait_until(Path("busy").exists)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

        threading.Thread(target=press).start()
        with pytest.raises(KeyboardInterrupt) as caught:
            minimum("slow")
        assert list(caught.value.fsqp_x) == [0]
        assert (minimum(), octave_pid()) == (3, pid)

    def test_threads_each_get_their_own_answer(self):
        for target in range(6):
            m_function(f"{target}/obj.m", f"y = (x - {target})^2;")
        with ThreadPoolExecutor(3) as pool:
            assert list(pool.map(minimum, [f"{target}/obj.m" for target in range(6)])) == list(range(6))

    def test_a_solve_within_a_solve(self):
        m_function("outer/obj.m", "y = (x - 1)^2;")
        m_function("inner/obj.m", "y = (x - 2)^2;")
        inner = []
        assert minimum("outer/obj.m", callback=lambda x: inner.append(minimum("inner/obj.m"))) == 1
        assert set(inner) == {2}


@pytest.mark.usefixtures("octave")
class TestProcess:
    @pytest.fixture(autouse=True)
    def scratch(self, tmp_path, monkeypatch):
        m_function("obj.m", "global TARGET; y = (x - 2 - sum(TARGET))^2; dlmwrite(sprintf('%d.pid', getpid()), 1);")
        write("octave-workspace", "precious")
        (tmp_path / "scratch").mkdir()
        monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))

    def assert_no_trace(self):
        pids = [int(path.stem) for path in Path().glob("*.pid")]
        assert pids
        wait_until(lambda: not any(map(is_running, pids)) and not os.listdir("scratch"))
        assert Path("octave-workspace").read_text() == "precious"

    def test_one_quiet_octave_that_ends_with_python(self):
        code = f"""
            import os, psutil, fsqp
            before = dict(os.environ)
            print(round({SOLVE}.x[0], 5), len(psutil.Process().children(recursive=True)), before == dict(os.environ))
        """
        done = python(code, env={"TERM": "xterm"})
        assert (done.stdout, done.stderr) == ("2.0 1 True\n", "")
        self.assert_no_trace()

    def test_starting_in_an_awkward_folder(self):
        folder = m_function('say "é"/obj.m', "y = (x - 2)^2;").parent
        m_function(folder / "load.m", "error('mine');")
        assert python(f"import fsqp; print(round({SOLVE}.x[0], 5))", cwd=folder).stdout == "2.0\n"

    @pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
    @pytest.mark.parametrize("busy", [False, True])
    def test_a_killed_python_leaves_nothing(self, number, busy):
        rest = (
            "fsqp.octave.run('disp(1); fflush(stdout); while true, end')" if busy else "print(1, flush=True); input()"
        )
        command = [sys.executable, "-c", f"import fsqp; {SOLVE}; {rest}"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            process.send_signal(number)
            process.wait()
        self.assert_no_trace()

    def test_a_forked_child_gets_its_own_octave_with_the_globals(self):
        code = f"""
            import os, sys, fsqp
            fsqp.octave.set_global("TARGET", 1)
            {SOLVE}
            if os.fork() == 0:
                print(round({SOLVE}.x[0], 5))
                sys.exit()
            os.wait()
            print(round({SOLVE}.x[0], 5))
        """
        assert python(code).stdout == "3.0\n3.0\n"
        assert len(list(Path().glob("*.pid"))) == 2
        self.assert_no_trace()

    def test_a_loop_that_fails_to_start_is_an_error(self):
        code = f"""
            import glob, os, fsqp
            from fsqp._octave.main_session import main
            main.get()
            os.remove(glob.glob("scratch/*/code/fsqp_serve.m")[0])
            {SOLVE}
        """
        assert "OctaveError" in run([sys.executable, "-c", code.replace("\n            ", "\n")]).stderr

    def test_a_users_own_oct2py(self):
        code = f"""
            import psutil, fsqp
            {SOLVE}
            from oct2py import octave
            octave.eval("global TARGET; TARGET = 5;")
            folder = octave.pwd()
            fsqp.octave.use(octave)
            print(round({SOLVE[:-1]}, callback=lambda x: octave.ones(1)).x[0], 5), octave.pwd() == folder)
            fsqp.octave.close()
            print(octave.plus(1, 2), len(psutil.Process().children()))
        """
        assert python(code).stdout == "7.0 True\n3.0 1\n"

    def test_a_file_that_a_function_left_open_is_saved(self):
        python("import fsqp; fsqp.octave.run(\"global log; log = fopen('log.txt', 'w'); fprintf(log, 'kept');\")")
        assert Path("log.txt").read_text() == "kept"


def test_without_octave_the_error_says_how_to_install_it():
    m_function("obj.m", "y = x^2;")
    done = run([sys.executable, "-c", f"import fsqp; {SOLVE}"], env={"PATH": "", "OCTAVE_EXECUTABLE": ""})
    assert "apt install octave" in done.stderr
    assert done.stderr.count("Traceback") == 1
