import os

# The tests run side by side already, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import shutil

import pytest

from fsqp._functions import names


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With this mark, `-k octave` selects every test that uses Octave, in whatever folder."""
    for item in items:
        if "octave" in item.fixturenames:
            item.add_marker(pytest.mark.octave)


def pytest_configure(config):
    config.addinivalue_line("markers", "octave: uses GNU Octave")


def require(command):
    if not shutil.which(command):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{command} is not installed")


@pytest.fixture(scope="session")
def octave():
    require("octave")


@pytest.fixture(scope="session")
def gfortran():
    require("gfortran")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(names, "_folders", [])
