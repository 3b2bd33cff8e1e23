"""Madsen's antenna array: place six elements so that the largest of 163 side lobes is least."""

import numpy as np
from numpy import cos, pi, sin

from fsqp import fsqp


def obj(x, j):
    s = sin((8.5 + j / 2) * pi / 180)
    return (1 + 2 * (cos(7 * pi * s) + sum(cos(2 * pi * x * s)))) / 15


def constr(x, j):
    positions = [0, *x, 3.5]
    return positions[j - 1] - positions[j] + 0.425


def gradob(x, j):
    s = sin((8.5 + j / 2) * pi / 180)
    return -4 * pi * s * sin(2 * pi * x * s) / 15


def gradcn(x, j):
    slopes = np.zeros(8)
    slopes[j - 1] = 1
    slopes[j] = -1
    return slopes[1:7]


mode = 111
iprint = 1
nf = 163
nineqn = 0
nineq = 7
neqn = 0
neq = 0
miter = 500
udelta = 0
bigbnd = 1e10
bl = -bigbnd * np.ones(6)
bu = bigbnd * np.ones(6)
x0 = [0.5, 1, 1.5, 2, 2.5, 3]
tol1 = 1e-8
tol2 = 0

if __name__ == "__main__":
    x, f, g, lambda_, info = fsqp(mode, iprint, "obj", "constr", "gradob", "gradcn",
                                  nf, nineqn, nineq, neqn, neq,
                                  miter, udelta, bigbnd, bl, bu, x0, tol1, tol2)  # fmt: skip
