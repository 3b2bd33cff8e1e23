"""lsqnonlin and lsqcurvefit: SciPy's trust-region method where there are only bounds, and otherwise our solver."""

import contextlib
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from fsqp._arrays import Array, Mask, all_finite, norm
from fsqp._functions.numbers import describe_call
from fsqp._solver import COMPLEX, UndefinedStart, is_marked
from fsqp._toolbox.answer import STOPPED_MESSAGE, Answer, limit_message
from fsqp._toolbox.arguments import shaped
from fsqp._toolbox.choices import Choices
from fsqp._toolbox.engines.nonlinear import minimise
from fsqp._toolbox.engines.residuals import EXACT, ROUGH, Residuals, column_norms
from fsqp._toolbox.matrices import Matrix, dense, is_sparse, scaled, sparse
from fsqp._toolbox.reporter import Reporter
from fsqp._toolbox.request import Request
from fsqp._toolbox.solvers import Outcome
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.task import Task

_SOLVED = "A local minimum of the sum of squares was found."
# At a minimum the residuals are at right angles to the columns of J. A cosine c allows a relative gain of c^2.
_COSINE, _ROUGH_COSINE = 1e-5, 3e-3
# Below this ratio of its singular values, J does not tell a minimum from a saddle or a slow valley.
_LOW_RANK = 1e-6
# The runs that test such a point start this far to each side, relative to the variables' lengths.
_ASIDE = 0.03
_ROUNDS = 12
# Such a run is given up after this many steps that are no lower than the point.
_DETOURS = 50


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments, settings = request.arguments, choices.settings
    residuals = Residuals(request.function("fun"), arguments, choices)
    has_constraints = arguments.b.size or arguments.beq.size or "nonlcon" in request.functions
    # Only our solver knows these options.
    if has_constraints or settings.workers or settings.journal or settings.progress or settings.noise:
        answer = _by_our_solver(request, choices, reporter, residuals)
    else:
        answer = _Fit(request, choices, reporter, residuals).answer()
    if "residual" in answer.values:
        residual, shape = answer.values["residual"], residuals.shape
        is_flat = (len(arguments.shape) < 2 and residual.size in shape) or np.prod(shape) != residual.size
        answer.values["residual"] = shaped(residual, residual.shape if is_flat else shape)
    return answer


def _by_our_solver(
    request: Request, choices: Choices, reporter: Reporter, residuals: Residuals, earlier: Answer | None = None
) -> Answer:
    def translate(x: Array, known: dict[str, Any]) -> dict[str, Any]:
        shown = {"residual": residuals(x)} if reporter.has_watchers else {}
        return known | shown | dict.fromkeys(("resnorm", "fval"), 2 * known["fval"])

    arguments = request.arguments.for_fmincon(request.arguments.x0)
    choices.has_objective_gradient = residuals.has_jacobian
    task = Task(arguments, choices, residuals.as_objective(), request.functions.get("nonlcon"))
    task.resume_at, reporter.translate = earlier.x if earlier else None, translate
    calls = residuals.calls
    answer = minimise(task, request, reporter, earlier)
    values = answer.values
    if values["bestfeasible"]:
        values["bestfeasible"]["resnorm"] = values["bestfeasible"]["fval"] = 2 * values["bestfeasible"]["fval"]
    if np.isfinite(values["fval"]) or not choices.options.keep_feasible:
        residual = residuals(answer.x)
        values |= {"residual": residual} | dict.fromkeys(("resnorm", "fval"), float(residual @ residual))
        if all_finite(residual):
            values["jacobian"] = sparse(residuals.jacobian(answer.x, residual, central=True))
    values["funcCount"] += residuals.calls - calls
    return answer


class _Ended(Exception):
    """Leaves SciPy's loop. The arguments are the outcome and its message."""


class _Converged(Exception):
    """Leaves SciPy's loop where it would go on to no purpose."""


