"""Starting and ending Octave on other people's machines, as far as Linux can stand in for them."""

import io
import os
import re
import shutil
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import psutil
import pytest
from support import FSQP, is_running, m_function, python, run, wait_until, write

from fsqp._octave.install import octave_command
from fsqp._octave.transports import _show

pytestmark = pytest.mark.usefixtures("octave")

SOLVE = "fsqp(100, 0, '{}', '', '', '', 1, 0, 0, 0, 0, 50, 0, 1e10, -9, 9, 0, 1e-7, 0)"
PRINT = f"print(round(fsqp.{SOLVE.format('obj')}.x[0], 5))"
# Windows has no named pipes of this kind and no terminals, so pexpect falls back on Popen.
LIKE_WINDOWS = """
import os, signal, sys, threading, time, fsqp, metakernel.pexpect, pexpect.popen_spawn
from types import SimpleNamespace
from fsqp._octave import process
del os.mkfifo
metakernel.pexpect.pty, metakernel.pexpect.PopenSpawn = None, pexpect.popen_spawn.PopenSpawn
process.sys = SimpleNamespace(platform="win32")
"""


@pytest.fixture(autouse=True)
def objective():
    m_function("obj.m", "global SHIFT; y = (x - 2 - sum(SHIFT))^2;")
    write("main.m", f"disp({SOLVE.format('obj')})")


def program(path, text):
    path = write(path, f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path.resolve()


def assert_both_ways_work(env):
    assert python(f"import fsqp; {PRINT}", env=env).stdout == "2.0\n"
    done = run([*FSQP, "run", "main.m"], env=env)
    assert (float(done.stdout), done.stderr) == (pytest.approx(2), "")


def test_a_temporary_folder_with_quotes_and_backslashes(tmp_path):
    folder = tmp_path / "a\"b\\n'é"
    folder.mkdir()
    assert_both_ways_work({"TMPDIR": folder})
    wait_until(lambda: not os.listdir(folder))


@pytest.mark.parametrize(
    ("place", "shared"),
    [("snap/bin/octave", "snap/octave/common"), ("bin/flatpak", ".var/app/org.octave.Octave/cache")],
)
def test_a_sandboxed_octave_gets_a_folder_that_it_can_see(place, shared, tmp_path):
    wrapper = program(place, f'exec {shutil.which("octave-cli")} "$@"')
    m_function("obj.m", "y = (x - 2)^2; f = fopen('seen', 'a'); fdisp(f, which('fsqp_prepare')); fclose(f);")
    assert_both_ways_work({"HOME": tmp_path, "OCTAVE_EXECUTABLE": wrapper})
    assert {Path(line).parents[2] for line in Path("seen").read_text().splitlines()} == {tmp_path / shared}
    assert not os.listdir(shared)


def test_condas_octave_needs_no_activation(monkeypatch):
    if "OCTAVE_HOME" not in os.environ:
        pytest.skip("this Octave is not conda's")
    env = {"OCTAVE_EXECUTABLE": shutil.which("octave-cli"), "PATH": os.defpath}
    monkeypatch.delenv("OCTAVE_HOME")
    assert_both_ways_work(env)
    assert run([*FSQP, "doctor"], env=env).stdout.count("ok ") == 6


def test_doctor_finds_an_octave_that_has_lost_its_library():
    wrapper = program("moved", f'OCTAVE_HOME=/absent exec {shutil.which("octave-cli")} "$@"')
    done = run([*FSQP, "doctor"], env={"OCTAVE_EXECUTABLE": wrapper})
    assert done.returncode == 1
    assert re.search("FAILED  Octave: .*OCTAVE_HOME", done.stdout)


@pytest.mark.parametrize(("settings", "variable"), [(".config", ""), ("elsewhere", "elsewhere")])
def test_both_start_up_files_are_read_in_octaves_order(settings, variable, tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    m_function("own/half.m", "y = 0.5;", "")
    write(f"home/{settings}/octave/octaverc", f"addpath('{tmp_path}/own'); global SHIFT; SHIFT = 1;")
    write("home/.octaverc", "global SHIFT; SHIFT = SHIFT - 2 * half();")
    m_function("obj.m", "global SHIFT; y = (x - 4 * half() - SHIFT)^2;")
    env = {"XDG_CONFIG_HOME": tmp_path / "home" / variable} if variable else {}
    assert_both_ways_work(env | {"HOME": tmp_path / "home"})


def test_a_flatpak_is_found(tmp_path, monkeypatch):
    flatpak = program("bin/flatpak", "")
    (tmp_path / ".local/share/flatpak/app/org.octave.Octave").mkdir(parents=True)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(flatpak.parent))
    assert octave_command() == [str(flatpak), "run", "org.octave.Octave"]


@pytest.mark.parametrize(
    ("start", "place"),
    [
        (LIKE_WINDOWS, "Program Files/GNU Octave/octave-cli"),
        ("import os, signal, threading, time, fsqp\n", "snap/bin/octave"),
    ],
    ids=["windows", "sandbox"],
)
def test_ctrl_c_where_octaves_number_cannot_be_signalled(start, place, tmp_path):
    wrapper = program(place, f'exec {shutil.which("octave-cli")} "$@"')
    code = f"""
        def press():
            while not os.path.exists("busy"):
                time.sleep(0.01)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        fsqp.octave.set_global("SHIFT", 1)
        threading.Thread(target=press, daemon=True).start()
        try:
            fsqp.octave.run("dlmwrite('pid', getpid(), 'precision', 9); rename pid busy; while true, end")
        except KeyboardInterrupt:
            {PRINT}
    """
    done = python(start + textwrap.dedent(code), env={"OCTAVE_EXECUTABLE": wrapper, "HOME": tmp_path})
    assert done.stdout == "3.0\n"
    assert not is_running(int(Path("busy").read_text()))


def is_sleep(process):
    try:
        return process.name() == "sleep"
    except psutil.NoSuchProcess:
        # Short-lived children end between being listed and being asked.
        return False


def start_a_simulation(command, tmp_path):
    """A launcher whose objective is in a long `system` call, and every process below it."""
    m_function("slow.m", "system('touch busy; sleep 100');")
    write("main.m", SOLVE.format("slow"))
    (tmp_path / "scratch").mkdir()
    launcher = subprocess.Popen([*command, "run", "main.m"], env=os.environ | {"TMPDIR": str(tmp_path / "scratch")})
    below = psutil.Process(launcher.pid).children
    wait_until(lambda: any(map(is_sleep, below(recursive=True))))
    return launcher, [child.pid for child in below(recursive=True)]


def test_nothing_outlives_a_killed_launcher(tmp_path):
    launcher, pids = start_a_simulation(FSQP, tmp_path)
    launcher.kill()
    launcher.wait()
    wait_until(lambda: not any(map(is_running, pids)) and not os.listdir("scratch"))


def test_on_windows_a_second_ctrl_c_ends_the_script(tmp_path):
    code = (
        "import sys, types, fsqp._cli.supervise as supervise; "
        "supervise.sys = types.SimpleNamespace(platform='win32', executable=sys.executable); sys.exit(fsqp._cli.main())"
    )
    launcher, pids = start_a_simulation([sys.executable, "-c", f"import fsqp; {code}"], tmp_path)
    wait_until(lambda: launcher.send_signal(signal.SIGINT) or launcher.poll() is not None)
    assert launcher.returncode in (130, -signal.SIGINT)
    wait_until(lambda: not any(map(is_running, pids)))


def test_output_that_the_console_cannot_encode(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    _show("stdout", "é λ")
    assert sys.stdout.buffer.getvalue() == b"\xe9 ?"
