"""The package as a user gets it, away from the checkout."""

import re
import shutil
import sys
import venv
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT, assert_published, reported, run

from examples.published import PUBLISHED

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, octave, tmp_path_factory):
    """The bin folder of a new environment, which borrows only the dependencies from this one."""
    folder = tmp_path_factory.mktemp("install") / "an env"
    venv.create(folder)
    borrowed = [path for path in sys.path if path.endswith(("site-packages", "dist-packages"))]
    (next(folder.glob("lib/*/site-packages")) / "dependencies.pth").write_text("\n".join(borrowed))
    if request.param == "git":
        if not (ROOT / ".git").exists():
            pytest.skip("this is no git checkout")
        source = f"git+{ROOT.as_uri()}"
    else:
        assert run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT]).returncode == 0
        source = next(folder.glob("*.whl"))
    done = run([folder / "bin" / "python", *PIP[1:], "install", "--ignore-installed", *OFFLINE, source])
    assert done.returncode == 0, done.stderr
    return folder / "bin"


@pytest.fixture(autouse=True)
def examples(monkeypatch):
    monkeypatch.delenv("FSQP_PYTHON", raising=False)
    shutil.copytree(EXAMPLES, "examples")


def test_python_solves_an_m_example(installed):
    code = "import fsqp, runpy; print(fsqp.__file__); runpy.run_path('examples/demo.py', run_name='__main__')"
    done = run([installed / "python", "-c", code], env={"PYTHONPATH": "examples"})
    assert done.stdout.startswith(str(installed.parent))
    assert "running in GNU Octave" in done.stdout
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_script_runs_by_the_command_and_by_one_addpath(installed, name):
    script = Path("examples", name, f"{name}.m")
    with script.open("a") as file:
        file.write("fprintf('=%.17g\\n', x, max(abs(f)), lambda);\n")
    by_command = run([installed / "fsqp", "run", script])
    assert (by_command.returncode, by_command.stderr) == (0, "")
    assert reported(by_command.stdout, "inform") == [[0]]
    numbers, n = list(map(float, re.findall("^=(.*)", by_command.stdout, re.M))), len(PUBLISHED[name].x)
    assert_published(name, numbers[:n], numbers[n], numbers[n + 1 :])
    folder = run([installed / "fsqp", "matlab-path"]).stdout.strip()
    assert folder.startswith(str(installed.parent))
    command = [shutil.which("octave-cli"), "--eval", f"addpath('{folder}'); {name}"]
    assert run(command, cwd=script.parent, env={"PATH": "/usr/bin:/bin"}).stdout == by_command.stdout


def test_the_toolbox_runs_by_the_command_and_by_one_addpath(installed):
    by_command = run([installed / "fsqp", "run", "examples/lowpass/lowpass.m"])
    assert (by_command.returncode, by_command.stderr) == (0, "")
    assert by_command.stdout == run([installed / "python", "examples/lowpass/lowpass.py"]).stdout
    folder = Path(run([installed / "fsqp", "matlab-path"]).stdout.strip(), "toolbox")
    scripts = shutil.copytree(ROOT / "tests" / "toolbox" / "scripts", "scripts")
    code = "addpath(getenv('TOOLBOX')); check_documented; check_multipliers; disp(which('fsqp_toolbox'))"
    command = [shutil.which("octave-cli"), "--no-history", "--eval", code]
    done = run(command, cwd=scripts, env={"PATH": "/usr/bin:/bin", "TOOLBOX": folder})
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-1].startswith(str(installed.parent))


def test_without_octave_the_demo_uses_the_ports_and_says_why():
    done = run([sys.executable, "examples/demo.py"], env={"PATH": "", "OCTAVE_EXECUTABLE": ""})
    assert done.returncode == 0
    assert "Python ports" in done.stdout
    assert "apt install octave" in done.stdout
