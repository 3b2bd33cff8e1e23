import re
import signal
import subprocess
from pathlib import Path

import pytest
from support import EXAMPLES, FSQP, close, is_running, reported, run, wait_until, write

import fsqp
from fsqp._octave.install import matlab_folder

pytestmark = pytest.mark.usefixtures("octave")

SOLVE = "x = fsqp(100, 0, 'obj', '', '', '', 1, 0, 0, 0, 0, 50, 0, 1e10, -9, 9, 0, 1e-7, 0); fprintf('%.4f', x);\n"


def test_help_version_and_path():
    assert "matlab-path" in run([*FSQP, "--help"]).stdout
    assert run([*FSQP, "--version"]).stdout == f"fsqp {fsqp.__version__}\n"
    assert Path(run([*FSQP, "matlab-path"]).stdout.strip(), "fsqp.m").is_file()
    assert Path(run([*FSQP, "matlab-path", "--toolbox"]).stdout.strip()) == matlab_folder() / "toolbox"


def test_doctor(packages, gnuplot):
    done = run([*FSQP, "doctor"])
    assert (done.returncode, done.stderr, done.stdout.count("ok ")) == (0, "", 6)
    assert re.search(r"Packages: control \d.*statistics \d.*\n.*Graphics: .*gnuplot", done.stdout)
    done = run([*FSQP, "doctor"], env={"PATH": ""})
    assert done.returncode == 1
    assert "apt install octave" in done.stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("name", ["main.m", 'it\'s a "run".m'])
def test_a_script_runs_from_its_folder(encoding, name):
    folder = write("é 'x' : $(y)/target.txt", "3").parent
    (folder / "obj.m").write_bytes("function y = obj(x, j)\r\ny = (x - load('target.txt'))^2; % é\r\n".encode(encoding))
    (folder / name).write_bytes(f"clear all; close all; fclose('all');\r\ndisp('é');\r\n{SOLVE}".encode(encoding))
    done = run([*FSQP, "run", folder / name])
    assert (done.returncode, done.stdout, done.stderr) == (0, "é\n3.0000", "")


@pytest.mark.parametrize(
    "text",
    [
        f"clear all\n{SOLVE}\nfunction y = obj(x, j)\n y = (x - target())^2;\nend\n"
        "\nfunction t = target\n t = 4;\nend\n",
        f"clear all\n{SOLVE}function y = obj(x, j)\n y = (x - 4)^2;\nend\n".replace("'obj'", "@obj"),
        f"1;\nfunction y = obj(x, j)\n y = (x - 4)^2;\nend\n{SOLVE}",
        f"function main\n{SOLVE}\nfunction y = obj(x, j)\n y = (x - 4)^2;\n",
    ],
    ids=["at the end", "by handle", "at the start", "function file"],
)
def test_functions_in_the_script(text):
    done = run([*FSQP, "run", write("main.m", text)])
    assert (done.returncode, done.stdout, done.stderr) == (0, "4.0000", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_failure_is_passed_on(encoding, tmp_path):
    Path("obj.m").write_bytes("function y = obj(x, j)\nerror('it broke');".encode(encoding))
    Path("main.m").write_bytes(f"disp('before');\n{SOLVE}".encode(encoding))
    done = run([*FSQP, "run", "main.m"])
    assert (done.returncode, done.stdout) == (1, "before\n")
    assert done.stderr == f"error: it broke\n  in {tmp_path}/obj.m at line 2\n  in {tmp_path}/main.m at line 2\n"


def test_exit_status_and_a_missing_script():
    assert run([*FSQP, "run", write("main.m", "exit(3)")]).returncode == 3
    done = run([*FSQP, "run", "absent.m"])
    assert (done.returncode, done.stderr) == (1, "fsqp: there is no script absent.m\n")


def test_octave_ends_with_the_command():
    write("main.m", "disp(getpid()); fflush(stdout); while true, end")
    with subprocess.Popen([*FSQP, "run", "main.m"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as command:
        pid = int(command.stdout.readline())
        command.send_signal(signal.SIGTERM)
    assert command.returncode
    wait_until(lambda: not is_running(pid))
    assert not Path("octave-workspace").exists()


def test_the_pid_example_meets_its_limit_without_an_unstable_simulation():
    script = run([*FSQP, "run", EXAMPLES / "pid" / "tune_pid.m"]).stdout
    assert "a feasible point was generated" in script
    assert reported(script, "inform") == [[0]]
    assert reported(script, "objmax")[-1] < reported(script, "objmax")[0]
    close(max(reported(script, "constraints")[-1]), 0, 1e-8)
    assert run([FSQP[0], EXAMPLES / "pid" / "tune_pid.py"]).stdout == script
