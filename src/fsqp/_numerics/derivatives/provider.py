"""The one interface to gradients: the user's own, or differences of the kind that the functions' precision allows."""

from functools import partial

import numpy as np

from fsqp._arrays import Array, Mask, all_finite, largest
from fsqp._log import LOG
from fsqp._matrices import as_dense
from fsqp._numerics.derivatives.audit import Audit
from fsqp._numerics.derivatives.differences import Differences, Steps
from fsqp._numerics.derivatives.differencing import Differencing
from fsqp._numerics.derivatives.inward import inward_direction
from fsqp._numerics.derivatives.noise import AGREEMENT, HARMLESS, NoiseModel
from fsqp._numerics.derivatives.noise_lines import USUAL_LENGTH
from fsqp._numerics.derivatives.noisy_differences import NoisyDifferences
from fsqp._numerics.derivatives.patterns import Patterns
from fsqp._numerics.derivatives.scale_measurement import Probed, measure_scales
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe, forgiving
from fsqp._numerics.evaluation.scaled_region import ON_BOUND, ScaledRegion
from fsqp._numerics.interface.problem import Noise

Jacobians = dict[Evaluator, Array]

# Noise is assumed to follow the values. When that has changed it by this factor, it is measured again.
NOISE_DRIFT = 3e3
# A measured scale replaces the present one only if they differ by more than this factor.
SCALE_MISMATCH = 8.0


