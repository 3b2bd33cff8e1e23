"""The solvers for Python: their signatures and their help."""

from typing import Any

from fsqp._toolbox.python.binding import call
from fsqp._toolbox.structs import (
    FgoalattainResult,
    FitResult,
    FminconResult,
    FminimaxResult,
    IntlinprogResult,
    LsqlinResult,
    ProgramResult,
)


def fmincon(
    fun: Any,
    x0: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    nonlcon: Any = None,
    options: Any = None,
    *extra: Any,
    **more_options: Any,
) -> FminconResult:
    """Minimise ``fun(x)`` with ``A @ x <= b``, ``Aeq @ x == beq``, ``lb <= x <= ub``, ``c <= 0`` and ``ceq == 0``.

    ``x, fval, exitflag, output, lambda_, grad, hessian = fmincon(...)``; or take ``x, fval, *_``, or the
    result's attributes of those names. `fsqp.plot` draws the result.

    Parameters
    ----------
    fun : callable or str
        Returns a number, or ``(f, g)`` with the option SpecifyObjectiveGradient. A string names a Python
        function or an ``.m`` file. Or ``fun`` is one dict that stands for all the arguments, with the keys
        ``objective, x0, Aineq, bineq, Aeq, beq, lb, ub, nonlcon, options``.
    x0 : array_like
        The start. The functions get x in its shape, and so does the result.
    A, b, Aeq, beq, lb, ub : array_like
        They act on the entries of x column by column. None or ``[]`` leaves one out.
    nonlcon : callable or str
        Returns ``(c, ceq)``, either of which may be ``[]``. With SpecifyConstraintGradient it returns
        ``(c, ceq, GC, GCeq)``, with one column for each constraint.
    options : from `optimoptions`, or a dict
        Any option may also be given as a keyword.
    *extra
        Further arguments of ``fun`` and ``nonlcon``.

    Returns
    -------
    exitflag
        1 solved; 2 no further progress, at a feasible point that may be a minimum; 0 a limit was reached or
        the run failed; -1 an output function stopped it; -2 no feasible point; -3 no lower limit to ``fun``.
    output
        ``iterations, funcCount, constrviolation, stepsize, firstorderopt, noise, nfail, algorithm, message``,
        and ``bestfeasible``: the lowest feasible iterate, or None.
    lambda_
        ``lower, upper, ineqlin, eqlin, ineqnonlin, eqnonlin``: the multipliers in the Lagrangian f + lambda c.
    grad, hessian
        The gradient of ``fun``, and the estimate of the Lagrangian's Hessian, which is sparse beyond 5,000 variables.
    """
    return call("fmincon", FminconResult, locals())


def fminimax(
    fun: Any,
    x0: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    nonlcon: Any = None,
    options: Any = None,
    *extra: Any,
    **more_options: Any,
) -> FminimaxResult:
    """Minimise the largest entry of ``fun(x)``. The arguments are those of `fmincon`.

    ``x, fval, maxfval, exitflag, output, lambda_ = fminimax(...)``. ``fval`` holds all the objectives. The first
    AbsoluteMaxObjectiveCount of them count by their absolute values, in ``maxfval`` too. A gradient has one
    column for each objective. ``exitflag`` is 4 where that of `fmincon` is 2, and 0 where that is -3.
    """
    return call("fminimax", FminimaxResult, locals())


def fgoalattain(
    fun: Any,
    x0: Any = None,
    goal: Any = None,
    weight: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    nonlcon: Any = None,
    options: Any = None,
    *extra: Any,
    **more_options: Any,
) -> FgoalattainResult:
    """Find the least gamma with ``fun(x) - weight * gamma <= goal``. The rest is as in `fminimax`.

    ``x, fval, attainfactor, exitflag, output, lambda_ = fgoalattain(...)``, where ``attainfactor`` is gamma.
    A zero weight makes its goal a constraint, and a negative one asks for a value above the goal. The first
    EqualityGoalCount objectives are drawn to their goals from both sides.
    """
    return call("fgoalattain", FgoalattainResult, locals())


def fseminf(
    fun: Any,
    x0: Any = None,
    ntheta: Any = None,
    seminfcon: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    options: Any = None,
    *extra: Any,
    **more_options: Any,
) -> ProgramResult:
    """Minimise ``fun(x)`` under constraints ``K(x, w) <= 0`` that must hold for every w in an interval or a rectangle.

    ``x, fval, exitflag, output, lambda_ = fseminf(...)``. ``seminfcon(x, S)`` returns ``c, ceq, K1, ..., S``, with
    ``ntheta`` arrays K. Each samples one constraint over an even grid of w. Row i of S holds the spacings for Ki.
    S is NaN at the first call, which returns the spacings to begin with; later calls may be given finer ones.
    The peaks between the samples are held too. The rest is as in `fmincon`, but ``exitflag`` is 4 in place of 2.
    """
    return call("fseminf", ProgramResult, locals())


