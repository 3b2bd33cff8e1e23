"""Hock-Schittkowski problem 71: one nonlinear inequality and one nonlinear equality."""

import numpy as np

from fsqp import fsqp


def obj(x, j):
    return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]


def constr(x, j):
    if j == 1:
        return 25 - x[0] * x[1] * x[2] * x[3]
    return x[0] ** 2 + x[1] ** 2 + x[2] ** 2 + x[3] ** 2 - 40


def gradob(x, j):
    total = x[0] + x[1] + x[2]
    return [x[3] * (x[0] + total), x[0] * x[3], x[0] * x[3] + 1, x[0] * total]


def gradcn(x, j):
    if j == 1:
        return -np.prod(x) / x
    return 2 * x


mode = 100
iprint = 1
nf = 1
nineqn = 1
nineq = 1
neqn = 1
neq = 1
miter = 500
udelta = 0
bigbnd = 1e10
bl = [1, 1, 1, 1]
bu = [5, 5, 5, 5]
x0 = [1, 5, 5, 1]
tol1 = 1e-7
tol2 = 7e-6

if __name__ == "__main__":
    x, f, g, lambda_, info = fsqp(mode, iprint, "obj", "constr", "gradob", "gradcn",
                                  nf, nineqn, nineq, neqn, neq,
                                  miter, udelta, bigbnd, bl, bu, x0, tol1, tol2)  # fmt: skip
