"""The last stage: everything is Python. With --compare, it first checks each function against its original."""

import sys

import numpy as np
from scipy.signal import lfilter
from stage1_script import PLANT, UMAX, WANTED, set_up_octave, tune, x0

import fsqp


def response(x):
    controller = [x[0] + x[1], -x[0]]
    motor = [1, -PLANT[0]]
    forward = np.convolve(controller, [0, PLANT[1]])
    loop = np.convolve(motor, [1, -1]) + forward
    y = lfilter(forward, loop, np.ones_like(WANTED))
    u = lfilter(np.convolve(controller, motor), loop, np.ones_like(WANTED))
    return y, u


def obj(x, j):
    return sum((response(x)[0] - WANTED) ** 2)


def constr(x, j):
    return response(x)[1][j - 1] - UMAX


if __name__ == "__main__":
    if "--compare" in sys.argv:
        set_up_octave()
        assert fsqp.compare("response.m", response, x0).agree
        assert fsqp.compare("obj.m", obj, x0, j=1).agree
        assert fsqp.compare("constr.m", constr, x0, j=range(1, 6)).agree
    tune(obj, constr)
