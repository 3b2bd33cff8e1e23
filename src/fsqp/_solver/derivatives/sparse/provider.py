"""Gradients for the interior step: sparse, and never held as a dense table."""

import numpy as np

from fsqp._arrays import Array, Mask, all_finite, largest
from fsqp._matrices import Matrix, as_sparse, nonzeros, stacked, with_entries
from fsqp._solver.derivatives.differences import Steps
from fsqp._solver.derivatives.noise import HARMLESS
from fsqp._solver.derivatives.noise_lines import USUAL_LENGTH
from fsqp._solver.derivatives.provider import SCALE_MISMATCH, Derivatives
from fsqp._solver.derivatives.site import Site
from fsqp._solver.derivatives.sparse.differences import sparse_differences
from fsqp._solver.derivatives.sparse.scales import shortened_scales
from fsqp._solver.evaluation.evaluator import Evaluator, Probe, forgiving
from fsqp._solver.interface.limits import nonzeros_complaint

# The noise is measured at so many first points. A start is often a round one, where a function shows none.
FIRST_POINTS = 2
# An interior iterate has some room to every side. Where both probes of a variable are infeasible or have no value,
# they are tried again at these parts of their length.
SHORTER = (1 / 16, 1 / 256)
# When scales are measured, a change is large only if it is this many times the output's error. The probes, at a
# hundredth of a scale, then show a curvature that is ten times that error.
SIGNIFICANT = 1e5


class SparseDerivatives(Derivatives):
    """The noise is measured before the first differences, since a search for a pattern must tell it from a change.

    Under noise, the differences are central, with steps that suit the noise alone. It is then measured at every point:
    that is cheap beside the differences, and a row's error need not shrink as its value goes to 0.
    """

    is_sparse = True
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
            self.measure_noise(site, None)
        lengths = self.central_steps(site.x) if self.is_noisy else self.differences.lengths(site.x)
        return found | self.patterns.checked(
            site, bases, lambda: {one: self._differenced(site, one) for one in bases}, lambda: lengths
        )

    def given(self, evaluator: Evaluator, x: Array) -> Matrix:
        """A single gradient stays as it is, since a dense one is quicker to work with."""
        matrix = evaluator.gradients(x)
        if complaint := nonzeros_complaint(nonzeros(matrix)):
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
        bases = {one: base for one, base in site.bases.items() if one.source.gradient is None and base.size}
        if not bases:
            return False
        region, probe = self._region, forgiving(site.probe)
        large = site.large_changes(objective_scale, constraint_scales)
        floors = [np.maximum(SIGNIFICANT * self.noise_model.errors(one, bases[one]), large[one]) for one in bases]

        def parabolas(steps: Array, variables: Mask) -> tuple[Matrix, Matrix]:
            found = [self._columns(site, one, probe, Steps(steps, steps), variables) for one in bases]
            return stacked([slopes for slopes, _ in found]), stacked([curvatures for _, curvatures in found])

        present = region.scales(site.x)
        scales = shortened_scales(parabolas, site.x, present, np.concatenate(floors))
        if not (is_wrong := SCALE_MISMATCH * scales < present).any():
            return False
        region.set_scales(site.x, scales, is_wrong)
        self.scales_changed(largest(present / scales))
        return True

    def _differenced(self, site: Site, evaluator: Evaluator) -> Matrix:
        x = site.x
        steps = (
            self.noisy.steps(self.central_steps(x)) if self.is_noisy else self.differences.steps(x, evaluator.central)
        )
        matrix = self._columns(site, evaluator, site.probe, steps, np.ones(x.size, dtype=bool))[0]
        for part in SHORTER:
            if all_finite(matrix.data):
                break
            is_lacking = np.isin(np.arange(x.size), matrix.indices[~np.isfinite(matrix.data)])
            around = self.patterns.around(x, evaluator, site.bases[evaluator], site.probe)
            kept = with_entries(matrix, np.where(is_lacking[matrix.indices], 0.0, matrix.data))
            matrix = kept + sparse_differences(around, None, part * steps.forward, None, is_lacking)[0]
        return matrix

    def _columns(
        self, site: Site, evaluator: Evaluator, probe: Probe, steps: Steps, variables: Mask
    ) -> tuple[Matrix, Matrix]:
        around = self.patterns.around(site.x, evaluator, site.bases[evaluator], probe)
        return sparse_differences(around, self.patterns.colouring(evaluator), steps.forward, steps.central, variables)
