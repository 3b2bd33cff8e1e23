"""A quadratic program that is not convex, for our own solver."""

from dataclasses import replace
from typing import Any

import numpy as np

from fsqp._arrays import TINY, Array
from fsqp._matrices import as_dense
from fsqp._toolbox.functions import Outputs, UserFunction
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.nonlinear.general import minimise
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.solving.programs.direct import answer_of
from fsqp._toolbox.solving.programs.optimality import Judge, Quality
from fsqp._toolbox.solving.programs.program import Point, Program
from fsqp._toolbox.solving.programs.refinement import Finding
from fsqp._toolbox.solving.programs.scaling import Scaling, equilibrated, reaches, within
from fsqp._toolbox.table import SOLVERS, Outcome

_RUNS, _DIRECTIONS = 30, 3
# A run that ends within so many units of its origin has had tolerances that suit the problem.
_LOCAL = 100.0


def local_minimum(request: Request, choices: Choices, reporter: Reporter, program: Program) -> Answer:
    """Our solver's tolerances grow with |x|. So each run after the first takes the last answer as its origin."""
    arguments, units, n = request.arguments, equilibrated(program), program.f.size
    arguments.require_dense_size("H is not positive semidefinite, and only a convex problem may be larger")
    choices.has_objective_gradient, choices.typical = True, None
    # These are for the user's own functions, and there are none.
    choices.settings = replace(choices.settings, journal=None, workers=None, noise=None, warm_start=None)
    if "MaxIterations" not in choices.given:
        choices.options = replace(choices.options, max_steps=1000 + 10 * n)
    judge, limit = Judge(program, units, choices.options.equality_tolerance), choices.objective_limit
    centre, scaling, posed = np.zeros(n), Scaling(np.ones(program.right.size), np.ones(n)), program
    start, answer = arguments.x0 if arguments.x0.size else np.clip(centre, program.lower, program.upper), None
    # Far from the origin the values are large, but that is no sign of an endless descent.
    choices.objective_limit = limit if "ObjectiveLimit" in choices.given else -np.inf

    def translate(z: Array, known: dict[str, Any]) -> tuple[Array, dict[str, Any]]:
        x = np.clip(centre + z * scaling.columns, program.lower, program.upper)
        return x, known | {"fval": program.value(x), "gradient": program.gradient(x)}

    reporter.translate = translate
    for number in range(_RUNS):
        answer = minimise(
            Task(_as_arguments(posed, start), choices, _Quadratic(posed), None), request, reporter, answer
        )
        y = np.concatenate((answer.multipliers["ineqlin"], answer.multipliers["eqlin"]))
        x = np.select(
            [answer.x <= posed.lower, answer.x >= posed.upper],
            [program.lower, program.upper],
            translate(answer.x, {})[0],
        )
        point = Point(x, y * scaling.rows / scaling.objective, answer.values["iterations"], "feasible SQP")
        outcome, message = answer.outcome, answer.message
        if not outcome.is_positive:
            break
        is_stationary = (number and np.abs(answer.x).max() <= _LOCAL) or judge.quality(point) is Quality.EXACT
        centre, local, choices.objective_limit = x, program.centred_at(x), -np.inf
        scaling = units.sized(local, _local_size(local, units))
        posed = scaling.applied(local)
        move = _way_down(posed, point.y / scaling.rows * scaling.objective) if is_stationary else np.zeros(n)
        if move is None:
            message += " H is not positive semidefinite, so there may be a lower minimum elsewhere."
            break
        start = move
    else:
        outcome, message = Outcome.UNFINISHED, "x is a saddle, and no minimum could be confirmed."
    return answer_of(Finding(outcome, message, point), arguments, program, fval=program.value(point.x))


def _local_size(local: Program, units: Scaling) -> float:
    """The median distance to a limit that is not far, or the length over which the gradient turns if that is more."""
    distances = units.distances(within(local, units, reaches(local, units)[0][0])[0])
    ways = distances[(distances > 0) & np.isfinite(distances)]
    return max(float(np.median(ways)) if ways.size else 0.0, float(np.abs(local.f * units.columns).max())) or 1.0


def _as_arguments(program: Program, x0: Array) -> Arguments:
    rows, right, count = program.rows, program.right, program.inequalities
    given = {"A": rows[:count], "b": right[:count], "Aeq": rows[count:], "beq": right[count:]}
    return Arguments(SOLVERS["fmincon"], given | {"x0": x0, "lb": program.lower, "ub": program.upper}, print)


class _Quadratic(UserFunction):
    def __init__(self, program: Program) -> None:
        super().__init__("fun")
        self._program = program

    def outputs(self, x: Array, count: int) -> Outputs:
        return np.array(self._program.value(x)), self._program.gradient(x)


def _way_down(program: Program, y: Array) -> Array | None:
    """For a scaled program that is stationary at 0, a feasible point that negative curvature makes lower, or None.

    The solver may stop where constraints hold with multipliers of 0, as at x = 0 for x >= 0 and f = 0. To decide such a
    point is NP-hard. So directions of negative curvature are tried, each with the constraints held that the last broke.
    """
    from scipy.linalg import null_space

    n, count, H, gradient = program.f.size, program.inequalities, as_dense(program.H), program.f
    A, Aeq, slopes = as_dense(program.rows[:count]), as_dense(program.rows[count:]), gradient + y @ program.rows
    rows = np.concatenate((-np.eye(n), np.eye(n), A))
    lengths = np.maximum(np.linalg.norm(rows, axis=1), TINY)
    slack = np.concatenate((-program.lower, program.upper, program.right[:count])) / lengths
    rows, forces, is_tight = (
        rows / lengths[:, None],
        np.concatenate((slopes, -slopes, y[:count])) * lengths,
        slack <= 1e-9,
    )
    is_strong = is_tight & (forces > 1e-9 * np.abs(gradient).max())
    for number in range(2 * _DIRECTIONS):
        is_held, direction = is_strong.copy(), np.zeros(n)
        for step in range(min(n, 30)):
            basis = null_space(np.concatenate((rows[is_held], Aeq, np.zeros((1, n)))))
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
            move = direction * (slack[speeds > 1e-12] / speeds[speeds > 1e-12]).min(initial=1.0)
            if gradient @ move + move @ H @ move / 2 < -1e-9 * (np.abs(move) @ np.abs(H) @ np.abs(move)):
                return move
            break
    return None
