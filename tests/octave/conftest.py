import os
import shutil

import pytest
from support import run

import fsqp


@pytest.fixture(scope="module", params=["loop", "feval"])
def session(request, octave):
    """The main session, on each of the two transports."""
    fsqp.octave.close()
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "feval":
            patch.delattr(os, "mkfifo")
        yield request.param
        fsqp.octave.close()


def needs(is_there, name):
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


@pytest.fixture(scope="session")
def gnuplot():
    needs(shutil.which("gnuplot"), "gnuplot")


@pytest.fixture(scope="session")
def xvfb():
    needs(shutil.which("xvfb-run"), "xvfb-run")


@pytest.fixture(scope="session")
def packages(octave):
    loading = run(["octave-cli", "--no-history", "--eval", "pkg load control signal statistics optim"])
    needs(loading.returncode == 0, "one of Octave's packages control, signal, statistics and optim")
