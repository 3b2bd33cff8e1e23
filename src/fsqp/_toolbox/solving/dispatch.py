"""One call of any solver, for Python and for the ``.m`` files."""

import importlib
import sys

from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.table import Outcome


def solve(request: Request) -> Answer:
    arguments = request.arguments
    choices = Choices(request.options, arguments)
    for function in request.functions.values():
        function.must_be_finite = choices.switch("FunValCheck")
    if message := arguments.crossed_bounds():
        answer = Answer(Outcome.INFEASIBLE, message, arguments.x0)
        if arguments.x0.size:
            answer.values["constrviolation"] = arguments.violation(arguments.x0)
    else:
        # Most engines need parts of SciPy that take longer to import than a small problem takes to solve.
        engine = importlib.import_module(f"fsqp._toolbox.solving.{arguments.spec.word('engine')}")
        reporter = Reporter(request, choices.display)
        answer = engine.solve(request, choices, reporter)
        reporter.finish(answer)
    if choices.display not in ("off", "none") and (choices.display != "notify" or not answer.outcome.is_positive):
        sys.stdout.write(f"{arguments.solver}: {answer.message}\n")
    return answer
