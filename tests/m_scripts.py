"""Running a MATLAB script by the command."""

import re
import subprocess

from support import FSQP, run, write

# The libraries of conda's Octave print these whenever it handles an image.
_LIBRARY_NOISE = re.compile(r"^(Fontconfig warning|warning: your version of GraphicsMagick).*\n", re.MULTILINE)


def script(text, *options, before=(), status=0, **keywords):
    done = run([*before, *FSQP, "run", write("main.m", text), *options], stdin=subprocess.DEVNULL, **keywords)
    assert done.returncode == status, done.stderr
    done.stderr = _LIBRARY_NOISE.sub("", done.stderr)
    return done
