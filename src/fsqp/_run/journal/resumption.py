"""How a run takes up its journal: by retracing it where that is possible, and otherwise from its best point."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._run.journal.answers import Answers
from fsqp._run.journal.course import Course
from fsqp._run.journal.file import JournalFile
from fsqp._run.journal.recheck import Recheck
from fsqp._run.journal.runner import JournalRunner
from fsqp._solver import Function, Job, Noise, Observer, Options, Problem, Runner, solve


def take_up(
    file: JournalFile, problem: Problem, options: Options, inner: Runner, is_trusted: bool
) -> tuple[Problem, Runner]:
    """The problem to solve, which may start elsewhere, and the runner to solve it with."""
    answers = Answers(file.evaluations)
    runner = JournalRunner(answers, inner, file.append)
    if not answers:
        return problem, runner
    with np.errstate(all="ignore"):
        course = Course(answers, problem, options)
    records = answers.evaluations()
    if options.keep_feasible and not file.problem["keep_feasible"] and problem.objective:
        inside, label = {p for p in course.stations if not course.standings[p].excess}, problem.objective.function.label
        records = [one for one in records if one.label != label or one.x.tobytes() in inside]
    recheck = Recheck(records, problem, course, inner)
    if not is_trusted and (edit := recheck.edit(options.noise or Noise())):
        raise file.refusal(f"was written with other functions or data: {edit}, so it has changed since", True)
    for repair in recheck.repairs({one.key for one in records if answers.is_in_outage(one)}):
        runner.record(repair)
    if course.landmark is None or _retraces(problem, options, answers, inner.parallel, course.landmark):
        return problem, runner
    with np.errstate(all="ignore"):
        leg = Course(Answers(file.evaluations[: file.last_leg]), problem, options) if file.last_leg else None
    if (
        leg is None
        or leg.landmark is None
        or not _retraces(leg.resumed(), options, answers, inner.parallel, course.landmark)
    ):
        leg = course
        file.begin_leg()
    _announce(file.path, leg)
    return leg.resumed(), runner


class _Unrecorded(Exception):
    pass


class _Nobody:
    """Stands in for the functions, to find how far the record alone takes a run."""

    def __init__(self, parallel: bool) -> None:
        self.parallel, self.was_asked = parallel, False

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        self.was_asked = True
        raise _Unrecorded

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        self.was_asked = True
        raise _Unrecorded


def _retraces(problem: Problem, options: Options, answers: Answers, parallel: bool, landmark: bytes) -> bool:
    """Rehearse unobserved, so that the observers see one run whichever way it starts."""
    nobody = _Nobody(parallel)
    runner = JournalRunner(answers, nobody, lambda evaluation: None)
    # Any other error will come again in the run itself.
    with contextlib.suppress(Exception):
        solve(problem, replace(options), runner, Observer())
    return not nobody.was_asked or landmark in runner.asked_at


def _announce(path: str, course: Course) -> None:
    best = course.best()
    assert best is not None
    excess, objective, _ = course.standings[best]
    where = (
        f"least infeasible point recorded, where the violation is {excess:.8g}"
        if excess
        else f"best feasible point recorded, where the objective is {objective:.10g}"
    )
    # Not a warning: under fsqp.m only stdout reaches the user.
    print(
        f"fsqp: the journal {path} holds other steps than this run takes, as after a change of processor, release "
        f"or options. Resuming from the {where}; iterations and evaluations count from there.",
        file=sys.stdout,
        flush=True,
    )
