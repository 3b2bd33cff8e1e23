"""Nonlinear least squares within bounds, by SciPy's trust-region method, and the tests of where it stops."""

import contextlib
import itertools
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from fsqp._arrays import Array, Mask, all_finite
from fsqp._functions.numbers import describe_call
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse, stored
from fsqp._solver import COMPLEX, FAILED, UndefinedStart, is_marked
from fsqp._toolbox.matrices import scaled
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import STOPPED_MESSAGE, Answer, limit_message
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.fits.residuals import EXACT, ROUGH, Residuals, column_norms, norm
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.table import Outcome

_SOLVED = "A local minimum of the sum of squares was found."
# At a minimum the residuals are at right angles to the columns of J. A cosine c allows a relative gain of c^2.
_COSINE, _ROUGH_COSINE = 1e-5, 3e-3
# Below this ratio of its singular values, J does not tell a minimum from a saddle or a slow valley.
_LOW_RANK = 1e-6
# The runs that test such a point start this far to each side, relative to the variables' lengths.
_ASIDE = 0.03
_ROUNDS, _MOST_TRIALS = 40, 10_000
# If J has a low rank after a variable has grown this many times, the least sum may lie at infinity.
_RUNAWAY = 1e3
# Or after its length has shrunk to this part, as that of a in a exp(b t) does when b is far too large.
_COLLAPSE = 1e-20
# Such a run is given up after this many steps that are no lower than the point.
_DETOURS = 50
# So many variables that have no effect are tried at these parts and multiples of their values.
_IDLE, _SHRINKINGS = 8, np.array([0.7, 0.5, 0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8])


class _Ended(Exception):
    """Leaves SciPy's loop. The arguments are the outcome and its message."""


class _Finished(Exception):
    """Leaves SciPy's loop where it would go on to no purpose."""


