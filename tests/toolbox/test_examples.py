"""The examples and the page of the toolbox."""

import re
import sys

import numpy as np
from scipy.optimize import linprog
from support import EXAMPLES, FSQP, ROOT, close, python, run


def printed_by_script_and_port(name):
    script = run([*FSQP, "run", EXAMPLES / name / f"{name}.m"])
    assert script.returncode == 0, script.stderr
    assert script.stdout == run([sys.executable, EXAMPLES / name / f"{name}.py"]).stdout
    return script.stdout


def test_the_truss_has_the_least_weight(octave):
    assert "weight 1593.18, exitflag 1\n" in printed_by_script_and_port("truss")


def test_the_filter_has_the_ripple_that_a_linear_program_finds(octave):
    w = np.pi * np.r_[np.linspace(0, 0.3, 60), np.linspace(0.45, 1, 110)]
    cosines, wanted, level = np.cos(np.outer(w, range(11))), 1.0 * (w <= 0.3 * np.pi), -np.ones((w.size, 1))
    rows = np.block([[cosines, level], [-cosines, level]])
    least = linprog(np.eye(12)[-1], rows, np.r_[wanted, -wanted], bounds=(None, None)).fun
    close(float(re.match(r"ripple (\S+), exitflag 1", printed_by_script_and_port("lowpass"))[1]), least, 1e-6)


def test_the_python_in_the_manual_prints_what_it_says():
    code = "".join(re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / "toolbox.md").read_text(), re.M | re.S))
    assert python(code).stdout.splitlines() == re.findall(r"^print.*  # (.*)", code, re.M)