def linprog(
    f: Any,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    *rest: Any,
    **more_options: Any,
) -> ProgramResult:
    """Minimise ``f @ x`` with ``A @ x <= b``, ``Aeq @ x == beq`` and ``lb <= x <= ub``, by HiGHS.

    ``x, fval, exitflag, output, lambda_ = linprog(f, A, b, Aeq, beq, lb, ub, options)``. An ``x0`` before ``options``
    is ignored. Matrices may be sparse. Unlike in SciPy, a variable has no bound unless you give one.
    ``exitflag`` is 1 solved; 0 a limit was reached; -1 stopped; -2 infeasible; -3 unbounded. Unless it is 1, x and
    ``fval`` are empty. The arguments, the options and ``lambda_`` are as in `fmincon`.
    """
    return call("linprog", ProgramResult, locals())


def intlinprog(
    f: Any,
    intcon: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    *rest: Any,
    **more_options: Any,
) -> IntlinprogResult:
    """`linprog` in which the variables numbered in ``intcon`` are whole numbers. They count from 1, as in MATLAB.

    ``x, fval, exitflag, output = intlinprog(f, intcon, A, b, Aeq, beq, lb, ub, x0, options)``, with or without ``x0``.
    ``intcon`` may also be a mask of booleans. ``exitflag`` is 2 if MaxTime or MaxNodes ended the search with a
    feasible point, and 0 if with none. ``output.relativegap`` tells, in percent, how far from the best x may be.
    """
    return call("intlinprog", IntlinprogResult, locals())


def quadprog(
    H: Any,
    f: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    x0: Any = None,
    options: Any = None,
    **more_options: Any,
) -> ProgramResult:
    """Minimise ``x @ H @ x / 2 + f @ x`` under the constraints of `linprog`.

    ``x, fval, exitflag, output, lambda_ = quadprog(...)``. An H that is not symmetric is replaced by its symmetric
    part, with a warning. If the problem is not convex, x is a local minimum, and the search starts at ``x0``.
    ``exitflag`` is as in `fmincon`.
    """
    return call("quadprog", ProgramResult, locals())


def lsqlin(
    C: Any,
    d: Any = None,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lb: Any = None,
    ub: Any = None,
    x0: Any = None,
    options: Any = None,
    **more_options: Any,
) -> LsqlinResult:
    """Minimise the sum of the squares of ``C @ x - d`` under the constraints of `linprog`.

    ``x, resnorm, residual, exitflag, output, lambda_ = lsqlin(...)``. ``residual`` is ``C @ x - d``, and ``resnorm``
    its sum of squares. The multipliers are those of ``resnorm / 2``. ``x0`` is not needed.
    """
    return call("lsqlin", LsqlinResult, locals())


def lsqnonlin(
    fun: Any,
    x0: Any = None,
    lb: Any = None,
    ub: Any = None,
    *rest: Any,
    **more_options: Any,
) -> FitResult:
    """Minimise the sum of the squares of the entries of ``fun(x)``.

    ``x, resnorm, residual, exitflag, output, lambda_, jacobian = lsqnonlin(fun, x0, lb, ub, options)``, or
    ``lsqnonlin(fun, x0, lb, ub, A, b, Aeq, beq, nonlcon, options)`` with the constraints of `fmincon`. Any of these
    may be a keyword. With SpecifyObjectiveGradient, ``fun`` returns ``(F, J)``, where J has a row for each residual.
    ``jacobian`` is sparse. The multipliers are those of ``resnorm / 2``. ``exitflag`` is as in `fmincon`, without -3.
    """
    return call("lsqnonlin", FitResult, locals())


def lsqcurvefit(
    fun: Any,
    x0: Any = None,
    xdata: Any = None,
    ydata: Any = None,
    lb: Any = None,
    ub: Any = None,
    *rest: Any,
    **more_options: Any,
) -> FitResult:
    """Fit the model ``fun(x, xdata)`` to ``ydata``: `lsqnonlin` with the residuals ``fun(x, xdata) - ydata``.

    ``lsqcurvefit(fun, x0, xdata, ydata, lb, ub, options)``, or with ``A, b, Aeq, beq, nonlcon`` before ``options``.
    The model gets ``xdata`` as it is, except that a list of numbers becomes an array.
    """
    return call("lsqcurvefit", FitResult, locals())
