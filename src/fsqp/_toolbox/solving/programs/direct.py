"""The display and the output functions for an engine that shows no iterates."""

from collections.abc import Callable

from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import STOPPED_MESSAGE, Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.table import Outcome


def in_one_step(find: Callable[[], Answer], request: Request, reporter: Reporter) -> Answer:
    """An output function may stop the run before it starts. It then sees the answer as the only iterate."""
    if reporter.begin(request.arguments.x0, {}):
        return Answer(Outcome.STOPPED, STOPPED_MESSAGE, request.arguments.x0)
    answer = find()
    if answer.outcome.is_positive and not reporter.has_iterate:
        reporter.iterate(answer.x, answer.values | {"iteration": answer.values.get("iterations", 0)})
    return answer