class _Fit:
    """SciPy stops when a step gains little, which also happens far from a minimum. So each stop is tested."""

    def __init__(self, request: Request, choices: Choices, reporter: Reporter, residuals: Residuals) -> None:
        self._request, self._choices, self._reporter, self._residuals = request, choices, reporter, residuals
        self._lower, self._upper = request.arguments.lower, request.arguments.upper
        self._central, self._error = choices.central, EXACT
        self._steps = self._detours = 0
        # The lowest iterate so far.
        self._x = np.clip(request.arguments.x0, self._lower, self._upper)
        self._residual = residuals(self._x)
        if not all_finite(self._residual):
            kind = "a complex value" if is_marked(self._residual, COMPLEX).any() else "NaN or Inf"
            text = (
                f"{describe_call('fun', self._x)} returned {kind}; the residuals at the start must be finite and real"
            )
            raise residuals.first_error or UndefinedStart(text, "fun")
        self._jacobian: Matrix = residuals.jacobian(self._x, self._residual, self._central)

    def answer(self) -> Answer:
        if self._residuals.has_jacobian and self._choices.options.check_gradients:
            self._check_jacobian()
        try:
            self._report()
            outcome, message = self._rounds()
        except _Ended as ended:
            outcome, message = ended.args
        x, values = self._x, self._values()
        values |= {"iterations": self._steps, "funcCount": self._residuals.calls, "stepsize": self._reporter.step_size}
        values |= {"jacobian": sparse(self._jacobian), "algorithm": "trust-region reflective"}
        values["bestfeasible"] = Struct(
            x=self._request.arguments.shaped(x),
            **{name: values[name] for name in ("fval", "resnorm", "constrviolation", "firstorderopt")},
        )
        slopes = np.where(self._is_held(), values["gradient"], 0.0)
        multipliers = {"lower": np.maximum(slopes, 0.0), "upper": np.maximum(-slopes, 0.0)}
        answer = Answer(outcome, message, x, values, multipliers)
        if outcome is Outcome.UNSOLVED:
            # Our solver measures noise, and can tell a kink that is a minimum.
            return _by_our_solver(self._request, self._choices, self._reporter, self._residuals, answer)
        return answer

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
        last, self._detours = (self._x, self._residual), 0

        def values(z: Array) -> Array:
            nonlocal last
            x = start.copy()
            x[free] = np.clip(x[free] + lengths * (z - 1), self._lower[free], self._upper[free])
            if not np.array_equal(x, last[0]):
                last = x, residuals(x)
            return last[1] / unit

        def slopes(z: Array) -> Matrix:
            values(z)
            jacobian = self._visit(*last)
            return scaled(jacobian[:, free], np.full(jacobian.shape[0], 1 / unit), lengths)

        lower, upper = (1 + (bound - start)[free] / lengths for bound in (self._lower, self._upper))
        bounds = lower, np.maximum(upper, np.nextafter(lower, np.inf))
        # SciPy moves a start on a bound a little inside, and raises an error if that has no value.
        if not all_finite(values(np.ones(free.size))):
            return
        with np.errstate(all="ignore"), contextlib.suppress(_Converged):
            least_squares(values, np.ones(free.size), slopes, bounds, ftol=1e-13, xtol=1e-12, gtol=None, max_nfev=10**9)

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
        if self._is_exact() or self._detours > _DETOURS or not (residual @ jacobian).any():
            raise _Converged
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
        return norm(self._residual) <= self._rounding()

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
            np.clip(x + sign * step, self._lower, self._upper) for step in (move, np.abs(move)) for sign in (1, -1)
        ]
        sizes = [norm(residual) for residual in self._residuals.at(starts)]
        if all(abs(other - size) <= 1e-12 * size for other in sizes):
            return (
                Outcome.UNFINISHED,
                "The residuals do not change near x, so no minimum could be confirmed. Try another x0.",
            )
        for start in (starts[np.nanargmin([*sizes, np.inf]) % len(starts)], *starts[:2]):
            self._descend(start)
            if norm(self._residual) < (1 - 1e-7) * size:
                return None
        self._settle()
        is_idle = column_norms(self._jacobian) * self._residuals.lengths(self._x) <= 1e-7 * size
        if idle := [f"x({j + 1})" for j in np.flatnonzero(is_idle & (self._lower < self._upper))]:
            return (
                Outcome.CLOSE,
                f"No lower point was found nearby. But {', '.join(idle)} has no effect here, so x may be on a plateau.",
            )
        return Outcome.SOLVED, _SOLVED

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
        given, found = dense(self._jacobian), dense(self._residuals.differences(self._x, self._residual, central=True))
        allowed = 1e-5 * np.abs(found).max(axis=0) + 1e-8 * norm(self._residual) / self._residuals.lengths(self._x)
        is_wrong = (np.abs(given - found) > allowed) & (self._lower < self._upper)
        for i, j in np.argwhere(is_wrong):
            raise ValueError(
                f"CheckGradients: J({i + 1}, {j + 1}) from fun is {given[i, j]:.8g} at x0, "
                f"but differences give {found[i, j]:.8g}"
            )
