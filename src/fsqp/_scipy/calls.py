"""``minimize`` and ``minimax``."""

import sys
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from fsqp._functions.names import FunctionOrName
from fsqp._run import Callback, FrontEnd, Settings, run
from fsqp._scipy.constraints import Constraints
from fsqp._scipy.display import Display
from fsqp._scipy.limits import read_bounds, read_start
from fsqp._scipy.options import read_options, warn
from fsqp._scipy.result import final, intermediate
from fsqp._scipy.sources import Sources, read_pattern
from fsqp._solver import Problem, Region, Status, starts_sparse


def minimize(
    fun: FunctionOrName,
    x0: ArrayLike,
    args: Any = (),
    jac: FunctionOrName | bool | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    *,
    warm_start: Any = None,
    options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> OptimizeResult:
    """Minimise ``fun(x, *args)``, with every iterate inside the bounds and the inequalities.

    Also works as ``scipy.optimize.minimize(..., method=fsqp.minimize)``.

    Parameters
    ----------
    fun : callable or str
        Returns one real number. A string names a Python function or an ``.m`` file, as in `fsqp.fsqp`.
    x0 : array_like, shape (n,)
        The start. If it is infeasible, a feasible point is found first. If it is a solution, it is returned as it is.
    args : tuple
        Further arguments of ``fun`` and ``jac``.
    jac : callable, str or bool
        The gradient or its name; True if ``fun`` returns (value, gradient); ``'2-point'`` (the default) or
        ``'3-point'`` for differences, which stay inside the bounds.
    bounds : Bounds, or a sequence of (min, max) with None for no bound
    constraints : LinearConstraint, NonlinearConstraint or dict, or a sequence of them
        A dict may have a ``'name'``: one for the constraint, or a list with one for each row.
    tol : float, default 1e-8
        In a successful result, the summed violation of the nonlinear equalities is within ``tol``, beyond their noise.
        The inequalities hold exactly, or to ``tol`` where they leave no room between them. How nearly x is a minimum
        depends on the result's ``grade``. ``'optimal'``: the scaled first-order error, ``optimality``, is within
        ``tol``. ``'acceptable'``: the steps made no more progress, and at the default ``tol`` it is within 1e-5, or
        3e-5 with differences. A smaller ``tol`` makes the run go on while it can. ``'noise'``: it may be larger, but
        the decrease that is still predicted is within the functions' noise or rounding. ``tol`` does not bound the
        error in x or in ``fun``.
    callback : callable
        ``callback(x)`` or ``callback(intermediate_result)``, after each step. Raising StopIteration, or
        returning True, stops the run.
    options : dict
        The keywords below, for those who prefer them in a dict.
    maxiter : int, default 500
    maxfev, maxtime : float
        Budgets: the points at which any function is called, and seconds. Both count from the first call, and may be
        passed by one gradient. The run then returns its best point, with status 3.
    warm_start : OptimizeResult
        An earlier result of the same size, whose curvature, scales, patterns and multipliers are reused. ``x0`` is
        still the start: usually pass that result's ``x``.
    variable_names : str or list of str
        For messages, `fsqp.report` and `fsqp.plot`.
    constraint_names : list
        Likewise. One entry for each constraint: a name, a list with one for each row, or None.
    disp : bool
        Print one line an iteration, and one for each point of the search for a feasible one.
    ftol : float
        SLSQP's name for ``tol``.
    eps : float
        The least step for differences.
    sparse : bool, optional
        Take the sparse interior step, or the dense SQP steps. By default the size and the sparsity decide.
    hess : callable
        ``hess(x, *args)`` gives the Hessian of ``fun``, dense or sparse. Only the sparse step uses it, and the
        ``hess(x, v)`` of a NonlinearConstraint. One that keeps disagreeing with the gradients gives way to an estimate.
    finite_diff_jac_sparsity : array_like or sparse matrix
        Nonzero where the gradient of ``fun`` may be, as for a NonlinearConstraint. It saves calls for differences.
    keep_feasible : bool
        Never call ``fun`` where a bound or an inequality is broken, not even for a difference.
    check_gradients : bool
        Compare the given gradients with differences at the first feasible point; ValueError if they disagree.
    workers : int, map-like callable or concurrent.futures.Executor
        Evaluate the probes for differences side by side. The result is that of a serial run.
    journal : path
        Record each evaluation in this file, and replay what it already holds.
    trust_journal : bool
        Use the journal without checking that the functions still give what it records.
    noise : float or (float, float)
        The relative error of the functions' values, or the pair (relative, absolute). Without it, noise is
        measured when the run gives reason to suspect it.
    nan_on : exception class, str, a tuple of them, or True
        These errors in your functions count as NaN at a trial point, which shortens the step. A str is the
        identifier of an error in an ``.m`` file, and True means every error. ``nfail`` counts the points.
    progress : bool
        Show a live line on stderr, if that is a terminal, or in Jupyter.

    Returns
    -------
    OptimizeResult
        ``x``, ``fun``, ``jac``, ``success``, ``message``, ``nit``, ``nfev``, ``njev`` and ``maxcv`` as in SciPy;
        if no feasible point was reached, ``nfev`` counts the evaluations of that search.
        ``status`` is the ``info`` of `fsqp.fsqp`, or 99 if the callback stopped the run. ``constr``,
        ``constr_lb``, ``constr_ub`` and ``multipliers`` have one entry for each row of each constraint, in the
        order given. The signs are SLSQP's: ``jac`` is ``bound_multipliers`` plus the multipliers times the
        gradients of their rows. ``history`` lists the iterates, each with ``x``, ``fun``, ``d0norm``,
        ``ktnorm`` and ``violation``. ``noise`` and ``constr_noise`` are the errors found in the
        objective and in each row, or 0. ``optimality`` and ``grade`` are explained under ``tol``; ``grade`` is empty on
        failure. ``constr_relaxation`` is how far each row was allowed beyond its limit, or 0.
        A failed run returns its best feasible point. With status 2, ``x`` comes nearest to the limits that x0 broke
        while it keeps the others.
    """
    settings = {"tol": tol, "warm_start": warm_start, **keywords, **(options or {})}
    return _solve(fun, x0, args, jac, bounds, constraints, callback, None, settings, sys._getframe(1))


def minimax(
    fun: FunctionOrName,
    x0: ArrayLike,
    args: Any = (),
    jac: FunctionOrName | bool | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    *,
    absolute: bool = False,
    warm_start: Any = None,
    options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> OptimizeResult:
    """Minimise the largest entry of the vector ``fun(x, *args)``, or with ``absolute`` the largest in size.

    The arguments and options are those of `fsqp.minimize`; ``jac`` returns one row for each objective, and
    ``hess(x, v, *args)`` the Hessian of ``v @ fun(x, *args)``.
    The largest objective may rise from one iterate to the next. A run that fails or is stopped returns its best point.

    In the result, ``fun`` is the largest objective, ``objectives`` holds them all with their signs, and ``jac``
    is their Jacobian. ``weights`` are their multipliers: nonzero for the active objectives, and negative
    where ``absolute`` makes the negative side active.
    """
    settings = {"tol": tol, "warm_start": warm_start, **keywords, **(options or {})}
    absolute = bool(settings.pop("absolute", absolute))
    return _solve(fun, x0, args, jac, bounds, constraints, callback, absolute, settings, sys._getframe(1))


def _solve(
    fun: Any,
    x0: Any,
    args: Any,
    jac: Any,
    bounds: Any,
    constraints: Any,
    callback: Callable[..., Any] | None,
    absolute: bool | None,
    settings: dict[str, Any],
    caller: FrameType | None,
) -> OptimizeResult:
    """``absolute`` is None for a single objective."""
    while caller and caller.f_globals.get("__name__", "").startswith("scipy.optimize"):
        caller = caller.f_back
    display = Display() if settings.pop("disp", False) else None
    shared = Settings.take(settings)
    hess, pattern = settings.pop("hess", None), settings.pop("finite_diff_jac_sparsity", None)
    options, start = read_options(settings), read_start(x0)
    lower, upper = read_bounds(bounds, start.size)
    variables = shared.variables(start.size, first=0)
    watcher = None if callback is None else Callback(callback, intermediate, from_step=1)
    sources = Sources(caller, x0)
    sizes = (1, 1 if absolute is None else np.inf)
    args = args if isinstance(args, tuple) else (args,)
    objective = sources.read(fun, jac, args, sizes=sizes)
    objective.hessian = sources.hessian(hess, "hess", start.size, args, is_weighted=absolute is not None)
    objective.pattern = read_pattern("finite_diff_jac_sparsity", pattern)
    # As in SLSQP, a dict with no jac is differenced in the same way as the objective.
    rows = Constraints(
        constraints, start.size, sources, "3-point" if objective.central else None, shared.constraint_names
    )
    options.keep_feasible |= rows.wants_feasible
    problem = Problem(start, Region(lower, upper, rows.linear_rows()), objective, rows.nonlinear, bool(absolute))
    for source in () if starts_sparse(problem, options) else problem.sources:
        if source.hessian:
            warn(f"{source.hessian.label} has no effect: the dense steps build their own estimate. Try sparse=True")
    front_end = FrontEnd("minimize" if absolute is None else "minimax", sources.functions, (display, watcher))
    result, history = run(problem, options, shared, front_end)
    if result.status is Status.BAD_INPUT:
        raise ValueError(result.message)
    answer = final(result, problem, rows, variables, history, is_minimax=absolute is not None)
    if display:
        print(answer.message)
    return answer
