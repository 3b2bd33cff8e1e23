"""The residuals of a fit and their Jacobian, by the solver's evaluator, differences, patterns and checks.

Only the scales are the fit's own: a variable's length is the move that changes the residuals by their size.
"""

import math
from dataclasses import replace

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask, all_finite
from fsqp._matrices import Matrix, as_dense, is_sparse, nonzeros, stored, times_columns, with_entries
from fsqp._numerics.derivatives.differences import Steps
from fsqp._numerics.derivatives.gradient_check import WrongEntry, find_wrong_entry, wrong_entry_along
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.derivatives.sparse.differences import sparse_differences
from fsqp._numerics.evaluation.evaluator import Evaluator, evaluate_probes, forgiving
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._solver import Region, Runner, Source, nonzeros_complaint, size_complaint, sparse_size_complaint
from fsqp._toolbox.matrices import entry_count, row_maxima, scaled, size_text
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.solving.fits.model import Model

# The relative error that differences assume of a function that is exact to rounding, and of one that may not be.
EXACT, ROUGH = EPS, 1e-9
# A dense Jacobian allows exact steps in the trust region. Up to the first number of variables every one is made dense,
# and up to the second one that the user has not called sparse. Its factorisation then takes a second.
FEW_VARIABLES, MOST_DENSE_VARIABLES = 100, 1000
_SAMPLED = 5


class _FitRegion(ScaledRegion):
    def __init__(self, arguments: Arguments, sizes: Array) -> None:
        super().__init__(Region(arguments.lower, arguments.upper))
        self.sizes, self.reach = sizes, np.full(sizes.size, np.inf)

    def scales(self, x: Array) -> Array:
        """A variable far from 0 may act over a much shorter length than its size."""
        return np.clip(self.reach, 1e-7 * np.abs(x) + TINY, np.maximum(np.abs(x), self.sizes))