class Derivatives:
    """One serves a whole run, so that phase 2 knows what phase 1 has found.

    Differences start as forward ones. If the first fail their audit, the noise is measured, and unless that explains
    all, so are the variables' scales. Under noise, differences are central, with steps that suit it.
    """

    is_sparse = False
    _differences_class = Differences

    def __init__(self, region: ScaledRegion, least_step: float, noise: Noise | None = None) -> None:
        self.noise_model = NoiseModel(region, noise)
        self.patterns = Patterns(region, self.noise_model)
        self.differences = self._differences_class(region, least_step, self.patterns)
        self.noisy = NoisyDifferences(self.differences, self.noise_model)
        self._region, self._audit = region, Audit(self.differences)
        # The weighted noise of the first differences after the last measurement; 0 until they are taken.
        self._measured_noise = 0.0
        # What the objective has varied by, as the driver last knew. Without it, the scales would vanish where f does.
        self.objective_scale = 0.0

    @property
    def differencing(self) -> Differencing:
        return self.differences.way

    def adopt(self, differencing: Differencing) -> None:
        self.differences.way = differencing

    @property
    def is_noisy(self) -> bool:
        return self.noise_model.is_noisy

    @property
    def noise_drift(self) -> float:
        """The noise that is now assumed, over what was last measured."""
        if self.noise_model.is_stated or not (self._measured_noise and self.noisy.noise):
            return 1.0
        return self.noisy.noise / self._measured_noise

    def gradients(self, site: Site) -> Jacobians:
        """Those of every evaluator's outputs."""
        found = {one: as_dense(one.gradients(site.x)) for one in site.bases if one.source.gradient}
        bases = {evaluator: base for evaluator, base in site.bases.items() if evaluator not in found}
        if not bases:
            return found
        if not self.is_noisy:
            self._add_audited(site, bases, found)
        elif not all(map(self.noise_model.knows, bases)) or not 1 / NOISE_DRIFT <= self.noise_drift <= NOISE_DRIFT:
            self.measure_noise(site, self._inward(site, found))
        if self.is_noisy:
            self._add_noisy(site, bases, found)
        return found

    def by_differences(self, site: Site, central: bool) -> Jacobians:
        """Differences of every evaluator, whether or not it has a gradient of its own."""
        if self.is_noisy:
            lengths = self.central_steps(site.x)
            steps = Steps(self.noisy.steps(lengths).forward, lengths if central else None)
            return self.differences.gradients(site.x, site.bases, steps, site.probe)
        found: Jacobians = {}
        self._add_plain(site, found, dict.fromkeys(site.bases, central))
        return found

    def central_steps(self, x: Array) -> Array:
        """Steps that suit the functions' precision, without knowledge of their curvature."""
        return self.noisy.first_lengths(x) if self.is_noisy else self.differences.lengths(x, central=True)

    def measure_noise(
        self, site: Site, inward: Array | None, length: float = USUAL_LENGTH, harmless: float = HARMLESS
    ) -> bool:
        """Return whether the measurement gives reason to doubt the scales."""
        self._measured_noise = 0.0
        return self.noise_model.measure(site.x, site.bases, forgiving(site.probe), inward, length, harmless)

    def measure_scales(self, site: Site, objective_scale: float = 0.0, constraint_scales: Array | float = 0.0) -> bool:
        """Return whether the region's scales were changed. The arguments are changes that count as large."""
        region, x = self._region, site.x
        errors = np.concatenate([self.noise_model.errors(*pair) for pair in site.bases.items()])
        large = np.concatenate(list(site.large_changes(objective_scale, constraint_scales).values()))
        present = region.scales(x)
        (here, is_far), (at_start, was_far) = map(
            region.guessed_sizes, (x, region.clip(region.from_user(region.hints)))
        )
        # From afar, a pole at a bound does not show. So a variable that stays near one is measured from there.
        is_beside_bound = was_far & (is_far | (np.minimum(x - region.lower, region.upper - x) <= ON_BOUND * here))
        guesses = np.maximum(at_start, np.where(is_beside_bound, here * is_far, np.maximum(here, present)))
        guesses = np.where(region.lower < region.upper, np.minimum(guesses, region.upper - region.lower), present)
        scales = measure_scales(partial(self._probe_shapes, site), self.differences, site, guesses, large, errors)
        scales = np.where(is_beside_bound & np.isnan(scales), guesses, scales)
        is_wrong: Mask = (SCALE_MISMATCH * scales < present) | (scales > SCALE_MISMATCH * present)
        # A function that is linear all the way says only that a measured scale may go back to its guess.
        is_wrong &= (scales < guesses) | region.scaling.is_measured | is_beside_bound
        if not is_wrong.any():
            LOG.debug("scales measured at x = %s: no change", region.to_user(x))
            return False
        LOG.debug(
            "scales measured at x = %s: %s", region.to_user(x), region.to_user(np.where(is_wrong, scales, present))
        )
        region.adopt(region.scaling.measured(x, scales, is_wrong))
        self.scales_changed(largest(present / scales))
        return True

    def scales_changed(self, shrinkage: float) -> None:
        """``shrinkage`` is the largest factor by which a scale has shrunk."""
        self.noisy.forget_steps()
        self._audit.reopen()
        if shrinkage > AGREEMENT**2:
            # The line on which the noise was measured reached far beyond the new scales.
            self.noise_model.forget()

    def _probe_shapes(self, site: Site, probe: Probe, steps: Array, short_steps: Array, variables: Mask) -> Probed:
        x, chosen = site.x, np.flatnonzero(variables)
        seconds = {evaluator: np.full((base.size, x.size), np.nan) for evaluator, base in site.bases.items()}
        firsts = self.differences.gradients(x, site.bases, Steps(steps, steps), probe, chosen.tolist(), seconds)
        shorts = self.differences.gradients(x, site.bases, Steps(short_steps, None), probe, chosen.tolist())
        tables = [np.concatenate(list(one.values()))[:, chosen] for one in (firsts, seconds, shorts)]
        outputs, columns = np.indices(tables[0].shape).reshape(2, -1)
        return Probed(outputs, chosen[columns], *(table.ravel() for table in tables))

    def _add_audited(self, site: Site, bases: dict[Evaluator, Array], found: Jacobians) -> None:
        if self._add_and_audit(site, bases, found):
            return
        LOG.debug("the differences failed their audit at x = %s", self._region.to_user(site.x))
        is_doubtful = self.measure_noise(site, self._inward(site, found))
        if (is_doubtful or not self.is_noisy) and self.measure_scales(site, min(self.objective_scale, 1.0)):
            if self.is_noisy or not self._add_and_audit(site, bases, found):
                self.measure_noise(site, self._inward(site, found))
        elif not all(map(self.noise_model.knows, bases)):
            self._audit.reopen()

    def _add_and_audit(self, site: Site, bases: dict[Evaluator, Array], found: Jacobians) -> bool:
        """Return False if the differences fail an audit."""
        self._add_plain(site, found, {one: self.differencing.is_central_for(one) for one in bases})
        is_due = (
            self.differencing.is_audited
            and any(map(self._audit.is_due, bases))
            and all(map(all_finite, found.values()))
        )
        return not is_due or self._audit.check(site.x, bases, found, site.probe, self._inward(site, found))

    def _add_plain(self, site: Site, found: Jacobians, is_central: dict[Evaluator, bool]) -> None:
        for central in (False, True):
            if group := {one: site.bases[one] for one in is_central if is_central[one] == central}:
                steps = self.differences.steps(site.x, central)
                difference = partial(self.differences.gradients, site.x, group, steps, site.probe)
                found |= self.patterns.checked(site, group, difference, partial(self.differences.lengths, site.x))
        if site.guard and site.objectives.evaluators[0] in is_central:
            self._fill_corner(site, found, self.differences.lengths(site.x))

    def _add_noisy(self, site: Site, bases: dict[Evaluator, Array], found: Jacobians) -> None:
        scales = self._region.scales(site.x)
        difference = partial(
            self.noisy.gradients, site.x, bases, site.probe, lambda new: site.likely_multipliers(found | new, scales)
        )
        found |= self.patterns.checked(site, bases, difference, lambda: np.asarray(self.noisy.lengths))
        self._measured_noise = self._measured_noise or self.noisy.noise
        assert self.noisy.lengths is not None
        self._fill_corner(site, found, self.noisy.steps(self.noisy.lengths).forward)

    def _inward(self, site: Site, found: Jacobians) -> Array | None:
        """The way into the feasible set, if the objective may be probed only there."""
        if not site.guard or not all(evaluator in found for evaluator in site.constraints.evaluators):
            return None
        rows = site.constraints.first(site.inequalities)
        return inward_direction(self._region, site.x, site.values(rows), rows.stack(found, site.x.size))

    def _fill_corner(self, site: Site, found: Jacobians, steps: Array) -> None:
        objective, rows = site.objectives.evaluators[0], site.constraints.first(site.inequalities)
        if site.guard and objective.source.gradient is None and not all_finite(found[objective]):
            jacobian = rows.stack(found, site.x.size)
            if all_finite(jacobian):
                site.guard.complete(site.x, site.bases[objective], found[objective], site.values(rows), jacobian, steps)
