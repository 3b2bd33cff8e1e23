"""From the solver's status and grade to an outcome and its message. The flag is positive only with a grade."""

from fsqp._solver import Grade, Result, Status
from fsqp._toolbox.results.answer import BELOW_LIMIT_MESSAGE, STOPPED_MESSAGE
from fsqp._toolbox.solving.nonlinear.monitor import Stop
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.table import Outcome

_INFEASIBLE = (Status.LINEAR_INFEASIBLE, Status.NONLINEAR_INFEASIBLE, Status.EQUALITY_UNMET)


def verdict(task: Task, result: Result, stop: Stop | None) -> tuple[Outcome, str]:
    status = result.status
    is_short_of_tolerances = task.choices.options.is_tighter_than_usual and result.grade is not Grade.OPTIMAL
    if stop is Stop.OBJECTIVE_LIMIT:
        return Outcome.UNBOUNDED, BELOW_LIMIT_MESSAGE
    if result.unbounded:
        return Outcome.UNBOUNDED if task.is_single else Outcome.UNFINISHED, result.message
    if stop is Stop.OUTPUT_FUNCTION and (is_short_of_tolerances or not result.grade):
        return Outcome.STOPPED, STOPPED_MESSAGE
    if result.grade:
        remark = " The tighter tolerances that were set could not be reached." * is_short_of_tolerances
        message = f"A local minimum was found that meets the constraints.{remark} {result.note}".strip()
        return Outcome.CLOSE if is_short_of_tolerances or result.is_at_kink else Outcome.SOLVED, message
    if result.is_out_of_budget:
        return Outcome.UNFINISHED, result.message
    if status is Status.ITERATION_LIMIT:
        return (
            Outcome.UNFINISHED,
            "MaxIterations was reached before the run converged. Raise it, or start again from this x.",
        )
    if status in _INFEASIBLE:
        return Outcome.INFEASIBLE, result.message
    return Outcome.UNFINISHED, f"No minimum could be confirmed. {result.message}"
