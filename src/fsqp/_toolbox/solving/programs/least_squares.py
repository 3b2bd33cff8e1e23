"""lsqlin. C'C would square the condition of the problem, so the engines get C in other forms."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from fsqp._arrays import EPS, Array, all_finite
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse, nonzeros, stacked
from fsqp._solver import size_complaint
from fsqp._toolbox.matrices import require_size, row_maxima
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs import convex
from fsqp._toolbox.solving.programs.direct import answer_of, in_one_step, limits_of
from fsqp._toolbox.solving.programs.interruption import interruptibly, is_small
from fsqp._toolbox.solving.programs.program import Limits, Point, Program, Sums
from fsqp._toolbox.solving.programs.refinement import minimum
from fsqp._toolbox.solving.programs.scaling import Scaling, equilibrated, inverse_power
from fsqp._toolbox.table import Outcome

# Up to this many entries a sparse problem is treated as a dense one, which is more accurate.
_SMALL = 200_000
# Gives a C of low rank an inverse, relative to the sizes of its columns. The last step does without it.
_RIDGE = 1e-9
# Beyond this condition, rounding hides from the gradient which bounds should be active.
_ILL_CONDITIONED = 1e5
_UNDECIDED = (
    "x is so large that the residuals, and the room in a row of A, are only rounding, so double precision cannot "
    "confirm a minimum. Subtract a large offset from the variables, or change their units."
)


@dataclass(frozen=True)
class _Fit(Program):
    """Minimise |Cx - d|^2 / 2. H holds only the diagonal of C'C, which is all that the scaling reads."""

    C: Matrix
    d: Array

    @cached_property
    def _sums(self) -> Sums:
        return Sums(self.C)

    def gradient(self, x: Array) -> Array:
        return (self.C @ x - self.d) @ self.C

    def gradient_rounding(self, x: Array) -> Array:
        return self._sums.rounding(x, self.d) @ self._sums.sizes

    def value(self, x: Array) -> float:
        return float(np.sum((self.C @ x - self.d) ** 2)) / 2

    def is_lost_in_rounding(self, x: Array) -> bool:
        """Whether rounding hides both the residuals and whether an inequality holds, so that any resnorm may be true.

        An exact fit that touches a limit looks the same at any scale. Only the user's units tell the two apart, so the
        residuals' rounding must also exceed 1.
        """
        rounding, count = self._sums.rounding(x, self.d), self.inequalities
        is_unclear = np.abs(self.excess(x)) < self.row_sums.rounding(x, self.right)
        is_noise = rounding.max(initial=0.0) > 1 and (np.abs(self.C @ x - self.d) <= rounding).all()
        return bool(is_noise and is_unclear[:count].any())

    def centred_at(self, x: Array) -> Self:
        return replace(super().centred_at(x), d=self.d - self.C @ x)


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments = request.arguments
    C, d = arguments.rows("C", "d")
    if not all_finite(d):
        raise ValueError("d must be finite")
    plain, squares = Program.of(arguments, None, -(d @ C)), np.ones(d.size) @ (C * C)
    is_tiny = arguments.n * (arguments.n + d.size + plain.right.size) <= _SMALL
    # The dense forms hold matrices of n by n.
    if is_tiny or not (is_sparse(C) or size_complaint(arguments.n, plain.right.size)):
        C, H, rows = as_dense(C), np.diag(squares), as_dense(plain.rows)
    else:
        from scipy.sparse import diags_array

        require_size("C", [C])
        C, H, rows = as_sparse(C), diags_array(squares, format="csr"), plain.rows
    fit = _Fit(H, plain.f, rows, plain.right, plain.inequalities, plain.lower, plain.upper, C, d)

    def find() -> Answer:
        tolerance = max(choices.options.equality_tolerance, 1e-12)
        job = partial(minimum, fit, _candidates, limits_of(choices), tolerance, may_be_unbounded=False)
        finding = interruptibly(job, is_small(fit) and nonzeros(C) <= _SMALL)
        if finding.outcome.is_positive and fit.is_lost_in_rounding(finding.point.x):
            finding = finding._replace(outcome=Outcome.UNFINISHED, message=_UNDECIDED)
        residual = C @ finding.point.x - d
        return answer_of(finding, arguments, fit, resnorm=float(residual @ residual), residual=residual)

    return in_one_step(find, request, reporter)


def _candidates(fit: Program, units: Scaling, size: float | None, limits: Limits) -> Iterator[Point | None]:
    """An `Engine`. Each form of the problem has other variables, and so finds its own scaling."""
    assert isinstance(fit, _Fit)
    C, d = fit.C, fit.d
    if is_sparse(C):
        yield from _with_residuals(C, d, fit, limits)
        return
    if not fit.right.size:
        yield from _within_bounds(C, d, fit, limits.iterations)
    for form in (_rotated, _with_residuals):
        for point in form(C, d, fit, limits):
            yield point and _on_active_set(C, d, fit, point)
            if point and form is _with_residuals:
                yield point


