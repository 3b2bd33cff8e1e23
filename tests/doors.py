"""One problem at each door, with differences and tolerances of 1e-8."""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from support import gateway

import fsqp

DOORS = [100, 110, 200, "minimize"]


def solve_at(
    door, f, x0, bl=-np.inf, bu=np.inf, ineq=(), eq=(), a_ub=(), b_ub=(), a_eq=(), b_eq=(), jac=None, **options
):
    n = len(x0)
    bl, bu = np.broadcast_to(bl, n), np.broadcast_to(bu, n)

    def fun(x):
        assert ((bl <= x) & (x <= bu)).all()
        return f(x)

    if door == "minimize":
        constraints = [NonlinearConstraint(g, -np.inf, 0) for g in ineq] + [NonlinearConstraint(h, 0, 0) for h in eq]
        constraints += [LinearConstraint(a_ub, ub=b_ub)] if len(a_ub) else []
        constraints += [LinearConstraint(a_eq, b_eq, b_eq)] if len(a_eq) else []
        r = fsqp.minimize(fun, x0, jac=jac, bounds=Bounds(bl, bu), constraints=constraints, **options)
        return SimpleNamespace(**r, f=r.fun, info=r.status, iterations=r.nit, prices=-r.multipliers)
    below, on = (
        [lambda x, a=a, b=b: np.dot(a, x) - b for a, b in zip(*rows, strict=True)]
        for rows in ((a_ub, b_ub), (a_eq, b_eq))
    )
    rows = [*ineq, *below, *eq, *on]
    options |= {"nineqn": len(ineq), "nineq": len(ineq) + len(below), "neqn": len(eq), "neq": len(eq) + len(on)}
    options |= {"constr": lambda x, j: rows[j - 1](x), "gradob": jac and (lambda x, j: jac(x)), "bigbnd": 1e30}
    r = gateway(lambda x, j: fun(x), x0, bl=bl, bu=bu, mode=door, **options)
    return SimpleNamespace(**r.details, x=r.x, f=r.f[0], info=r.info, prices=r.lambda_[n:])