class Residuals:
    def __init__(self, model: Model, source: Source, runner: Runner, arguments: Arguments, choices: Choices) -> None:
        self.lower, self.upper, self.x0 = arguments.lower, arguments.upper, arguments.x0
        # The sizes of the variables at the start.
        self.sizes = np.where(self.x0 == 0, 1.0, np.abs(self.x0)) if choices.typical is None else choices.typical
        self._region, self._pattern = _FitRegion(arguments, self.sizes), model.pattern
        self._evaluator = Evaluator(replace(source, pattern=model.pattern), runner, self._region)
        self._evaluator.size_complaint = sparse_size_complaint
        self._derivatives = Derivatives(self._region, choices.options.least_difference_step)
        self.has_jacobian = source.gradient is not None
        self.data_size = 0.0 if model.data is None else norm(model.data.ravel())
        self._largest = 0.0

    def __call__(self, x: Array) -> Array:
        return self._evaluator.values(x)

    def probed(self, points: list[Array]) -> Array:
        """For points that only check an answer. Where the function fails, the residuals are NaN."""
        return forgiving(evaluate_probes)(np.array(points), [self._evaluator])[0]

    @property
    def calls(self) -> int:
        return self._evaluator.tally.calls + self._evaluator.tally.probe_calls

    def lengths(self, x: Array) -> Array:
        """What a move in each variable is relative to."""
        return self._region.scales(x)

    def rounding(self, x: Array, jacobian: Matrix) -> float:
        """The error that the residuals have because x and the data are rounded."""
        return 1e-15 * (norm(abs(jacobian) @ np.maximum(np.abs(x), 1e-3 * self.lengths(x))) + self.data_size)

    def jacobian(self, x: Array, residual: Array, central: bool, error: float = EXACT) -> Matrix:
        jacobian = self._evaluator.gradients(x) if self.has_jacobian else None
        # A given one may not be finite at the edge of a square root's domain.
        if jacobian is None or not all_finite(stored(jacobian)):
            jacobian = self._differences(self._site(x, residual), central, error)
        size = norm(residual) + self.data_size
        self._largest = max(self._largest, size)
        # Residuals near 0 are differences of larger terms. A poor start may have had far larger ones than those.
        terms = max(size, min(self._largest, norm(abs(jacobian) @ np.abs(x))), 1e-4 * min(self._largest, 1.0))
        if terms:
            with np.errstate(divide="ignore", over="ignore"):
                self._region.reach = (size if self.data_size else terms) / column_norms(jacobian)
        is_full = is_sparse(jacobian) and 2 * nonzeros(jacobian) > entry_count(jacobian)
        is_small = x.size <= FEW_VARIABLES and not size_complaint(x.size, residual.size)
        return as_dense(jacobian) if is_small or is_full else jacobian

    def completes_pattern(self, x: Array, residual: Array) -> bool:
        """Whether a search at x finds entries that were too small for the check of each Jacobian."""
        return not self.has_jacobian and self._derivatives.patterns.complete(self._site(x, residual))

    def wrong_entry(self, x: Array, residual: Array) -> WrongEntry | None:
        is_large = x.size > MOST_DENSE_VARIABLES or bool(size_complaint(x.size, residual.size))
        return find_wrong_entry(self._derivatives, self._site(x, residual), is_large)

    def contradicts(self, x: Array, residual: Array, jacobian: Matrix) -> bool:
        """Whether differences of two lengths both show an error in the Jacobian that would move the minimum."""
        for length in (1e-7, 1e-4):
            move = self._region.generic_move(x, 0, length)
            errors = 1e-3 * np.mean(abs(jacobian) @ np.abs(move)) + 100 * self.rounding(x, jacobian)
            if not wrong_entry_along(self._site(x, residual), self._evaluator, jacobian, move, errors):
                return False
        return True

    def _site(self, x: Array, residual: Array) -> Site:
        shape = residual.size, x.size
        if self._pattern is not None and self._pattern.shape != shape:
            raise ValueError(f"JacobPattern must be {size_text(shape)}, but it is {size_text(self._pattern.shape)}")
        rows = Rows.of_objective(self._evaluator, absolute=False), Rows.of_constraints([], [])[0]
        return Site(x, {self._evaluator: residual}, *rows, inequalities=0, guard=None)

    def _differences(self, site: Site, central: bool, error: float) -> Matrix:
        """A value's error is about ``error`` times its size."""
        differences, (residual,) = self._derivatives.differences, site.bases.values()
        lengths = differences.lengths(site.x) * (error / EPS) ** (1 / 2)
        steps = differences.lengths(site.x, central=True) * (error / EPS) ** (1 / 3) if central else lengths
        longest = np.maximum(steps, 1e-3 * np.maximum(self.lengths(site.x), 1.0))

        def difference() -> dict[Evaluator, Matrix]:
            is_wanted, jacobian = self.lower < self.upper, None
            # A step that is lost in rounding says nothing, as for a start of 1e-12 or a function in single precision.
            for factor in (1.0, 1e4, 1e8, 1e12):
                forward, tried = np.minimum(factor * lengths, longest), np.minimum(factor * steps, longest)
                columns = self._columns(site, Steps(forward, tried if central else None), is_wanted)
                jacobian = (
                    columns if jacobian is None else times_columns(jacobian, np.where(is_wanted, 0.0, 1.0)) + columns
                )
                is_lost = row_maxima(jacobian.T) * tried <= 100 * EPS * np.abs(residual).max()
                if not ((is_wanted := is_wanted & is_lost & (tried < longest)).any() and residual.any()):
                    break
            return {self._evaluator: jacobian}

        if not self._largest and self._pattern is None and size_complaint(site.x.size, residual.size):
            self._require_sparse(site.x, residual)
        return self._derivatives.patterns.checked(site, site.bases, difference, lambda: lengths)[self._evaluator]

    def _require_sparse(self, x: Array, residual: Array) -> None:
        """A few columns tell at once whether the whole Jacobian would be too large."""
        move, columns = self._region.generic_move(x, 0, 1e-3), np.linspace(0, x.size - 1, _SAMPLED).astype(int)
        changes = np.abs(self.probed([x + move * (np.arange(x.size) == j) for j in columns]) - residual)
        count = int(np.median((changes > 0).sum(axis=1))) * x.size
        if complaint := nonzeros_complaint(count, (residual.size, x.size)):
            advice = "Fit fewer variables, or make each residual depend on fewer. If fun is noisy, give JacobPattern"
            raise ValueError(f"the Jacobian of fun: about {complaint}. {advice}")

    def _columns(self, site: Site, steps: Steps, is_wanted: Mask) -> Matrix:
        """The other columns are 0, and so is one for which no probe had a value."""
        (x, bases, *_), evaluator, patterns = site, self._evaluator, self._derivatives.patterns
        most = MOST_DENSE_VARIABLES if self._pattern is None else FEW_VARIABLES
        if x.size <= most and not size_complaint(x.size, bases[evaluator].size):
            chosen = None if is_wanted.all() else np.flatnonzero(is_wanted).tolist()
            columns = self._derivatives.differences.gradients(x, bases, steps, site.probe, chosen)[evaluator]
            return np.where(np.isnan(columns), 0.0, columns)
        around = patterns.around(x, evaluator, bases[evaluator], site.probe)
        columns = sparse_differences(around, patterns.colouring(evaluator), steps.forward, steps.central, is_wanted)[0]
        return with_entries(columns, np.where(np.isnan(columns.data), 0.0, columns.data))


def norm(vector: Array) -> float:
    """A poor start for exp(x t) easily gives residuals whose squares overflow."""
    largest = float(np.abs(vector).max(initial=0.0))
    return largest * float(np.linalg.norm(vector / largest)) if 0 < largest < math.inf else largest


def column_norms(matrix: Matrix) -> Array:
    largest, ones = np.maximum(row_maxima(matrix.T), TINY), np.ones(matrix.shape[0])
    unit = scaled(matrix, ones, 1 / largest)
    return largest * np.sqrt(ones @ (unit * unit))
