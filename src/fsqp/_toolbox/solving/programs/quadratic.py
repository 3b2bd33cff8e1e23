"""quadprog."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fsqp._matrices import Matrix, as_sparse, is_sparse, stored
from fsqp._numerics.qp.factors import least_curvature_exceeds
from fsqp._toolbox.matrices import entry_count, size_text
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import BELOW_LIMIT_MESSAGE, Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs import convex, nonconvex
from fsqp._toolbox.solving.programs.direct import answer_of, in_one_step, limits_of
from fsqp._toolbox.solving.programs.interruption import interruptibly, is_small
from fsqp._toolbox.solving.programs.program import Limits, Program
from fsqp._toolbox.solving.programs.refinement import Finding, minimum
from fsqp._toolbox.table import Outcome

# A covariance matrix that was computed, and should be singular, has eigenvalues a little below 0.
_NOISE = 1e-10
# Within these, PIQP is done in half a second, and a child process would only add to that.
_MOST_CHEAP_VARIABLES, _MOST_CHEAP_STEPS = 100_000, 10_000_000


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments = request.arguments
    H = _hessian(arguments, request.warn)
    if not stored(H).any():
        from fsqp._toolbox.solving.programs import linear

        return linear.solve(request, choices, reporter)
    program = Program.of(arguments, H, arguments.coefficients("f"))

    def find() -> Answer:
        job = partial(_convex_minimum, program, limits_of(choices), max(choices.options.equality_tolerance, 1e-12))
        if finding := interruptibly(job, is_small(program) or _has_cheap_factors(program)):
            fval = program.value(finding.point.x)
            if finding.outcome.is_positive and "ObjectiveLimit" in choices.given and fval < choices.objective_limit:
                finding = finding._replace(outcome=Outcome.UNBOUNDED, message=BELOW_LIMIT_MESSAGE)
            return answer_of(finding, arguments, program, fval=fval)
        return nonconvex.local_minimum(request, choices, reporter, program)

    return in_one_step(find, request, reporter)


def _has_cheap_factors(program: Program) -> bool:
    """Variables that H does not couple are eliminated without fill. With k rows and others, that takes k^2 n steps."""
    if not (is_sparse(program.H) and program.f.size <= _MOST_CHEAP_VARIABLES):
        return False
    others = program.right.size + int((np.diff(as_sparse(program.H).indptr) > 1).sum())
    return others**2 * program.f.size <= _MOST_CHEAP_STEPS


def _convex_minimum(program: Program, limits: Limits, tolerance: float) -> Finding | None:
    """None if the program is not convex."""
    is_definite = least_curvature_exceeds(program.H, _NOISE)
    if not (is_definite or least_curvature_exceeds(program.H, -_NOISE)):
        return None
    return minimum(program, convex.candidates, limits, tolerance, may_be_unbounded=not is_definite)


def _hessian(arguments: Arguments, warn: Callable[[str], None]) -> Matrix:
    H, n = arguments.finite("H"), arguments.n
    if not entry_count(H):
        return np.zeros((0, 0))
    if H.shape != (n, n) and (n, entry_count(H)) != (1, 1):
        raise ValueError(f"H must be square, but it is {size_text(H.shape)}")
    H = H.reshape((n, n))
    if not (asymmetry := np.abs(stored(H - H.T)).max(initial=0.0)):
        return H
    if asymmetry > 1e-12 * np.abs(stored(H)).max():
        warn("H is not symmetric, so (H + H')/2 is used in its place")
    return (H + H.T) / 2
