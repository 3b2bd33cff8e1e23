"""``fsqp``, as Python calls it."""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from fsqp._functions.mistakes import ColumnWatch, is_column
from fsqp._functions.names import FunctionOrName, resolve
from fsqp._gateway.arguments import Arguments
from fsqp._gateway.output import Output
from fsqp._gateway.run import Extras, run_gateway
from fsqp._run import Functions, Settings
from fsqp._solver import Function


def fsqp(
    mode: float,
    iprint: float,
    obj: FunctionOrName | None,
    constr: FunctionOrName | None,
    gradob: FunctionOrName | None,
    gradcn: FunctionOrName | None,
    nf: float,
    nineqn: float,
    nineq: float,
    neqn: float,
    neq: float,
    miter: float,
    udelta: float,
    bigbnd: float,
    bl: ArrayLike,
    bu: ArrayLike,
    x0: ArrayLike,
    tol1: float,
    tol2: float,
    *,
    objeps: float = 0.0,
    objrep: float = 0.0,
    gLgeps: float = 0.0,
    callback: Callable[..., Any] | None = None,
    full_output: bool = False,
    check_gradients: bool = False,
    workers: int | Executor | Callable[..., Any] | None = None,
    journal: str | os.PathLike[str] | None = None,
    progress: bool = False,
    trust_journal: bool = False,
    noise: float | tuple[float, float] | None = None,
    nan_on: Any = None,
    maxfev: float | None = None,
    maxtime: float | None = None,
    warm_start: Any = None,
    variable_names: str | Sequence[str] | None = None,
    constraint_names: str | Sequence[str] | None = None,
) -> Any:
    """Minimise the largest of ``nf`` smooth objectives under constraints, with every iterate feasible.

    ::

        x, f, g, lambda_, info = fsqp(mode, iprint, obj, constr, gradob, gradcn, nf, nineqn, nineq, neqn, neq,
                                      miter, udelta, bigbnd, bl, bu, x0, tol1, tol2)

    Parameters
    ----------
    mode : int
        Three digits CBA. A: 0 minimises max f_j, and 1 minimises max abs(f_j). B: 0 is the monotone method,
        and 1 the nonmonotone one. C: 1 tests first the kind of function that rejected the last trial point;
        2 never calls ``obj`` where a bound or an inequality is broken.
    iprint : int
        0 prints input errors only; 1 the first feasible point and the end; 2 every iteration too; 3 directions,
        trial steps and updates too. 10N + M, with M 2 or 3, prints level M at every (10N)th iteration and the last.
    obj, constr : callable or str
        ``obj(x, j)`` and ``constr(x, j)`` return one real number; ``j`` counts from 1. For ``constr`` it runs over
        the nonlinear inequalities, the linear inequalities (all ``g <= 0``), the nonlinear equalities, then the
        linear equalities. May be ``''`` when there are no such functions.

        A string is ``'folder/obj.m'``, ``'folder/model.py:obj'``, ``'package.module:obj'`` or a bare name. That
        is sought among the caller's functions, then as ``name.py`` or ``name.m`` in the current folder, then in
        the folders given to `fsqp.addpath`. ``.m`` files run in GNU Octave: see `fsqp.octave`.
    gradob, gradcn : callable or str
        ``gradob(x, j)`` and ``gradcn(x, j)`` return n numbers. ``''`` or None means forward differences.
    nf : int
        The number of objectives. 0 asks only for a feasible point.
    nineqn, nineq : int
        The number of nonlinear inequalities, and of all inequalities.
    neqn, neq : int
        The number of nonlinear equalities, and of all equalities.
    miter : int
        The iteration limit. The last iteration, which takes no step, is counted.
    udelta : float
        The least step for differences. 0 lets the solver choose.
    bigbnd : float
        A bound at or beyond +-bigbnd is absent.
    bl, bu, x0 : array_like
        The bounds and the start: rows, columns or lists of one length n. They are never changed.
    tol1 : float
        Stop when the norm of the SQP direction is at most this, and the optimality conditions hold. It must exceed
        machine epsilon.
    tol2 : float
        The limit on the summed violation of the nonlinear equalities. Checked only if ``neqn > 0``.
    objeps, objrep, gLgeps : float
        Also stop, once the equalities are within ``tol2``, when the objective changes by at most ``objeps``, or
        by at most ``objrep`` of its size, or when ktnorm is at most ``gLgeps``. 0 or less is off.
    callback : callable
        ``callback(x)`` is called at each iterate. If its one parameter is named ``intermediate_result``, it gets
        ``x``, ``f``, ``g`` and the counts and norms of ``details`` instead. Returning True or raising
        StopIteration stops the run, with info 3 unless that iterate has converged.
    full_output : bool
        Return ``details`` as a sixth result.
    check_gradients : bool
        Compare ``gradob`` and ``gradcn`` with differences at the first feasible point; info 7 if they disagree.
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
    maxfev, maxtime : float
        Budgets: the points at which any function is called, and seconds. Both count from the first call, and may be
        passed by one gradient. The run then returns its best point, with info 3.
    warm_start : tuple
        All six results of an earlier call of the same size, or its ``details``. Its curvature, scales and patterns are
        reused, and the steps are those of `fsqp.minimize`. ``x0`` is still the start.
    variable_names, constraint_names : list of str
        One for each variable, and for each ``j`` of ``constr``. Messages, `fsqp.report` and `fsqp.plot` use them.

    Returns
    -------
    x, f, g : ndarray
        The last iterate, its objectives (with their signs) and its constraints. What could not be computed is NaN.
    lambda_ : ndarray
        The multipliers: n for the bounds (negative at a lower bound), one for each constraint, then one for each
        objective unless A = 0 and nf = 1. The gradients, weighted by them, sum to zero.
    info : int
        0 solved; 1 no point satisfies the bounds and linear constraints; 2 none was found that also satisfies the
        nonlinear inequalities; 3 ``miter`` or a budget was reached; 4 the line search failed; 5, 6 the QP for d0, or
        d1, failed, and 5 also an unbounded problem; 7 inconsistent input, with a printed line that names it; 8 two
        successive iterates are the same; 9 a nonlinear equality cannot be met.
    details : dict, whose keys are also attributes
        ``iterations``; ``ncallf`` and ``ncallg``, the evaluations of objectives and nonlinear constraints without
        those for differences; ``objmax``; ``d0norm`` and ``ktnorm``, the norms of the SQP direction and of the
        Lagrangian's gradient; ``snecv``, the violation of the equalities; ``noise``, the error found
        in the objective, or 0; ``optimality``, the scaled first-order error; ``grade``, the grounds for info 0
        (``'optimal'``, ``'acceptable'``, ``'noise'`` or ``'rule'``, and empty on failure); ``relaxation``, how far each
        constraint was allowed above 0 because the inequalities leave no room, or 0; ``nfail``; ``message``;
        and ``history``.

    Raises
    ------
    TypeError, ValueError
        For an argument, or a function's result, of the wrong kind or size. An error in your own function, and
        Ctrl-C, reach you as themselves, with the last feasible iterate (or None) as the attribute ``fsqp_x``.
    """
    arguments = Arguments.read(
        mode=mode, iprint=iprint, nf=nf, nineqn=nineqn, nineq=nineq, neqn=neqn, neq=neq, miter=miter,
        udelta=udelta, bigbnd=bigbnd, bl=bl, bu=bu, x0=x0, tol1=tol1, tol2=tol2,
        objeps=objeps, objrep=objrep, gLgeps=gLgeps,
    )  # fmt: skip
    given = {"obj": obj, "constr": constr, "gradob": gradob, "gradcn": gradcn}
    caller, functions = sys._getframe(1), Functions()
    settings = Settings(
        workers,
        journal,
        progress,
        noise,
        nan_on,
        trust_journal,
        maxfev,
        maxtime,
        warm_start,
        variable_names,
        constraint_names,
    )

    def function(label: str, is_gradient: bool) -> Function | None:
        found = resolve(given[label], label, caller)
        if callable(found) and not is_gradient and is_column(x0):
            found = ColumnWatch(found, label, is_indexed=True)
        return None if found is None else functions.indexed(found, label, is_gradient)

    output = run_gateway(arguments, function, functions, settings, Extras(callback, check_gradients))
    return output if full_output else Output(*output[:5])
