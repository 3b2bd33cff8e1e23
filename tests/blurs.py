"""Rounding and noise for test functions."""

import zlib

import numpy as np


def digits(function, count):
    return lambda x: float(f"{function(x):.{count - 1}e}")


def noisy(function, relative, absolute=0.0):
    """The error depends on x alone."""

    def blurred(x):
        first, second = np.random.default_rng(zlib.crc32(x.tobytes())).uniform(-1, 1, 2)
        return function(x) * (1 + relative * first) + absolute * second

    return blurred


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + 1
