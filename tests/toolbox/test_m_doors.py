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


def test_a_copy_of_the_files_that_knows_no_conditions_is_sent_none(octave, tmp_path):
    copy = shutil.copytree(ROOT / "matlab", tmp_path / "matlab")
    (copy / "private" / "fsqp_is_acceptable.m").unlink()
    text = (copy / "fsqp_toolbox.m").read_text()
    (copy / "fsqp_toolbox.m").write_text(text.replace("numel(option_names), 1]", "numel(option_names)]"))
    code = "addpath(getenv('TOOLBOX')); disp(fmincon(@(x) -x, 0, [], [], [], [], [], [], @(x) deal(x^2 - 4, [])))"
    settings = {"TOOLBOX": copy / "toolbox", "FSQP_PYTHON": sys.executable}
    done = run(["octave-cli", "--quiet", "--no-history", "--eval", code], settings)
    assert float(done.stdout.split()[-1]) == 2


def test_nothing_goes_to_stderr(outcomes):
    assert outcomes["stderr"] == ""
