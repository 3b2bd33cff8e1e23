"""Each solver behind one call: problem in; point, claim of success and iteration count out."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import fsqp
from benchmarks.problems import TestProblem
from fsqp._arrays import Array

ITERATIONS = 500
TOLERANCE = 1e-8


class Answer(NamedTuple):
    x: Array
    claimed: bool
    iterations: int
    status: int


def gateway_arguments(problem: TestProblem, mode: int, gradients: bool = True) -> dict[str, Any]:
    # Each kind of constraint in the gateway's order: how many, their values, their gradients.
    kinds = [
        (problem.inequalities, problem.cub, problem.jcub),
        (len(problem.bub), lambda x: problem.aub @ x - problem.bub, lambda x: problem.aub),
        (problem.equalities, problem.ceq, problem.jceq),
        (len(problem.beq), lambda x: problem.aeq @ x - problem.beq, lambda x: problem.aeq),
    ]
    rows = [(values, jacobian, row) for count, values, jacobian in kinds for row in range(count)]

    def constr(x: Array, j: int) -> float:
        problem.note(x)
        return rows[j - 1][0](x)[rows[j - 1][2]]

    return {
        "mode": mode,
        "iprint": 0,
        "obj": lambda x, j: problem.fun(x),
        "constr": constr,
        "gradob": (lambda x, j: problem.grad(x)) if gradients else "",
        "gradcn": (lambda x, j: rows[j - 1][1](x)[rows[j - 1][2]]) if gradients else "",
        "nf": 1,
        "nineqn": kinds[0][0],
        "nineq": kinds[0][0] + kinds[1][0],
        "neqn": kinds[2][0],
        "neq": kinds[2][0] + kinds[3][0],
        "miter": ITERATIONS,
        "udelta": 0,
        "bigbnd": 1e10,
        "bl": problem.lower,
        "bu": problem.upper,
        "x0": problem.x0,
        "tol1": TOLERANCE,
        "tol2": TOLERANCE,
    }


def gateway(problem: TestProblem, mode: int, gradients: bool = True) -> Answer:
    x, _, _, _, info, details = fsqp.fsqp(**gateway_arguments(problem, mode, gradients), full_output=True)
    return Answer(x, info == 0, details.iterations, info)


def constraint_objects(problem: TestProblem, gradients: bool = True) -> list[Any]:
    constraints: list[Any] = []
    if len(problem.bub):
        constraints.append(LinearConstraint(problem.aub, -np.inf, problem.bub))
    if len(problem.beq):
        constraints.append(LinearConstraint(problem.aeq, problem.beq, problem.beq))
    if problem.inequalities:
        constraints.append(NonlinearConstraint(problem.cub, -np.inf, 0, problem.jcub if gradients else "2-point"))
    if problem.equalities:
        constraints.append(NonlinearConstraint(problem.ceq, 0, 0, problem.jceq if gradients else "2-point"))
    return constraints


def slsqp_with_dicts(problem: TestProblem) -> Answer:
    """SLSQP's own form of the constraints, which it need not convert."""
    constraints = []
    for kind, count, values, slopes, matrix, limits in (
        ("ineq", problem.inequalities, problem.cub, problem.jcub, problem.aub, problem.bub),
        ("eq", problem.equalities, problem.ceq, problem.jceq, problem.aeq, problem.beq),
    ):
        if count:
            constraints.append({"type": kind, "fun": lambda x, f=values: -f(x), "jac": lambda x, f=slopes: -f(x)})
        if len(limits):
            constraints.append(
                {"type": kind, "fun": lambda x, a=matrix, b=limits: b - a @ x, "jac": lambda x, a=-matrix: a}
            )
    return scipy_style(problem, "SLSQP", {"ftol": 1e-10}, constraints=constraints)


def scipy_style(
    problem: TestProblem,
    method: Any,
    options: dict[str, Any],
    gradients: bool = True,
    constraints: list[Any] | None = None,
) -> Answer:
    result = scipy.optimize.minimize(
        problem.fun,
        problem.x0,
        method=method,
        jac=problem.grad if gradients else None,
        bounds=Bounds(problem.lower, problem.upper),
        constraints=constraint_objects(problem, gradients) if constraints is None else constraints,
        options={"maxiter": ITERATIONS, **options},
    )
    return Answer(result.x, bool(result.success), result.get("nit", 0), result.get("status", 0))


def ipopt(problem: TestProblem) -> Answer:
    import cyipopt

    class Callbacks:
        iterations = 0
        objective, gradient = staticmethod(problem.fun), staticmethod(problem.grad)

        def constraints(self, x: Array) -> Array:
            return np.concatenate(
                (problem.aub @ x - problem.bub, problem.cub(x), problem.aeq @ x - problem.beq, problem.ceq(x))
            )

        def jacobian(self, x: Array) -> Array:
            return np.concatenate((problem.aub, problem.jcub(x), problem.aeq, problem.jceq(x))).ravel()

        def intermediate(self, mode: int, iteration: int, *rest: float) -> None:
            self.iterations = iteration

    one_sided, two_sided = len(problem.bub) + problem.inequalities, len(problem.beq) + problem.equalities
    callbacks = Callbacks()
    floor = np.concatenate((np.full(one_sided, -np.inf), np.zeros(two_sided)))
    solver = cyipopt.Problem(
        problem.x0.size, floor.size, callbacks, problem.lower, problem.upper, floor, np.zeros(floor.size)
    )
    options = {"hessian_approximation": "limited-memory", "tol": TOLERANCE, "max_iter": ITERATIONS}
    # Its default of 6 pairs costs it several problems.
    options["limited_memory_max_history"] = 50
    # By default Ipopt relaxes each bound by 1e-8 of its size, which the judge would count as a violation.
    for name, value in {**options, "bound_relax_factor": 0.0, "print_level": 0, "sb": "yes"}.items():
        solver.add_option(name, value)
    x, info = solver.solve(problem.x0)
    return Answer(x, info["status"] in (0, 1), callbacks.iterations, info["status"])


Solver = Callable[[TestProblem], Answer]

OURS: dict[str, Solver] = {
    "minimize": partial(scipy_style, method=fsqp.minimize, options={"tol": TOLERANCE}),
    "mode 100": partial(gateway, mode=100),
    "mode 110": partial(gateway, mode=110),
}
OURS_WITH_DIFFERENCES: dict[str, Solver] = {
    f"{name}, differences": partial(solver, gradients=False) for name, solver in OURS.items()
}
PEERS: dict[str, Solver] = {
    "SLSQP": partial(scipy_style, method="SLSQP", options={"ftol": 1e-10}),
    "trust-constr": partial(scipy_style, method="trust-constr", options={"gtol": TOLERANCE, "xtol": TOLERANCE}),
    "Ipopt": ipopt,
}
SOLVERS = OURS | OURS_WITH_DIFFERENCES | PEERS
