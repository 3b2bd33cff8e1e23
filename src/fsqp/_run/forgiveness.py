"""What a run does about errors in the user's functions."""

import traceback
from dataclasses import replace

from fsqp._functions.failures import Forgivable, Forgiving, may_be_forgiven, may_depend_on_x
from fsqp._functions.hints import hint_for
from fsqp._numerics.interface.checking import is_from_function
from fsqp._solver import Function, Problem, Source, UndefinedStart

_HINT = "fsqp: if this only means that the function has no value at some points, the option nan_on treats it as NaN"


def forgiving(problem: Problem, forgivable: Forgivable) -> Problem:
    def of_hessian(hessian: Function | None) -> Function | None:
        return hessian and Forgiving(hessian, forgivable, is_gradient=True)

    def wrapped(source: Source) -> Source:
        gradient = source.gradient and Forgiving(source.gradient, forgivable, is_gradient=True)
        function = Forgiving(source.function, forgivable, is_gradient=False)
        return replace(source, function=function, gradient=gradient, hessian=of_hessian(source.hessian))

    new = {id(source): wrapped(source) for source in problem.sources}
    constraints = [replace(one, source=new[id(one.source)]) for one in problem.constraints]
    if linear := problem.linear:
        linear = linear._replace(constraint=replace(linear.constraint, source=new[id(linear.constraint.source)]))
    objective, hessian = new.get(id(problem.objective)), of_hessian(problem.hessian)
    return replace(problem, objective=objective, constraints=constraints, linear=linear, hessian=hessian)


def explained(error: Exception, problem: Problem, has_nan_on: bool) -> Exception:
    """The error to raise in place of ``error``: the user's own, if it left no point to start from."""
    if isinstance(error, UndefinedStart):
        for function in (one for source in problem.sources for one in (source.function, source.gradient)):
            if isinstance(function, Forgiving) and function.label == error.label and function.first_error:
                vars(function.first_error)["fsqp_x"] = vars(error).get("fsqp_x")
                function.first_error.add_note(f"fsqp: {error}")
                return function.first_error
    elif may_be_forgiven(error) and _comes_from_a_function(error):
        if hint := hint_for(error):
            error.add_note(f"fsqp: {hint}")
        elif not has_nan_on and may_depend_on_x(error):
            error.add_note(_HINT)
    return error


def _comes_from_a_function(error: Exception) -> bool:
    modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]
    modules = [name for name in modules if not name.startswith("numpy")]
    is_ours = modules[-1].startswith("fsqp.") and not hasattr(error, "identifier")
    return not is_ours and is_from_function(error)
