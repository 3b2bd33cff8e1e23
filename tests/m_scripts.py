"""Running a MATLAB script by the command."""

import subprocess

from support import FSQP, run, write


def script(text, *options, before=(), status=0, **keywords):
    done = run([*before, *FSQP, "run", write("main.m", text), *options], stdin=subprocess.DEVNULL, **keywords)
    assert done.returncode == status, done.stderr
    return done
