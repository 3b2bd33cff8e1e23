"""linprog."""

from functools import partial

from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs import highs
from fsqp._toolbox.solving.programs.direct import answer_of, in_one_step, limits_of
from fsqp._toolbox.solving.programs.interruption import interruptibly, is_small
from fsqp._toolbox.solving.programs.program import Program
from fsqp._toolbox.solving.programs.refinement import minimum


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    program = Program.of(request.arguments, None, request.arguments.coefficients("f"))
    return in_one_step(lambda: _answer(request.arguments, program, choices), request, reporter)


def _answer(arguments: Arguments, program: Program, choices: Choices) -> Answer:
    tolerance = max(choices.options.equality_tolerance, 1e-10)
    is_interior = str(choices.given.get("Algorithm")).lower().startswith("interior")
    engine = partial(highs.candidates, tolerance=tolerance, method="highs-ipm" if is_interior else "highs")
    finding = interruptibly(partial(minimum, program, engine, limits_of(choices), tolerance, True), is_small(program))
    outcome, message, point = finding
    if not outcome.is_positive:
        return Answer(outcome, message, values={"algorithm": "HiGHS", "iterations": point.iterations})
    return answer_of(finding, arguments, program, fval=program.value(point.x))
