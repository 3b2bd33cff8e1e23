"""One problem at each front end, with differences and tolerances of 1e-8."""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from support import gateway

import fsqp
import fsqp.toolbox

FRONT_ENDS = [100, 110, 200, "minimize"]


def solve_at(
    front_end, f, x0, bl=-np.inf, bu=np.inf, ineq=(), eq=(), a_ub=(), b_ub=(), a_eq=(), b_eq=(), jac=None, **options
):
    n = len(x0)
    bl, bu = np.broadcast_to(bl, n), np.broadcast_to(bu, n)

    def fun(x):
        assert ((bl <= x) & (x <= bu)).all()
        return f(x)

    if front_end == "minimize":
        constraints = [NonlinearConstraint(g, -np.inf, 0) for g in ineq] + [NonlinearConstraint(h, 0, 0) for h in eq]
        constraints += [LinearConstraint(a_ub, ub=b_ub)] if len(a_ub) else []
        constraints += [LinearConstraint(a_eq, b_eq, b_eq)] if len(a_eq) else []
        r = fsqp.minimize(fun, x0, jac=jac, bounds=Bounds(bl, bu), constraints=constraints, **options)
        return SimpleNamespace(**r, f=r.fun, info=r.status, iterations=r.nit, prices=-r.multipliers)
    if front_end == "fmincon":
        return _by_fmincon(fun, jac, x0, (a_ub, b_ub, a_eq, b_eq, bl, bu), ineq, eq)
    below, on = (
        [lambda x, a=a, b=b: np.dot(a, x) - b for a, b in zip(*rows, strict=True)]
        for rows in ((a_ub, b_ub), (a_eq, b_eq))
    )
    rows = [*ineq, *below, *eq, *on]
    options |= {"nineqn": len(ineq), "nineq": len(ineq) + len(below), "neqn": len(eq), "neq": len(eq) + len(on)}
    options |= {"constr": lambda x, j: rows[j - 1](x), "gradob": jac and (lambda x, j: jac(x)), "bigbnd": 1e30}
    r = gateway(lambda x, j: fun(x), x0, bl=bl, bu=bu, mode=front_end, **options)
    return SimpleNamespace(**r.details, x=r.x, f=r.f[0], info=r.info, prices=r.lambda_[n:])


def _by_fmincon(fun, jac, x0, linear, ineq, eq):
    x, f, flag, output, *_ = fsqp.toolbox.fmincon(
        (lambda x: (fun(x), jac(x))) if jac else fun,
        np.array(x0, float),
        *linear,
        (lambda x: ([g(x) for g in ineq], [h(x) for h in eq])) if len(ineq) + len(eq) else None,
        Display="off",
        SpecifyObjectiveGradient=bool(jac),
        OptimalityTolerance=1e-8,
        ConstraintTolerance=1e-8,
    )
    info = 0 if flag > 0 else {0: 3, -2: 2, -3: 5}[flag]
    return SimpleNamespace(**output, x=x, f=f, info=info)
