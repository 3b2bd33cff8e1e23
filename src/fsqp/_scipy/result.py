"""The solver's result as an ``OptimizeResult``."""

import numpy as np
from scipy.optimize import OptimizeResult
from scipy.sparse import csr_array

from fsqp._arrays import largest
from fsqp._matrices import as_dense, is_sparse
from fsqp._run import FACTS_ATTRIBUTE, Group, History, facts, notes
from fsqp._scipy.constraints import Constraints
from fsqp._solver import Problem, Result, Snapshot, Status, size_complaint

# SciPy's own status for a run that a callback stopped.
STOPPED = 99


def intermediate(snapshot: Snapshot) -> OptimizeResult:
    calls = snapshot.counts.objective_evaluations
    return OptimizeResult(x=snapshot.x.copy(), fun=snapshot.objective, nit=snapshot.steps, nfev=calls)


def final(
    result: Result, problem: Problem, constraints: Constraints, variables: Group, history: History, is_minimax: bool
) -> OptimizeResult:
    x, region, sizes, snapshot = result.x, problem.region, result.constraint_sizes, result.snapshot
    message = result.message
    if result.status is Status.SOLVED:
        message = "Optimization terminated successfully" + (result.note and f". {result.note}")
    rows = constraints.rows(result)
    if further := notes(result, variables, rows):
        message = f"{message.removesuffix('.')}.{further}"
    objectives = np.full(1, np.nan) if result.objectives is None else result.objectives
    values, lower, upper = rows.values, rows.lower, rows.upper
    found = result.multipliers
    if snapshot and snapshot.derivatives:
        fun, jac = snapshot.objective, snapshot.derivatives.objectives[: objectives.size]
    else:
        fun = float((np.abs(objectives) if problem.absolute else objectives).max())
        jac = np.broadcast_to(np.nan, (objectives.size, x.size))
        jac = csr_array(jac.shape) if is_minimax and size_complaint(x.size, objectives.size) else jac.copy()
    # The Jacobian of a minimax problem stays sparse only where it is too large to be dense.
    jac = jac if is_sparse(jac) and size_complaint(x.size, objectives.size) else as_dense(jac)
    if problem.objective and problem.objective.gradient is None and not is_sparse(jac):
        jac = np.where(region.lower == region.upper, np.nan, jac)
    noise, relaxation = (
        np.zeros(values.size) if one is None else constraints.in_user_order(np.zeros(result.linear.size), one, sizes)
        for one in (result.constraint_noise, result.relaxation)
    )
    answer = OptimizeResult(
        x=x.copy(),
        fun=fun,
        jac=jac if is_minimax else jac[0],
        success=result.status is Status.SOLVED,
        status=STOPPED if result.stopped else int(result.status),
        message=message,
        grade=str(result.grade or ""),
        optimality=result.optimality,
        nit=result.steps,
        nfev=result.counts.objective_evaluations if result.is_feasible else result.counts.evaluations,
        njev=result.counts.objective_gradients,
        maxcv=max(largest(np.maximum(values - upper, lower - values)), 0.0) if values.size else 0.0,
        # The signs are SLSQP's: grad f is the sum of the multipliers times the constraints' gradients.
        multipliers=0.0 - constraints.in_user_order(found.linear, found.nonlinear, sizes) if found else values * np.nan,
        bound_multipliers=0.0 - found.bounds if found else x * np.nan,
        constr=values,
        constr_lb=lower,
        constr_ub=upper,
        history=history,
        noise=result.noise,
        constr_noise=noise,
        constr_relaxation=relaxation,
        nfail=result.counts.failures,
    )
    if is_minimax:
        answer.update(
            objectives=objectives, weights=found.objectives if found else objectives * np.nan, absolute=problem.absolute
        )
    vars(answer)[FACTS_ATTRIBUTE] = facts(result, problem, variables, rows)
    return answer
