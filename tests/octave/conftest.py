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


@pytest.fixture
def plain_user(tmp_path, monkeypatch):
    """No display, and a start-up file that the test may write."""
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))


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
    if os.environ.get("FSQP_TEST_WITHOUT_PACKAGES"):
        pytest.skip("this Octave comes without packages")
    loading = run(["octave-cli", "--no-history", "--eval", "pkg load control signal statistics optim io"])
    needs(loading.returncode == 0, "one of Octave's packages control, signal, statistics, optim and io")
