"""``fmincon``, ``fminimax`` and ``fgoalattain`` for Python."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from fsqp._toolbox.answer import drawn
from fsqp._toolbox.arguments import Arguments
from fsqp._toolbox.callers import Callers
from fsqp._toolbox.choices import Choices
from fsqp._toolbox.options import given_options, optimoptions
from fsqp._toolbox.solve import solve
from fsqp._toolbox.structs import FgoalattainResult, FminconResult, FminimaxResult
from fsqp._toolbox.task import Task

_Result = TypeVar("_Result", FminconResult, FminimaxResult, FgoalattainResult)
# The fields of a problem struct whose names are not those of the arguments.
_FIELDS = {"objective": "fun", "Aineq": "A", "bineq": "b"}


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
        ``iterations, funcCount, constrviolation, stepsize, firstorderopt, noise, nfail, algorithm, message``.
    lambda_
        ``lower, upper, ineqlin, eqlin, ineqnonlin, eqnonlin``: the multipliers in the Lagrangian f + lambda c.
    grad, hessian
        The gradient of ``fun``, and the estimate of the Lagrangian's Hessian.
    """
    return _call("fmincon", FminconResult, locals())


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
    return _call("fminimax", FminimaxResult, locals())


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
    return _call("fgoalattain", FgoalattainResult, locals())


def _call(solver: str, kind: type[_Result], given: dict[str, Any]) -> _Result:
    complaints: list[str] = []
    if isinstance(given["fun"], Mapping):
        given = given | _from_problem(solver, given)
    try:
        options = given_options(given["options"], complaints.append)
        options |= given_options(optimoptions(solver, **given["more_options"]), complaints.append)
        arguments = Arguments(solver, given, complaints.append)
    finally:
        for complaint in complaints:
            warnings.warn(f"{solver}: {complaint}", stacklevel=3)
    callers = Callers(arguments.shape, given["extra"], sys._getframe(2))
    fun, nonlcon = (callers.function(given[label], label) for label in ("fun", "nonlcon"))
    watchers = [one for label in ("OutputFcn", "PlotFcn") for one in callers.watchers(options.get(label), label)]
    task = Task(arguments, Choices(options, arguments.x0), fun, nonlcon)
    answer = solve(task, callers.functions, watchers)
    results: list[Any] = [answer.exitflag, answer.output, answer.multipliers]
    results = [*results, answer.gradient, answer.hessian] if solver == "fmincon" else [answer.level, *results]
    result = kind(answer.x, answer.fval, *results)
    result._as_scipy = drawn(task, answer)
    return result


def _from_problem(solver: str, given: dict[str, Any]) -> dict[str, Any]:
    problem = {_FIELDS.get(field, field): value for field, value in given["fun"].items()}
    if (meant := problem.pop("solver", solver)) != solver:
        raise ValueError(f"the problem's solver is {meant!r}, but it was given to {solver}")
    if unknown := problem.keys() - (given.keys() - {"extra", "more_options"}):
        raise ValueError(f"{solver} has no use for the problem's {', '.join(sorted(unknown))}")
    return {"fun": None} | problem