def _within_bounds(C: Array, d: Array, program: Program, steps: int) -> Iterator[Point]:
    """SciPy's bounded least squares, for an ill-conditioned C. It is slower, but finds the right active bounds."""
    has_bounds = np.isfinite([program.lower, program.upper]).any() and (program.lower < program.upper).all()
    norms = np.linalg.norm(C, axis=0)
    if not (has_bounds and steps and norms.all() and _ILL_CONDITIONED < np.linalg.cond(C / norms) < 1 / EPS):
        return
    from scipy.optimize import lsq_linear

    bounds = program.lower * norms, program.upper * norms
    found = lsq_linear(C / norms, d, bounds, "bvls", tol=EPS**2, max_iter=min(steps, 10 * norms.size))
    x = np.select([found.active_mask < 0, found.active_mask > 0], [program.lower, program.upper], found.x / norms)
    yield program.cleaned(Point(x, program.right, found.nit, "BVLS"))


def _rotated(C: Array, d: Array, program: Program, limits: Limits) -> Iterator[Point | None]:
    """With C = QR and z = Rx, the objective is the distance of z from Q'd. The bounds become rows."""
    n, norms = C.shape[1], np.linalg.norm(C, axis=0)
    norms[norms == 0] = 1.0
    factor: Matrix = np.linalg.qr(np.block([[C / norms, d[:, None]], [_RIDGE * np.eye(n), np.zeros((n, 1))]]), mode="r")
    inverse = np.linalg.inv(factor[:n, :n]) / norms[:, None]
    low, high = np.flatnonzero(np.isfinite(program.lower)), np.flatnonzero(np.isfinite(program.upper))
    rows = np.concatenate((-inverse[low], inverse[high], program.rows @ inverse))
    right, count = np.concatenate((-program.lower[low], program.upper[high], program.right)), low.size + high.size
    free = np.full(n, np.inf)
    rotated = Program(np.eye(n), -factor[:n, n], rows, right, count + program.inequalities, -free, free)
    unconstrained = [Point(factor[:n, n], right, 0, "QR"), None]
    for point in convex.candidates(rotated, equilibrated(rotated), None, limits) if right.size else unconstrained:
        if point is None:
            yield None
            continue
        x = inverse @ point.x
        at_lower, at_upper = low[point.y[: low.size] > 0], high[point.y[low.size : count] > 0]
        x[at_lower], x[at_upper] = program.lower[at_lower], program.upper[at_upper]
        yield program.cleaned(point._replace(x=x, y=point.y[count:]))


def _with_residuals(C: Matrix, d: Array, program: Program, limits: Limits) -> Iterator[Point | None]:
    """Minimise r'r/2 with the further rows Cx - r = d. This form is as sparse as C is."""
    from scipy.sparse import block_diag, csr_array, eye_array, hstack

    (m, n), count = C.shape, program.right.size
    # The columns of C get the same size, since the engines' scaling would read that of x from its rows only.
    sizes = 1 / inverse_power(row_maxima(C.T))
    rows = stacked(
        [
            hstack([as_sparse(program.rows / sizes), csr_array((count, m))]),
            hstack([as_sparse(C / sizes), -eye_array(m)]),
        ]
    )
    H, free = block_diag([csr_array((n, n)), eye_array(m)], format="csr"), np.full(m, np.inf)
    lower, upper = np.concatenate((program.lower * sizes, -free)), np.concatenate((program.upper * sizes, free))
    lifted = Program(H, np.zeros(n + m), rows, np.concatenate((program.right, d)), program.inequalities, lower, upper)
    for point in convex.candidates(lifted, equilibrated(lifted), None, limits):
        yield point and program.cleaned(point._replace(x=point.x[:n] / sizes, y=point.y[:count]))


def _on_active_set(C: Array, d: Array, program: Program, point: Point) -> Point:
    """The least squares with the point's active constraints as equalities, by orthogonal factors."""
    x, y = point.x.copy(), np.zeros(point.y.size)
    free = np.flatnonzero((program.lower < x) & (x < program.upper))
    active = np.flatnonzero(program.is_equality | (point.y > 0))
    if not free.size:
        return point
    norms = np.linalg.norm(C[:, free], axis=0)
    norms[norms == 0] = 1.0
    rows = program.rows[active][:, free] / norms
    lengths = np.linalg.norm(rows, axis=1)
    lengths[lengths == 0] = 1.0
    left, singular, basis = np.linalg.svd(rows / lengths[:, None])
    rank = int((singular > free.size * EPS).sum())
    inverse, null = (basis[:rank].T / singular[:rank]) @ left[:, :rank].T / lengths, basis[rank:].T
    # The second round takes out the rounding of the first.
    for _ in range(2):
        x[free] += inverse @ (program.right - program.rows @ x)[active] / norms
        if null.size:
            x[free] += null @ np.linalg.lstsq(C[:, free] / norms @ null, d - C @ x)[0] / norms
    y[active] = point.y[active]
    y[active] -= (((C @ x - d) @ C + y @ program.rows)[free] / norms) @ inverse
    return program.cleaned(point._replace(x=x, y=y))
