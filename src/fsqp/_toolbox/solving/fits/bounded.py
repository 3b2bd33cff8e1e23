"""Nonlinear least squares within bounds, by SciPy's trust-region method, and the tests of where it stops."""

import contextlib
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from fsqp._arrays import Array, Mask, all_finite
from fsqp._functions.numbers import describe_call
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse, stored
from fsqp._numerics.qp.factors import kkt_solver, least_curvature_exceeds
from fsqp._run.entry import Session
from fsqp._run.history import Record
from fsqp._solver import COMPLEX, FAILED, BudgetSpent, UndefinedStart, is_marked
from fsqp._toolbox.matrices import scaled
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import STOPPED_MESSAGE, Answer, limit_message
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.fits import plateaus
from fsqp._toolbox.solving.fits.residuals import (
    EXACT,
    FEW_VARIABLES,
    MOST_DENSE_VARIABLES,
    ROUGH,
    Residuals,
    column_norms,
    norm,
)
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.table import Outcome

_SOLVED = "A local minimum of the sum of squares was found."
# At a minimum the residuals are at right angles to the columns of J. A cosine c allows a relative gain of c^2.
_COSINE, _ROUGH_COSINE = 1e-5, 3e-3
# Below this ratio of its singular values, J does not tell a minimum from a saddle or a slow valley.
_LOW_RANK = 1e-6
_ROUNDS, _MOST_TRIALS = 40, 10_000
# If J has a low rank after a variable has grown this many times, the least sum may lie at infinity.
_RUNAWAY = 1e3
# Or after its length has shrunk to this part, as that of a in a exp(b t) does when b is far too large.
_COLLAPSE = 1e-20
# Such a run is given up after this many steps that are no lower than the point.
_DETOURS = 50
# A variable that changes by this factor in so many steps, and again in the next as many, follows a curved valley, as a
# does in a exp(b t) with t far from 0. In its logarithm that valley is straight.
_DRIFT, _DRIFT_STEPS = 1.3, 20
# With more entries than this in J'J, the rank of a sparse J is left unknown.
_MOST_PRODUCTS = 50_000_000


class _Ended(Exception):
    """Leaves SciPy's loop. The arguments are the outcome and its message."""


class _Finished(Exception):
    """Leaves SciPy's loop where it would go on to no purpose."""


