"""What many tests share."""

import os
import re
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import psutil

import fsqp
from examples.published import PUBLISHED

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FSQP = [sys.executable, "-m", "fsqp"]


def gateway(obj, x0, **changes):
    """The gateway with all six results, and defaults for an unconstrained problem."""
    n = np.size(x0)
    counts = {"nf": 1, "nineqn": 0, "neqn": 0} | changes
    defaults = {"mode": 100, "iprint": 0, "constr": "", "gradob": "", "gradcn": "", "miter": 500, "udelta": 0}
    defaults |= {"nineq": counts["nineqn"], "neq": counts["neqn"], "bigbnd": 1e10, "tol1": 1e-8, "tol2": 1e-8}
    defaults |= {"bl": np.full(n, -np.inf), "bu": np.full(n, np.inf), "full_output": True}
    return fsqp.fsqp(obj=obj, x0=x0, **defaults | counts)


def bowl(x, j=1):
    return float(((x - np.arange(1, x.size + 1)) ** 2).sum())


def rosenbrock(x, j=1):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def rosenbrock_gradient(x, j=1):
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def assert_published(name, x, objective, multipliers, tolerance=1e-11):
    published = PUBLISHED[name]
    close(x, published.x, tolerance)
    close(objective, published.objective, tolerance)
    if published.multipliers:
        close(multipliers, published.multipliers, tolerance)


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def m_function(path, body, arguments="x, j"):
    """A function file that returns y. Its body starts on line 2."""
    return write(path, f"function y = {Path(path).stem}({arguments})\n{body}\nend\n")


def run(command, env=None, **keywords):
    environment = os.environ | {name: str(value) for name, value in (env or {}).items()}
    command = [str(word) for word in command]
    return subprocess.run(command, capture_output=True, text=True, timeout=150, env=environment, **keywords)


def python(code, **keywords):
    """Run code in a new interpreter, which must succeed."""
    done = run([sys.executable, "-c", textwrap.dedent(code)], **keywords)
    assert done.returncode == 0, done.stderr
    return done


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def reported(text, label):
    """The values under each appearance of a label in a printed report."""
    number = r"(?:-?\d\.\d{14}E[+-]\d+|\d+|NaN)"
    blocks = re.findall(rf"^ {re.escape(label)} +({number}(?:\n +{number})*)$", text, re.MULTILINE)
    return [[float(word) for word in block.split()] for block in blocks]
