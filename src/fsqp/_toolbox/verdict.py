"""The exit flag and its message. Scripts test ``exitflag > 0``, so a failure is never positive."""

from fsqp._solver import Result, Status
from fsqp._toolbox.attempts import Attempts
from fsqp._toolbox.monitor import Stop
from fsqp._toolbox.task import Task

_INFEASIBLE = (Status.LINEAR_INFEASIBLE, Status.NONLINEAR_INFEASIBLE, Status.EQUALITY_UNMET)


def verdict(task: Task, result: Result, stop: Stop | None, attempts: Attempts) -> tuple[int, str]:
    is_single, status = task.arguments.solver == "fmincon", result.status
    no_progress = 2 if is_single else 4
    if stop is Stop.OBJECTIVE_LIMIT:
        return -3, "The objective fell below ObjectiveLimit at a feasible point. A bound may be missing."
    if result.unbounded:
        return -3 if is_single else 0, result.message
    if status is Status.SOLVED and attempts.is_eased:
        return no_progress, "A local minimum was found to the usual tolerances. The tighter ones were not reached."
    if status is Status.SOLVED:
        return 1, f"A local minimum was found that meets the constraints. {result.note}".strip()
    if stop is Stop.OUTPUT_FUNCTION:
        return -1, "An output function stopped the run before it converged."
    if status is Status.ITERATION_LIMIT:
        limit = "MaxFunctionEvaluations" if stop is Stop.EVALUATIONS else "MaxIterations"
        return 0, f"{limit} was reached before the run converged. Raise it, or start again from this x."
    if status in _INFEASIBLE:
        return -2, result.message + _conflict(task, result)
    if attempts.may_be_minimum:
        return no_progress, f"x is feasible, and runs from nearby found no lower point. {result.message}"
    return 0, f"No minimum could be confirmed. {result.message}"


def _conflict(task: Task, result: Result) -> str:
    if not result.conflict:
        return ""
    (rows, variables), count = result.conflict, task.arguments.inequalities
    names = [f"row {i + 1} of A" if i < count else f"row {i - count + 1} of Aeq" for i in rows]
    return f" At odds: {', '.join(names + [f'the bounds on x({i + 1})' for i in variables])}."
