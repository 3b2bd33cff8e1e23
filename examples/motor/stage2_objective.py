"""The second stage: the objective is Python too. It still calls the .m helper."""

from stage1_script import WANTED, bl, bu, set_up_octave, tune, x0

import fsqp


def obj(x, j):
    return sum((fsqp.octave.call("response", x) - WANTED) ** 2)


if __name__ == "__main__":
    set_up_octave()
    assert fsqp.compare("obj.m", obj, x0, j=1, bounds=zip(bl, bu, strict=True)).agree
    tune(obj, "constr")
