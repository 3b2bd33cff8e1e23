import os

import pytest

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