class BoundedFit:
    """SciPy stops when a step gains little, which also happens far from a minimum. So each stop is tested."""

    def __init__(self, request: Request, choices: Choices, reporter: Reporter, residuals: Residuals) -> None:
        self._request, self._choices, self._reporter, self._residuals = request, choices, reporter, residuals
        self._lower, self._upper = request.arguments.lower, request.arguments.upper
        self._central, self._error = choices.central, EXACT
        self._steps = self._detours = 0
        # The lowest iterate so far.
        self._x, self._residual = self._start()
        self._jacobian: Matrix = residuals.jacobian(self._x, self._residual, self._central)

    def _start(self) -> tuple[Array, Array]:
        """x0 within the bounds. Where that has no value, as log(x) has none at lb = 0, a point a little inside them."""
        x = np.clip(self._request.arguments.x0, self._lower, self._upper)
        if all_finite(residual := self._residuals(x)):
            return x, residual
        margin = 0.1 * np.minimum(self._upper - self._lower, 1.0)
        inside = np.where(x == self._lower, x + margin, np.where(x == self._upper, x - margin, x))
        if (inside != x).any() and all_finite(other := self._residuals(inside)):
            return inside, other
        kind = "a complex value" if is_marked(residual, COMPLEX).any() else "NaN or Inf"
        text = f"{describe_call('fun', x)} returned {kind}; the residuals at the start must be finite and real"
        if is_marked(residual, FAILED).any():
            raise self._residuals.first_error or UndefinedStart(text, "fun")
        raise ValueError(text)

    def answer(self) -> Answer:
        """Its outcome is `Outcome.UNSOLVED` after a stall that these tests cannot judge."""
        if self._residuals.has_jacobian and self._choices.options.check_gradients:
            self._check_jacobian()
        try:
            self._report()
            outcome, message = self._rounds()
        except _Ended as ended:
            outcome, message = ended.args
        x, values = self._x, self._values()
        values |= {"iterations": self._steps, "funcCount": self._residuals.calls, "stepsize": self._reporter.step_size}
        values |= {"jacobian": as_sparse(self._jacobian), "algorithm": "trust-region reflective"}
        values["bestfeasible"] = Struct(
            x=self._request.arguments.shaped(x),
            **{name: values[name] for name in ("fval", "resnorm", "constrviolation", "firstorderopt")},
        )
        slopes = np.where(self._is_held(), values["gradient"], 0.0)
        multipliers = {"lower": np.maximum(slopes, 0.0), "upper": np.maximum(-slopes, 0.0)}
        return Answer(outcome, message, x, values, multipliers)

    def _rounds(self) -> tuple[Outcome, str]:
        for _ in range(_ROUNDS):
            before = norm(self._residual)
            self._descend(self._x)
            self._settle()
            if self._is_exact():
                return Outcome.SOLVED, _SOLVED
            if self._residuals.has_jacobian and self._has_wrong_jacobian():
                self._request.warn("the Jacobian from fun disagrees with differences, which are used in its place")
                self._residuals.has_jacobian = False
                continue
            if not all_finite(stored(self._jacobian)):
                return Outcome.UNFINISHED, "The slopes of the residuals overflow at x. Try another x0."
            cosine, gain, has_full_rank = self._optimality()
            wanted = max(_COSINE, min(self._choices.options.optimality_tolerance, _ROUGH_COSINE))
            if has_full_rank and gain <= wanted:
                return Outcome.SOLVED, _SOLVED
            is_stalled = norm(self._residual) >= (1 - 1e-6) * before
            if cosine <= wanted and (is_stalled or not has_full_rank):
                if verdict := self._look_aside():
                    return verdict
            elif is_stalled and self._error == ROUGH:
                if gain <= _ROUGH_COSINE and has_full_rank:
                    return Outcome.CLOSE, "x is as close to a minimum as the noise in the residuals allows."
                break
            elif is_stalled and self._central:
                self._error = ROUGH
            self._central = True
        return Outcome.UNSOLVED, ""

    def _descend(self, start: Array) -> None:
        """One run of SciPy's method. Its variables are 1 at the start, which makes its first radius fit x."""
        free = np.flatnonzero(self._lower < self._upper)
        if not free.size or self._is_exact():
            return
        residuals, unit = self._residuals, norm(self._residual)
        lengths = np.maximum(np.abs(start), residuals.lengths(start))[free]
        lengths = np.minimum(lengths, 10 * residuals.lengths(start)[free])
        last, has_begun, self._detours = (self._x, self._residual), False, 0

        def values(z: Array) -> Array:
            nonlocal last
            if not all_finite(z):
                raise _Finished
            x = start.copy()
            x[free] = np.clip(x[free] + lengths * (z - 1), self._lower[free], self._upper[free])
            if not np.array_equal(x, last[0]):
                last = x, residuals(x)
            # SciPy shortens a step to a point that has no value, but would raise an error for such a start.
            if not (has_begun or all_finite(last[1] / unit)):
                raise _Finished
            return last[1] / unit

        def slopes(z: Array) -> Matrix:
            nonlocal has_begun
            values(z)
            has_begun, jacobian = True, self._visit(*last)
            # The squares of the scaled residuals would underflow. The next run scales them anew.
            if norm(last[1]) < 1e-50 * unit:
                raise _Finished
            return scaled(jacobian[:, free], np.full(jacobian.shape[0], 1 / unit), lengths)

        lower, upper = (1 + (bound - start)[free] / lengths for bound in (self._lower, self._upper))
        bounds = lower, np.maximum(upper, np.nextafter(lower, np.inf))
        with contextlib.suppress(_Finished):
            least_squares(
                values, np.ones(free.size), slopes, bounds, ftol=1e-13, xtol=1e-12, gtol=None, max_nfev=_MOST_TRIALS
            )

    def _visit(self, x: Array, residual: Array) -> Matrix:
        """The Jacobian at one of SciPy's iterates. A run that tests a point is shown only where it gets lower."""
        jacobian = self._jacobian
        if not np.array_equal(x, self._x):
            jacobian = self._residuals.jacobian(x, residual, self._central, self._error)
        gain = 1 - norm(residual) / norm(self._residual)
        if gain > 0:
            # SciPy's first point differs from the start by 1e-10 if that is on a bound.
            is_step = (np.abs(x - self._x) > 2e-10 * self._residuals.lengths(x)).any() or gain > 1e-6
            self._x, self._residual, self._jacobian = x, residual, jacobian
            if is_step:
                self._steps += 1
                self._report()
        elif self._residuals.calls >= self._choices.max_evaluations:
            raise _Ended(Outcome.UNFINISHED, limit_message("MaxFunctionEvaluations"))
        else:
            self._detours += 1
        has_slope = all_finite(stored(jacobian)) and (residual @ jacobian).any()
        if self._is_exact() or self._detours > _DETOURS or not has_slope:
            raise _Finished
        return jacobian

    def _report(self) -> None:
        if self._request.observer:
            self._request.observer.feasible(self._x, True)
        if self._reporter.iterate(self._x, self._values()):
            raise _Ended(Outcome.STOPPED, STOPPED_MESSAGE)
        is_counted_out = self._steps >= self._choices.options.max_steps
        if (is_counted_out or self._residuals.calls >= self._choices.max_evaluations) and not self._is_exact():
            raise _Ended(
                Outcome.UNFINISHED, limit_message("MaxIterations" if is_counted_out else "MaxFunctionEvaluations")
            )

    def _values(self) -> dict[str, Any]:
        gradient, resnorm = self._residual @ self._jacobian, float(self._residual @ self._residual)
        return {
            "iteration": self._steps,
            "funccount": self._residuals.calls,
            "resnorm": resnorm,
            "fval": resnorm,
            "residual": self._residual,
            "gradient": gradient,
            "constrviolation": 0.0,
            "firstorderopt": float(np.abs(gradient[~self._is_held()]).max(initial=0.0)),
        }

    def _is_held(self) -> Mask:
        """Which variables are on a bound, or all but, with the slope against it."""
        gradient, x = self._residual @ self._jacobian, self._x
        room = np.where(gradient > 0, x - self._lower, self._upper - x)
        is_near = room * column_norms(self._jacobian) <= 1e-7 * norm(self._residual)
        return (room == 0) | (is_near & (room <= 1e-6 * self._residuals.lengths(x)))

    def _settle(self) -> None:
        """Put x on the bounds that SciPy only comes near, and take an accurate Jacobian there."""
        x, lengths = self._x, self._residuals.lengths(self._x)
        gradient = self._residual @ self._jacobian
        bound = np.where(gradient > 0, self._lower, self._upper)
        on_bounds = np.where((np.abs(bound - x) <= 1e-5 * lengths) & (gradient != 0), bound, x)
        if (on_bounds != x).any() and norm(residual := self._residuals(on_bounds)) <= (1 + 1e-13) * norm(
            self._residual
        ):
            self._x, self._residual = on_bounds, residual
        if self._x is not x or not self._residuals.has_jacobian:
            self._jacobian = self._residuals.jacobian(self._x, self._residual, True, self._error)

    def _rounding(self) -> float:
        """The error that the residuals have because x and the data are rounded."""
        moves = np.maximum(np.abs(self._x), 1e-3 * self._residuals.lengths(self._x))
        return 1e-15 * (norm(abs(self._jacobian) @ moves) + self._residuals.data_size)

    def _is_exact(self) -> bool:
        return norm(self._residual) <= self._rounding() < np.inf

    def _optimality(self) -> tuple[float, float, bool]:
        """The largest cosine of the residuals with a column of J, that with their span, and if J has full rank."""
        free, size = np.flatnonzero(~self._is_held()), norm(self._residual)
        if not free.size:
            return 0.0, 0.0, True
        jacobian, rounding = self._jacobian[:, free], 100 * self._rounding()
        norms = column_norms(jacobian)
        # A variable that changes the residuals by next to nothing is on a plateau.
        is_idle = norms * self._residuals.lengths(self._x)[free] <= 1e-7 * size
        norms[norms == 0] = 1.0
        jacobian = scaled(jacobian, np.ones(self._residual.size), 1 / norms)
        cosine = (np.abs(self._residual @ jacobian)[~is_idle].max(initial=0.0) - rounding) / size
        if is_sparse(jacobian):
            from scipy.sparse.linalg import lsmr

            step, has_full_rank = lsmr(jacobian, self._residual, atol=1e-12, btol=1e-12)[0], True
        else:
            step, _, rank, _ = np.linalg.lstsq(jacobian, self._residual, rcond=_LOW_RANK)
            has_full_rank = rank == free.size
        gain = (norm(jacobian @ step) - rounding) / size
        # Where the residuals can fall to 0 the cosines stay large, and it is the Gauss-Newton step that becomes small.
        if (np.abs(step) / norms <= 1e-10 * self._residuals.lengths(self._x)[free]).all():
            cosine = gain = 0.0
        return cosine, gain, has_full_rank and not is_idle.any()

    def _look_aside(self) -> tuple[Outcome, str] | None:
        """The verdict on a point that J cannot judge, or None if a run from nearby has found a lower one."""
        x, size = self._x, norm(self._residual)
        # Unequal parts, so that the move breaks any symmetry between the variables.
        move = _ASIDE * self._residuals.lengths(x) * np.sin(np.arange(1, x.size + 1) ** 2)
        starts = [
            np.clip(x + sign * step, self._lower, self._upper) for step in (np.abs(move), move) for sign in (1, -1)
        ]
        sizes = [norm(residual) for residual in self._residuals.at(starts)]
        is_idle = column_norms(self._jacobian) * self._residuals.lengths(x) <= 1e-7 * size
        ways_off = {j: self._ways_off_plateau(j) for j in np.flatnonzero(is_idle & (self._lower < self._upper))[:_IDLE]}
        far = [start for found in ways_off.values() for start in found or ()]
        # The sides of a saddle may lead to different minima, so each is tried.
        for chosen in (starts, *([start] for start in far)):
            for start in chosen:
                self._descend(start)
            if norm(self._residual) < (1 - 1e-7) * size:
                return None
        self._settle()
        if all(abs(other - size) <= 1e-12 * size for other in sizes):
            return Outcome.UNFINISHED, "The residuals do not change near x, so no minimum could be confirmed."
        if idle := ", ".join(f"x({j + 1})" for j, found in ways_off.items() if found is not None):
            return Outcome.CLOSE, f"No lower point was found. But {idle} has no effect here, so x may be on a plateau."
        if (self._residuals.lengths(x) < _COLLAPSE * self._residuals.sizes).any():
            return Outcome.UNFINISHED, "The model is so steep at x that no minimum could be confirmed. Try another x0."
        if (np.abs(x) > _RUNAWAY * self._residuals.sizes).any():
            return Outcome.CLOSE, "No lower point was found. But x has grown large, and the data do not determine it."
        return Outcome.SOLVED, _SOLVED

    def _ways_off_plateau(self, j: int) -> list[Array] | None:
        """The nearest points along x(j) at which the residuals change, or None if they grow at once to both sides.

        A rate such as that in exp(-x t) has no effect while it is far too large, and its slope cannot tell the way.
        """
        x, size, aside = self._x, norm(self._residual), _ASIDE * self._residuals.lengths(self._x)[j]

        def moved(value: float) -> Array:
            return np.clip(np.where(np.arange(x.size) == j, value, x), self._lower, self._upper)

        if all(norm(self._residuals(moved(x[j] + step))) > (1 + 1e-7) * size for step in (aside, -aside)):
            return None
        found: list[Array] = []
        start = self._request.arguments.x0[j]
        for values in (x[j] * _SHRINKINGS, x[j] / _SHRINKINGS, [start, x[j] + 1, x[j] - 1]):
            points = (point for point in map(moved, values) if point[j] != x[j])
            changed = (point for point in points if norm(self._residuals(point) - self._residual) > 1e-3 * size)
            found += itertools.islice(changed, 1)
        return found

    def _has_wrong_jacobian(self) -> bool:
        """Whether it disagrees with a difference along one direction. A wrong one would move the minimum."""
        x, lengths = self._x, self._residuals.lengths(self._x)
        direction = lengths * (1.5 + np.sin(np.arange(1, x.size + 1) ** 2))
        for part in (1e-7, 1e-4):
            ahead, behind = (np.clip(x + sign * part * direction, self._lower, self._upper) for sign in (1, -1))
            after, before = self._residuals.at([ahead, behind])
            expected = self._jacobian @ (ahead - behind)
            allowed = 1e-3 * norm(abs(self._jacobian) @ (ahead - behind)) + 100 * self._rounding()
            if not norm(after - before - expected) > allowed + 1e-14 * norm(self._residual):
                return False
        return True

    def _check_jacobian(self) -> None:
        given, found = (
            as_dense(self._jacobian),
            as_dense(self._residuals.differences(self._x, self._residual, central=True)),
        )
        allowed = 1e-5 * np.abs(found).max(axis=0) + 1e-8 * norm(self._residual) / self._residuals.lengths(self._x)
        is_wrong = (np.abs(given - found) > allowed) & (self._lower < self._upper)
        for i, j in np.argwhere(is_wrong):
            raise ValueError(
                f"CheckGradients: J({i + 1}, {j + 1}) from fun is {given[i, j]:.8g} at x0, "
                f"but differences give {found[i, j]:.8g}"
            )
