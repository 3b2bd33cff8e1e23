"""The printed report. Old logs are read by scripts, so the labels and the number format are FFSQP's."""

import math
import sys

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._gateway.layout import Layout
from fsqp._solver import Gradients, Observer, Problem, Result, Snapshot
from fsqp._version import __version__

LABEL_WIDTH = 20
VALUE_WIDTH = 22
_NORM_LABELS = {"d1": "d1norm", "d": "dnorm", "dl": "dlnorm", "dg": "dgnorm", "dtilde": "dtnorm"}


def fortran_number(value: float) -> str:
    """``0.17014017289156E+02``: 14 digits, all behind the point."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if value == 0:
        return "0.00000000000000E+00"
    digits, exponent = f"{abs(value):.13e}".split("e")
    return f"{'-' if value < 0 else ''}0.{digits.replace('.', '')}E{int(exponent) + 1:+03d}"


def write(*lines: str) -> None:
    if sys.stdout is not None:
        sys.stdout.write("".join(f"{line}\n" for line in lines))
        sys.stdout.flush()


def complain(complaint: str) -> None:
    write(f" fsqp: inconsistent input: {complaint}")


def entry(label: str, value: Array | float | int) -> list[str]:
    texts = [str(value)] if isinstance(value, int) else [fortran_number(one) for one in np.ravel(value).tolist()]
    return [f" {'' if k else label:<{LABEL_WIDTH}}{text:>{VALUE_WIDTH}}" for k, text in enumerate(texts)]


class Report(Observer):
    def __init__(self, layout: Layout) -> None:
        self._arguments, self._layout = layout.arguments, layout
        period, self._level = divmod(int(self._arguments.iprint), 10)
        self._period = 10 * period or 1
        self._generated = False
        self.wants_derivatives = self._level == 3

    def begin(self, problem: Problem) -> None:
        write("", f" fsqp {__version__}: feasible sequential quadratic programming", "")

    def feasible(self, x: Array, generated: bool) -> None:
        self._generated = generated

    def iteration(self, snapshot: Snapshot) -> bool:
        if snapshot.steps == 0:
            if self._generated:
                start = " The given initial point is infeasible; a feasible point was generated:"
            else:
                start = " The given initial point is feasible for the inequality and the linear constraints:"
            write(start, *self._point(snapshot.x, snapshot.objectives, self._layout.constraints(snapshot)), "")
        is_shown = self._level >= 2 and (snapshot.steps + 1) % self._period == 0 and not snapshot.is_last
        self.wants_details = is_shown and self._level == 3
        if is_shown:
            write(*self._iteration(snapshot, self._layout.constraints(snapshot)), "")
        return False

    def detail(self, name: str, value: Array | float) -> None:
        lines = entry(name, value)
        if name in _NORM_LABELS:
            lines += entry(_NORM_LABELS[name], norm(np.asarray(value)))
        write(*lines, *([""] if name == "hess" else []))

    def end(self, result: Result, objectives: Array, constraints: Array, message: str) -> None:
        if result.snapshot is None:
            lines = self._point(result.x, objectives, constraints)
        else:
            lines = self._iteration(result.snapshot, constraints)
        write(*lines, *entry("inform", int(result.status)), "", f" {message}", "")

    def _point(self, x: Array, objectives: Array, constraints: Array, window: float | None = None) -> list[str]:
        arguments = self._arguments
        lines = entry("x", x) + entry("objectives", objectives[: arguments.objectives])
        if window is not None and arguments.objectives:
            lines += entry("objective max4", window)
        if arguments.objectives > 1:
            lines += entry("objmax", (np.abs(objectives) if arguments.absolute else objectives).max())
        return lines + entry("constraints", constraints)

    def _iteration(self, snapshot: Snapshot, constraints: Array) -> list[str]:
        arguments = self._arguments
        window = snapshot.window_maximum
        if window is None and arguments.nonmonotone:
            window = snapshot.objective
        lines = entry("iteration", snapshot.steps + 1)
        lines += self._point(snapshot.x, snapshot.objectives, constraints, window)
        if arguments.neqn:
            lines += entry("SNECV", snapshot.violation)
        lines += entry("d0norm", snapshot.step_norm) + entry("ktnorm", snapshot.gradient_norm)
        lines += entry("ncallf", snapshot.counts.objective_calls if arguments.objectives else 0)
        lines += entry("ncallg", snapshot.counts.constraint_calls)
        if self._level == 3 and snapshot.derivatives:
            lines += self._derivatives(snapshot.derivatives)
        return lines

    def _derivatives(self, derivatives: Gradients) -> list[str]:
        lines = []
        for gradient in derivatives.objectives[: self._arguments.objectives]:
            lines += entry("gradf", gradient)
        for gradient in derivatives.constraints:
            lines += entry("gradg", gradient)
        return lines + entry("multipliers", self._layout.multipliers(derivatives.multipliers))
