"""The logger `fsqp` tells what the solver did, and changes nothing."""

import logging
import subprocess
import sys

from blurs import bowl, digits

import fsqp


def test_it_names_checks_remedies_scales_and_noise(caplog):
    def solve():
        return fsqp.minimize(digits(lambda x: bowl(x / [1, 1e4]), 6), [3, 1e-30])

    quiet = solve()
    with caplog.at_level(logging.DEBUG, "fsqp"):
        logged = solve()
    assert (logged.success, list(logged.x), logged.nfev) == (True, list(quiet.x), quiet.nfev)
    assert {(record.name, record.levelno) for record in caplog.records} == {("fsqp", logging.DEBUG)}
    for words in ("noise measured", "scaling changed", "check variable_lengths", "remedy ", "graded noise", "solved"):
        assert words in caplog.text


def test_it_is_silent_by_default():
    code = "import fsqp; assert fsqp.minimize(lambda x: round((x[0] - 1) ** 2, 5), [3]).success"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout + done.stderr == ""
