"""Gradients for the interior step: sparse, and never held as a dense table."""

import numpy as np
from scipy import sparse

from fsqp._arrays import Array, Mask, all_finite
from fsqp._matrices import Matrix, as_sparse, nonzeros, stacked, with_entries
from fsqp._numerics.derivatives.differences import Differences, Steps
from fsqp._numerics.derivatives.noise import HARMLESS
from fsqp._numerics.derivatives.noise_lines import USUAL_LENGTH
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.derivatives.scale_measurement import Probed
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.derivatives.sparse.differences import sparse_differences
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe
from fsqp._numerics.interface.limits import nonzeros_complaint

# The noise is measured at so many first points. A start is often a round one, where a function shows none.
FIRST_POINTS = 2
# Once noise is known, its line is this many times the worst relative error. Along a longer one, the values of a linear
# row could grow far beyond those at the iterate, and their errors with them.
SHORT_LINE = 30.0
# An interior iterate has some room to every side. Where both probes of a variable are infeasible or have no value,
# they are tried again at these parts of their length.
SHORTER_STEPS = (1 / 16, 1 / 256)


class SparseDifferences(Differences):
    """The same steps and stencils, with tables that are sparse whether or not a pattern is known."""

    def zeros(self, rows: int) -> Matrix:
        return sparse.csr_array((rows, self.region.lower.size))

    def updated(self, table: Matrix, new: Matrix, variables: Mask) -> Matrix:
        if variables.all():
            return new
        is_new = variables & ~_lacking(new)
        return _columns_of(table, ~is_new) + _columns_of(new, is_new)

    def gradients(
        self,
        x: Array,
        bases: dict[Evaluator, Array],
        steps: Steps,
        probe: Probe,
        variables: list[int] | None = None,
        curvatures: dict[Evaluator, Matrix] | None = None,
    ) -> dict[Evaluator, Matrix]:
        chosen = np.ones(x.size, dtype=bool) if variables is None else np.isin(np.arange(x.size), variables)
        found = {}
        for evaluator, base in bases.items():
            around, colouring = self._patterns.around(x, evaluator, base, probe), self._patterns.colouring(evaluator)
            slopes, seconds = sparse_differences(around, colouring, steps.forward, steps.central, chosen)
            for part in SHORTER_STEPS:
                if all_finite(slopes.data):
                    break
                is_lacking = _lacking(slopes)
                shorter = sparse_differences(around, None, part * steps.forward, None, is_lacking)[0]
                slopes = _columns_of(slopes, ~is_lacking) + shorter
            found[evaluator] = slopes
            if curvatures is not None:
                curvatures[evaluator] = self.updated(curvatures[evaluator], seconds, chosen)
        return found


def _lacking(table: Matrix) -> Mask:
    """The columns with an entry that is not finite."""
    return np.bincount(table.indices[~np.isfinite(table.data)], minlength=table.shape[1]) > 0


def _columns_of(table: Matrix, kept: Mask) -> Matrix:
    return with_entries(table, np.where(kept[table.indices], table.data, 0.0))


class SparseDerivatives(Derivatives):
    """The noise is measured before the first differences, since a search for a pattern must tell it from a change.

    Once found, it is measured at every point: that is cheap beside the differences, and a row's error need not shrink
    as its value goes to 0.
    """

    is_sparse = True
    _differences_class = SparseDifferences
    # At how many points differences have been taken.
    _points = 0

    def gradients(self, site: Site) -> dict[Evaluator, Matrix]:
        found = {one: self.given(one, site.x) for one in site.bases if one.source.gradient}
        bases = {one: base for one, base in site.bases.items() if one not in found}
        if not bases:
            return found
        self._points += 1
        is_due = self._points <= FIRST_POINTS or self.is_noisy or not all(map(self.noise_model.knows, bases))
        if is_due and not self.noise_model.is_stated:
            length = SHORT_LINE * self.noise_model.worst if self.is_noisy else USUAL_LENGTH
            self.measure_noise(site, None, min(length, USUAL_LENGTH))
        if self.is_noisy:
            self._add_noisy(site, bases, found)
        else:
            self._add_plain(site, found, {one: self.differencing.is_central_for(one) for one in bases})
        return found

    def given(self, evaluator: Evaluator, x: Array) -> Matrix:
        """A single gradient stays as it is, since a dense one is quicker to work with."""
        matrix = evaluator.gradients(x)
        if complaint := nonzeros_complaint(nonzeros(matrix), matrix.shape):
            raise ValueError(f"the Jacobian of {evaluator.source.function.label}: {complaint}")
        return matrix if evaluator.size == 1 else as_sparse(matrix)

    def measure_noise(
        self, site: Site, inward: Array | None, length: float = USUAL_LENGTH, harmless: float = HARMLESS
    ) -> bool:
        """Among m outputs, one varies m times less than usual along the line by chance. Its rounding is no noise."""
        outputs = sum(base.size for base in site.bases.values())
        return super().measure_noise(site, inward, length, harmless * max(1.0, outputs / 10))

    def measure_scales(self, site: Site, objective_scale: float = 0.0, constraint_scales: Array | float = 0.0) -> bool:
        """Only differences need the scales: Newton's steps do not depend on them."""
        is_differenced = any(one.source.gradient is None and base.size for one, base in site.bases.items())
        return is_differenced and super().measure_scales(site, objective_scale, constraint_scales)

    def _probe_shapes(self, site: Site, probe: Probe, steps: Array, short_steps: Array, variables: Mask) -> Probed:
        blocks = []
        for one, base in site.bases.items():
            if one.source.gradient is None and base.size:
                slopes, curvatures = self._columns(site, one, probe, Steps(steps, steps), variables)
                short_slopes = self._columns(site, one, probe, Steps(short_steps, None), variables)[0]
                blocks.append([slopes, curvatures, short_slopes])
            else:
                blocks.append([sparse.csr_array((base.size, steps.size))] * 3)
        matrices = [stacked(column) for column in zip(*blocks, strict=True)]
        outputs, columns = (abs(matrices[0]) + abs(matrices[1]) + abs(matrices[2])).nonzero()
        return Probed(outputs, columns, *(one[outputs, columns] if outputs.size else steps[:0] for one in matrices))

    def _fill_corner(self, site: Site, found: dict[Evaluator, Matrix], steps: Array) -> None:
        """An interior iterate is in no corner."""

    def _columns(
        self, site: Site, evaluator: Evaluator, probe: Probe, steps: Steps, variables: Mask
    ) -> tuple[Matrix, Matrix]:
        around = self.patterns.around(site.x, evaluator, site.bases[evaluator], probe)
        return sparse_differences(around, self.patterns.colouring(evaluator), steps.forward, steps.central, variables)
