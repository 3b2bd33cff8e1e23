"""lsqnonlin and lsqcurvefit: SciPy's trust-region method where there are only bounds, and otherwise our solver."""

from typing import Any

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import as_sparse
from fsqp._toolbox.reading.arguments import shaped
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.fits.bounded import BoundedFit
from fsqp._toolbox.solving.fits.residuals import Residuals
from fsqp._toolbox.solving.nonlinear.general import minimise
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.table import Outcome


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments, settings = request.arguments, choices.settings
    residuals = Residuals(request.function("fun"), arguments, choices)
    has_constraints = arguments.b.size or arguments.beq.size or "nonlcon" in request.functions
    # Only our solver knows these options.
    if has_constraints or settings.workers or settings.journal or settings.progress or settings.noise:
        answer = _by_our_solver(request, choices, reporter, residuals)
    else:
        # Trial points overflow as a matter of course.
        with np.errstate(all="ignore"):
            answer = BoundedFit(request, choices, reporter, residuals).answer()
        if answer.outcome is Outcome.UNSOLVED:
            # Our solver measures noise, and can tell a kink that is a minimum.
            answer = _by_our_solver(request, choices, reporter, residuals, answer)
    if "residual" in answer.values:
        residual, shape = answer.values["residual"], residuals.shape
        is_flat = (len(arguments.shape) < 2 and residual.size in shape) or np.prod(shape) != residual.size
        answer.values["residual"] = shaped(residual, residual.shape if is_flat else shape)
    return answer


def _by_our_solver(
    request: Request, choices: Choices, reporter: Reporter, residuals: Residuals, earlier: Answer | None = None
) -> Answer:
    def translate(x: Array, known: dict[str, Any]) -> tuple[Array, dict[str, Any]]:
        shown = {"residual": residuals(x)} if reporter.has_watchers else {}
        return x, known | shown | dict.fromkeys(("resnorm", "fval"), 2 * known["fval"])

    arguments = request.arguments.for_fmincon(request.arguments.x0)
    arguments.require_dense_size("With only bounds, a sparse fit may be larger")
    choices.has_objective_gradient = residuals.has_jacobian
    task = Task(arguments, choices, residuals.as_objective(), request.functions.get("nonlcon"))
    task.resume_at, reporter.translate = earlier.x if earlier else None, translate
    calls = residuals.calls
    answer = minimise(task, request, reporter, earlier)
    values = answer.values
    if values["bestfeasible"]:
        values["bestfeasible"]["resnorm"] = values["bestfeasible"]["fval"] = 2 * values["bestfeasible"]["fval"]
    if np.isfinite(values["fval"]) or not choices.options.keep_feasible:
        residual = residuals(answer.x)
        values |= {"residual": residual} | dict.fromkeys(("resnorm", "fval"), float(residual @ residual))
        if all_finite(residual):
            values["jacobian"] = as_sparse(residuals.jacobian(answer.x, residual, central=True))
    values["funcCount"] += residuals.calls - calls
    return answer
