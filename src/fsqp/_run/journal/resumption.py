"""How a run takes up its journal: by replaying it where that is possible, and otherwise from its best point."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._run.journal.answers import Answers
from fsqp._run.journal.course import Course
from fsqp._run.journal.file import JournalFile
from fsqp._run.journal.format import Evaluation, Iteration
from fsqp._run.journal.iterations import IterationWriter
from fsqp._run.journal.recheck import Recheck
from fsqp._run.journal.runner import JournalRunner
from fsqp._solver import Function, Job, Noise, Observer, Options, Problem, Runner, solve


def checked_runner(
    file: JournalFile, round_key: str, problem: Problem, options: Options, inner: Runner, is_trusted: bool
) -> Runner:
    """One that answers from the journal. The functions must still give what that records, or have been repaired."""
    answers = Answers(file.records[round_key])
    runner = JournalRunner(answers, inner, partial(file.append, round_key))
    with np.errstate(all="ignore"):
        allowed = _callable_again(answers, problem, options)
    recheck = Recheck(allowed, problem, inner)
    if not is_trusted and (edit := recheck.edit(options.noise or Noise())):
        raise file.refusal(f"was written with other functions or data: {edit}, so it has changed since", True)
    for repair in recheck.repairs({one.key for one in allowed if answers.is_in_outage(one)}):
        runner.record(repair)
    return runner


def take_up(
    file: JournalFile, round_key: str, problem: Problem, options: Options, parallel: bool
) -> tuple[Problem, Observer]:
    """The problem to solve, which may start elsewhere, and the observer that records its iterates."""
    records = list(file.records[round_key])
    iterations, answers = [one for one in records if isinstance(one, Iteration)], Answers(records)
    writer = partial(IterationWriter, partial(file.append, round_key), iterations, problem)
    if not answers:
        return problem, writer(0)
    from_start = _Rehearsal(problem, options, answers, parallel)

    def course_of(count: int) -> Course:
        with np.errstate(all="ignore"):
            return Course(records[:count], from_start.problem, options, has_all_iterates=file.version >= 3)

    whole = course_of(len(records))
    if from_start.passes(whole.best or next(reversed(answers))[2]):
        return problem, writer(0)
    if whole.best is None:
        if file.version < 3:
            _announce(file.path, "It has no point to go on from, so the run starts again")
        return problem, writer(0)
    for count in sorted({one.resumed_after for one in iterations} - {0}, reverse=True):
        course = course_of(count)
        if course.best and _Rehearsal(course.resumed(problem), options, answers, parallel).passes(whole.best):
            break
    else:
        count, course = len(records), whole
    _announce(file.path, f"Resuming from the {_described(course)}; iterations and evaluations count from there")
    return course.resumed(problem), writer(count)


def _callable_again(answers: Answers, problem: Problem, options: Options) -> list[Evaluation]:
    """The records of calls that this run could make too. Its bounds and limits may be tighter than they were."""
    region, n, objective = problem.region, problem.x0.size, problem.objective
    records = [one for one in answers.evaluations() if np.array_equal(region.clip(one.x[:n]), one.x[:n])]
    if not (options.keep_feasible and objective) or any(one.source is objective for one in problem.constraints):
        return records
    course = Course(answers.evaluations(), problem, options, has_all_iterates=False)
    inside = {point for point, merit in course.merits.items() if not merit.excess}
    labels = {one.label for one in (objective.function, objective.gradient) if one}
    return [one for one in records if one.label not in labels or one.key[2] in inside]


class _Unrecorded(BaseException):
    """No `Exception`, so that the solver cannot take it for a failure of the user's function and go on."""


class _Rehearsal(Observer):
    """A run on the record alone. It is unobserved, so that the observers see one run whichever way that starts."""

    wants_counts = False

    def __init__(self, problem: Problem, options: Options, answers: Answers, parallel: bool) -> None:
        self.problem, self.parallel, self._is_complete = problem, parallel, True
        self._runner = JournalRunner(answers, self, lambda evaluation: None)
        # Any other error will come again in the run itself.
        with contextlib.suppress(_Unrecorded, Exception):
            solve(problem, replace(options), self._runner, self)

    def passes(self, point: bytes) -> bool:
        """Whether it comes to that point, or to its own end."""
        return self._is_complete or point in self._runner.asked_at

    def begin(self, problem: Problem) -> None:
        # Rows that were declared linear have now been read.
        self.problem = problem

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        self._is_complete = False
        raise _Unrecorded

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        self._is_complete = False
        raise _Unrecorded


def _described(course: Course) -> str:
    assert course.best is not None
    excess, objective, _ = course.merits[course.best]
    if course.is_cut_off:
        return f"last iterate recorded, which breaks the present limits by {excess:.8g}"
    if excess:
        return f"least infeasible point recorded, where the violation is {excess:.8g}"
    return f"best feasible point recorded, where the objective is {objective:.10g}"


def _announce(path: str, what_follows: str) -> None:
    # Not a warning: under fsqp.m only stdout reaches the user.
    print(
        f"fsqp: the journal {path} holds other steps than this run takes, as after a change of processor, release, "
        f"options or limits. {what_follows}.",
        file=sys.stdout,
        flush=True,
    )
