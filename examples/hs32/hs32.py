"""Hock-Schittkowski problem 32: one nonlinear inequality and one linear equality."""

from fsqp import fsqp


def obj(x, j):
    return (x[0] + 3 * x[1] + x[2]) ** 2 + 4 * (x[0] - x[1]) ** 2


def constr(x, j):
    if j == 1:
        return x[0] ** 3 - 6 * x[1] - 4 * x[2] + 3
    return 1 - x[0] - x[1] - x[2]


def gradob(x, j):
    a = 2 * (x[0] + 3 * x[1] + x[2])
    b = 8 * (x[0] - x[1])
    return [a + b, 3 * a - b, a]


def gradcn(x, j):
    if j == 1:
        return [3 * x[0] ** 2, -6, -4]
    return [-1, -1, -1]


mode = 100
iprint = 1
nf = 1
nineqn = 1
nineq = 1
neqn = 0
neq = 1
miter = 500
udelta = 0
bigbnd = 1e10
bl = [0, 0, 0]
bu = [bigbnd, bigbnd, bigbnd]
x0 = [0.1, 0.7, 0.2]
tol1 = 1e-8
tol2 = 0

if __name__ == "__main__":
    x, f, g, lambda_, info = fsqp(mode, iprint, "obj", "constr", "gradob", "gradcn",
                                  nf, nineqn, nineq, neqn, neq,
                                  miter, udelta, bigbnd, bl, bu, x0, tol1, tol2)  # fmt: skip
