"""A quadratic program for our own solver: one that is not convex, or on which the other engines have failed."""

from dataclasses import replace

import numpy as np

from fsqp._arrays import TINY, Array
from fsqp._matrices import Matrix, as_dense
from fsqp._toolbox.functions import Outputs, UserFunction
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.nonlinear.general import minimise
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.solving.programs.program import Program
from fsqp._toolbox.table import Outcome

_ESCAPES, _DIRECTIONS = 20, 3


def local_minimum(request: Request, choices: Choices, reporter: Reporter, program: Program) -> Answer:
    arguments, H = request.arguments, program.H
    answer = by_our_solver(request, choices, reporter, program, arguments.x0)
    for _ in range(_ESCAPES):
        if not answer.outcome.is_positive or (start := _way_down(arguments, H, answer)) is None:
            break
        answer = by_our_solver(request, choices, reporter, program, start, answer)
    else:
        answer.outcome, answer.message = Outcome.UNFINISHED, "x is a saddle, and no minimum could be confirmed."
    if answer.outcome.is_positive:
        answer.message += " H is not positive semidefinite, so there may be a lower minimum elsewhere."
    return answer


class _Quadratic(UserFunction):
    def __init__(self, program: Program) -> None:
        super().__init__("fun")
        self._program = program

    def outputs(self, x: Array, count: int) -> Outputs:
        return np.array(self._program.value(x)), self._program.gradient(x)


def _way_down(arguments: Arguments, H: Matrix, answer: Answer) -> Array | None:
    """A feasible point near the answer that negative curvature makes lower, if one is found.

    The solver may stop where constraints hold with multipliers of 0, as at x = 0 for x >= 0 and f = 0. To decide such a
    point is NP-hard. So directions of negative curvature are tried, each with the constraints held that the last broke.
    """
    from scipy.linalg import null_space

    x, found, H = answer.x, answer.multipliers, as_dense(H)
    rows = np.concatenate((-np.eye(x.size), np.eye(x.size), as_dense(arguments.A)))
    lengths = np.maximum(np.linalg.norm(rows, axis=1), TINY)
    slack = np.concatenate((x - arguments.lower, arguments.upper - x, arguments.b - arguments.A @ x)) / lengths
    rows, size = rows / lengths[:, None], max(np.abs(x).max(), 1.0)
    forces = np.concatenate((found["lower"], found["upper"], found["ineqlin"])) * lengths
    is_tight, gradient = slack <= 1e-9 * size, answer.values["gradient"]
    is_strong = is_tight & (forces > 1e-9 * np.abs(gradient).max())
    for number in range(2 * _DIRECTIONS):
        is_held, direction = is_strong.copy(), np.zeros(x.size)
        for step in range(min(x.size, 30)):
            basis = null_space(np.concatenate((rows[is_held], as_dense(arguments.Aeq), [0 * x])))
            curvatures, vectors = np.linalg.eigh(basis.T @ H @ basis)
            # The first choice is each of the lowest few eigenvectors, with each sign.
            choice = 0 if step else number // 2
            if curvatures.size <= choice or curvatures[choice] >= -1e-8 * np.abs(H).max():
                if not (number or step):
                    return None
                break
            earlier, direction = direction, basis @ vectors[:, choice]
            direction *= np.sign(direction @ earlier) or (-1) ** number
            speeds = rows @ direction
            if (blocked := speeds * (is_tight & ~is_held)).max() > 1e-12:
                is_held[blocked.argmax()] = True
                continue
            move = direction * (slack[speeds > 1e-12] / speeds[speeds > 1e-12]).min(initial=size)
            if gradient @ move + move @ H @ move / 2 < -1e-9 * (np.abs(x + move) @ np.abs(H) @ np.abs(x + move)):
                return x + move
            break
    return None


def by_our_solver(
    request: Request,
    choices: Choices,
    reporter: Reporter,
    program: Program,
    start: Array,
    earlier: Answer | None = None,
) -> Answer:
    request.arguments.require_dense_size()
    start = start if start.size else np.clip(np.zeros(program.f.size), program.lower, program.upper)
    choices.has_objective_gradient = True
    if "MaxIterations" not in choices.given:
        choices.options = replace(choices.options, max_steps=1000 + 10 * start.size)
    task = Task(request.arguments.for_fmincon(start), choices, _Quadratic(program), None)
    return minimise(task, request, reporter, earlier)
