"""fmincon.m and its kin in a real Octave. The scripts check their own answers, and share one process."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, run

SCRIPTS = Path(__file__).with_name("scripts")
NAMES = sorted(path.stem for path in SCRIPTS.glob("check_*.m"))
EACH = """
addpath(getenv('TOOLBOX'));
warning('off', 'Octave:missing-dependency');
function alone(name), eval(name); end
for name = strsplit(getenv('NAMES'))
    try
        alone(name{1});
        printf('<%s>passed</>', name{1});
    catch problem
        frames = [{problem.stack.name}; {problem.stack.line}];
        printf('<%s>%s%s</>', name{1}, problem.message, sprintf(' %s:%d', frames{:}));
    end
end
"""


@pytest.fixture(scope="module")
def outcomes(octave, tmp_path_factory):
    folder = shutil.copytree(SCRIPTS, tmp_path_factory.mktemp("toolbox") / "scripts")
    settings = {"TOOLBOX": ROOT / "matlab" / "toolbox", "NAMES": " ".join(NAMES), "FSQP_PYTHON": sys.executable}
    done = run(["octave-cli", "--quiet", "--no-history", "--eval", EACH], settings, cwd=folder)
    return dict(re.findall(r"<(\w+)>(.*?)</>", done.stdout, re.S)) | {"stderr": done.stderr}


@pytest.mark.parametrize("name", NAMES)
def test_script(outcomes, name):
    assert outcomes.get(name) == "passed", outcomes.get(name, outcomes["stderr"])


def test_nothing_goes_to_stderr(outcomes):
    assert outcomes["stderr"] == ""