class BoundedFit:
    """SciPy stops when a step gains little, which also happens far from a minimum. So each stop is tested."""

    def __init__(
        self, request: Request, choices: Choices, reporter: Reporter, residuals: Residuals, session: Session
    ) -> None:
        self._request, self._choices, self._reporter, self._residuals = request, choices, reporter, residuals
        self._lower, self._upper = request.arguments.lower, request.arguments.upper
        self._central, self._error = choices.central, EXACT
        self._steps, self._detours, self._session = 0, 0, session
        # The lowest iterate so far.
        self._x, self._residual = self._start()
        # It stays empty if the budget ends before the first Jacobian.
        self._jacobian: Matrix = np.empty(0)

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
            raise UndefinedStart(text, "fun")
        raise ValueError(text)

    def answer(self) -> Answer:
        """Its outcome is `Outcome.UNSOLVED` after a stall that these tests cannot judge."""
        try:
            self._jacobian = self._residuals.jacobian(self._x, self._residual, self._central)
            if self._residuals.has_jacobian and self._choices.options.check_gradients:
                self._check_jacobian()
            self._report()
            outcome, message = self._rounds()
        except _Ended as ended:
            outcome, message = ended.args
        except BudgetSpent as spent:
            outcome, message = Outcome.UNFINISHED, str(spent)
            if not self._jacobian.shape[0]:
                self._jacobian = as_sparse(np.full((self._residual.size, 1), np.nan))
                self._jacobian.resize((self._residual.size, self._x.size))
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
            if self._residuals.completes_pattern(self._x, self._residual):
                self._jacobian = self._residuals.jacobian(self._x, self._residual, True, self._error)
                continue
            if self._residuals.has_jacobian and self._residuals.contradicts(self._x, self._residual, self._jacobian):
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
        """Runs of SciPy's method, until one ends for another reason than a variable's drift."""
        is_drifting = self._run(start, np.zeros(start.size, bool))
        while is_drifting.any():
            self._run(self._x, is_drifting)
            is_drifting = self._run(self._x, np.zeros(start.size, bool))

    def _run(self, start: Array, is_logarithmic: Mask) -> Mask:
        """Return the variables whose drift has ended it. SciPy's variables start at 1, so its first radius fits x."""
        free, is_drifting = np.flatnonzero(self._lower < self._upper), np.zeros(start.size, bool)
        if not free.size or self._is_exact():
            return is_drifting
        residuals, unit, origin, is_log = self._residuals, norm(self._residual), start[free], is_logarithmic[free]
        lengths = np.maximum(np.abs(start), residuals.lengths(start))[free]
        lengths = np.minimum(lengths, 10 * residuals.lengths(start)[free])
        last, self._detours = (self._x, self._residual), 0
        path: list[Array] = []
        # SciPy's iterative steps need two variables, and are rougher than its exact ones.
        is_dense = free.size <= (FEW_VARIABLES if is_sparse(self._jacobian) else MOST_DENSE_VARIABLES)

        def values(z: Array) -> Array:
            nonlocal last
            if not all_finite(z):
                raise _Finished
            x = start.copy()
            x[free] = np.where(is_log, origin * np.exp(z - 1), origin + lengths * (z - 1))
            if not np.array_equal(x := np.clip(x, self._lower, self._upper), last[0]):
                last = x, residuals(x) if all_finite(x) else last[1] * np.nan
            # SciPy shortens a step to a point that has no value, but would raise an error for such a start.
            if not (path or all_finite(last[1] / unit)):
                raise _Finished
            return last[1] / unit

        def slopes(z: Array) -> Matrix:
            values(z)
            x, jacobian = last[0], self._visit(*last)
            path[:] = [*path[-2 * _DRIFT_STEPS :], x]
            if len(path) > 2 * _DRIFT_STEPS and x is self._x and not is_log.any():
                changes = np.log([x / path[_DRIFT_STEPS], path[_DRIFT_STEPS] / path[0]])
                is_drifting[:] = (changes.min(axis=0) > np.log(_DRIFT)) | (changes.max(axis=0) < -np.log(_DRIFT))
                is_drifting[:] &= np.isfinite(changes).all(axis=0)
            # The squares of the scaled residuals would underflow. The next run scales them anew.
            if norm(last[1]) < 1e-50 * unit or is_drifting.any():
                raise _Finished
            jacobian = scaled(
                jacobian[:, free], np.full(jacobian.shape[0], 1 / unit), np.where(is_log, x[free], lengths)
            )
            return as_dense(jacobian) if is_dense else jacobian

        limits = np.array([self._lower[free], self._upper[free]])
        logarithms = np.sort(np.log(np.maximum(limits / origin, 0.0)), axis=0)
        lower, upper = 1 + np.where(is_log, logarithms, (limits - origin) / lengths)
        bounds, solver = (lower, np.maximum(upper, np.nextafter(lower, np.inf))), "exact" if is_dense else "lsmr"
        settings = {"ftol": 1e-13, "xtol": 1e-12, "gtol": None, "max_nfev": _MOST_TRIALS, "tr_solver": solver}
        with contextlib.suppress(_Finished):
            least_squares(values, np.ones(free.size), slopes, bounds, **settings)
        return is_drifting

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
        else:
            self._detours += 1
        has_slope = all_finite(stored(jacobian)) and (residual @ jacobian).any()
        if self._is_exact() or self._detours > _DETOURS or not has_slope:
            raise _Finished
        return jacobian

    def _report(self) -> None:
        if self._request.observer:
            self._request.observer.feasible(self._x, True)
        values, session = self._values(), self._session
        wants_stop = self._reporter.iterate(self._x, values)
        session.history.append(
            Record(self._x, values["resnorm"], self._reporter.step_size, values["firstorderopt"], 0.0)
        )
        if session.progress:
            session.progress.show(self._steps, values["resnorm"], self._reporter.step_size, self._residuals.calls)
        if wants_stop:
            raise _Ended(Outcome.STOPPED, STOPPED_MESSAGE)
        if self._steps >= self._choices.options.max_steps and not self._is_exact():
            raise _Ended(Outcome.UNFINISHED, limit_message("MaxIterations"))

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

    def _is_exact(self) -> bool:
        return norm(self._residual) <= self._residuals.rounding(self._x, self._jacobian) < np.inf

    def _optimality(self) -> tuple[float, float, bool]:
        """The largest cosine of the residuals with a column of J, that with their span, and if J has full rank."""
        free, size = np.flatnonzero(~self._is_held()), norm(self._residual)
        if not free.size:
            return 0.0, 0.0, True
        jacobian, rounding = self._jacobian[:, free], 100 * self._residuals.rounding(self._x, self._jacobian)
        norms = column_norms(jacobian)
        is_idle = plateaus.without_effect(self._residuals, self._x, self._residual, self._jacobian)[free]
        norms[norms == 0] = 1.0
        jacobian = scaled(jacobian, np.ones(self._residual.size), 1 / norms)
        cosine = (np.abs(self._residual @ jacobian)[~is_idle].max(initial=0.0) - rounding) / size
        step, has_full_rank = _gauss_newton_step(jacobian, self._residual)
        gain = (norm(jacobian @ step) - rounding) / size
        # Where the residuals can fall to 0 the cosines stay large, and it is the Gauss-Newton step that becomes small.
        if (np.abs(step) / norms <= 1e-10 * self._residuals.lengths(self._x)[free]).all():
            cosine = gain = 0.0
        return cosine, gain, has_full_rank and not is_idle.any()

    def _look_aside(self) -> tuple[Outcome, str] | None:
        """The verdict on a point that J cannot judge, or None if a run from nearby has found a lower one."""
        x, size = self._x, norm(self._residual)
        # Unequal parts, so that the move breaks any symmetry between the variables.
        move = plateaus.ASIDE * self._residuals.lengths(x) * np.sin(np.arange(1, x.size + 1) ** 2)
        starts = [
            np.clip(x + sign * step, self._lower, self._upper) for step in (np.abs(move), move) for sign in (1, -1)
        ]
        sizes = [norm(residual) for residual in self._residuals.probed(starts)]
        ways_off = plateaus.ways_off(self._residuals, x, self._residual, self._jacobian)
        far = [start for found in ways_off.values() for start in found]
        starts = [start for start, other in zip(starts, sizes, strict=True) if np.isfinite(other)]
        # The sides of a saddle may lead to different minima, so each is tried.
        for chosen in (starts, *([start] for start in far)):
            for start in chosen:
                self._descend(start)
            if norm(self._residual) < (1 - 1e-7) * size:
                return None
        self._settle()
        if all(abs(other - size) <= 1e-12 * size for other in sizes):
            return Outcome.UNFINISHED, "The residuals do not change near x, so no minimum could be confirmed."
        if ways_off:
            return Outcome.CLOSE, plateaus.plateau_message(list(ways_off))
        if (self._residuals.lengths(x) < _COLLAPSE * self._residuals.sizes).any():
            return Outcome.UNFINISHED, "The model is so steep at x that no minimum could be confirmed. Try another x0."
        if (np.abs(x) > _RUNAWAY * self._residuals.sizes).any():
            return Outcome.CLOSE, "No lower point was found. But x has grown large, and the data do not determine it."
        return Outcome.SOLVED, _SOLVED

    def _check_jacobian(self) -> None:
        if entry := self._residuals.wrong_entry(self._x, self._residual):
            raise ValueError(
                f"CheckGradients: J({entry.row + 1}, {entry.column + 1}) from fun is {entry.stated:.8g} at x0, "
                f"but differences give {entry.differenced:.8g}"
            )


def _gauss_newton_step(jacobian: Matrix, residual: Array) -> tuple[Array, bool]:
    """For a Jacobian with unit columns. It comes with whether that is known to have full rank."""
    n = jacobian.shape[1]
    if n <= (FEW_VARIABLES if is_sparse(jacobian) else MOST_DENSE_VARIABLES):
        step, _, rank, _ = np.linalg.lstsq(as_dense(jacobian), residual, rcond=_LOW_RANK)
        return np.asarray(step, float), bool(rank == n)
    if not is_sparse(jacobian) or min(np.sum(np.diff(jacobian.indptr) ** 2.0), n * n) <= _MOST_PRODUCTS:
        normal = jacobian.T @ jacobian
        normal = as_sparse(normal) if is_sparse(normal) else normal
        if least_curvature_exceeds(normal, _LOW_RANK**2):
            return kkt_solver(normal, jacobian[:0], 1e-3 * _LOW_RANK**2)(residual @ jacobian), True
    from scipy.sparse.linalg import lsmr

    return lsmr(jacobian, residual, atol=1e-12, btol=1e-12)[0], False
