"""The gradients of a model's rows: the user's own, or differences of the kind that the functions' noise_model allows."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fsqp._arrays import TINY, Array, all_finite, largest, row_norms, sizes_of
from fsqp._solver.derivatives.audit import Audit
from fsqp._solver.derivatives.differences import FORWARD_STEP, Differences, Probe
from fsqp._solver.derivatives.feasible_probes import FeasibleProbes
from fsqp._solver.derivatives.inward import inward_direction
from fsqp._solver.derivatives.noise import FIRST_LENGTH, HARMLESS, STALE, NoiseModel
from fsqp._solver.derivatives.noisy_differences import NoisyDifferences
from fsqp._solver.evaluation.evaluator import Evaluator, evaluate_probes
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.evaluation.scaled_region import ScaledRegion
from fsqp._solver.interface.problem import Noise

# A row counts towards the steps if it would be active after a move of this relative length.
NEARLY_ACTIVE = 0.1
# Noise is taken to shrink with the values. Once it would have shrunk to this part, that is checked;
# before a verdict, sooner.
TRUSTED_FALL = 3e-4
FALL_AT_THE_END = 0.02


class Site(NamedTuple):
    """A point with the outputs of every evaluator there, and the rows that are made of them."""

    x: Array
    bases: dict[Evaluator, Array]
    objectives: Rows
    constraints: Rows
    inequalities: int
    # Keeps the objective from points that break an inequality, if that is asked for.
    guard: FeasibleProbes | None

    @property
    def probe(self) -> Probe:
        return self.guard.evaluate if self.guard else evaluate_probes

    def values(self, rows: Rows) -> Array:
        return rows.signed(np.concatenate([self.x[:0], *(self.bases[evaluator] for evaluator in rows.evaluators)]))


class Derivatives:
    """One for a whole run, so that phase 2 knows what phase 1 has found."""

    def __init__(
        self, region: ScaledRegion, least_step: float, noise: Noise | None = None, is_auditing: bool = True
    ) -> None:
        self.differences = Differences(region, least_step)
        self.noise_model = NoiseModel(region, noise)
        # The weighted noise just after it was last measured.
        self._noise_then, self._trusted_fall = 0.0, TRUSTED_FALL
        self.is_auditing = is_auditing

    @cached_property
    def noisy(self) -> NoisyDifferences:
        return NoisyDifferences(self.differences, self.noise_model)

    @cached_property
    def _audit(self) -> Audit:
        return Audit(self.differences)

    def units_changed(self, factors: Array) -> None:
        self.noisy.rescale(factors)
        if factors.min() < 1 / STALE**2:
            # The line on which the noise was measured reached far beyond where the run will be.
            self.noise_model.forget()
        self._audit.reopen()

    def complete(self, site: Site, found: dict[Evaluator, Array]) -> None:
        """Add differences for the evaluators that ``found`` lacks."""
        bases = {evaluator: base for evaluator, base in site.bases.items() if evaluator not in found}
        noise_model, audit = self.noise_model, self._audit
        if not noise_model.is_noisy:
            self.plain(site, found, {evaluator: evaluator.central for evaluator in bases})
            is_due = self.is_auditing and any(map(audit.is_due, bases)) and all(map(all_finite, found.values()))
            if is_due and audit.finds_fault(site.x, bases, found, site.probe, self._inward(site, found)):
                self.measure(site, self._inward(site, found))
                if not all(map(noise_model.knows, bases)):
                    audit.reopen()
        elif not all(map(noise_model.knows, bases)):
            self.measure(site, self._inward(site, found))
        elif self.noisy.noise < self._trusted_fall * self._noise_then and not noise_model.is_stated:
            self.measure(site, self._inward(site, found))
            self._trusted_fall **= 2
        if noise_model.is_noisy:
            found |= self.noisy.gradients(site.x, bases, site.probe, partial(_weights, site, found))
            self._noise_then = self._noise_then or self.noisy.noise
            assert self.noisy.lengths is not None
            self._fill_corner(site, found, self.noisy.steps(self.noisy.lengths).forward)

    @property
    def is_extrapolated(self) -> bool:
        """Whether the noise is only assumed to have shrunk with the values, and by much."""
        is_unchecked = self._trusted_fall == TRUSTED_FALL and not self.noise_model.is_stated
        return is_unchecked and self.noisy.noise < FALL_AT_THE_END * self._noise_then

    def plain(self, site: Site, found: dict[Evaluator, Array], evaluators: dict[Evaluator, bool]) -> None:
        """Add differences with the usual steps, central where ``evaluators`` says True."""
        for central in (False, True):
            if group := {
                evaluator: site.bases[evaluator] for evaluator in evaluators if evaluators[evaluator] == central
            }:
                found |= self.differences.gradients(site.x, group, self.differences.steps(site.x, central), site.probe)
        if site.guard and site.objectives.evaluators[0] in evaluators:
            self._fill_corner(site, found, self.differences.lengths(site.x, FORWARD_STEP))

    def measure(
        self, site: Site, inward: Array | None, harmless: float = HARMLESS, length: float = FIRST_LENGTH
    ) -> None:
        self._noise_then = 0.0
        self.noise_model.measure(site.x, list(site.bases), site.probe, inward, harmless, length)

    def _inward(self, site: Site, found: dict[Evaluator, Array]) -> Array | None:
        if not site.guard or not all(evaluator in found for evaluator in site.constraints.evaluators):
            return None
        rows = site.constraints.first(site.inequalities)
        return inward_direction(self.differences.region, site.x, site.values(rows), rows.stack(found, site.x.size))

    def _fill_corner(self, site: Site, found: dict[Evaluator, Array], steps: Array) -> None:
        objective, rows = site.objectives.evaluators[0], site.constraints.first(site.inequalities)
        if site.guard and objective.source.gradient is None and not all_finite(found[objective]):
            jacobian = rows.stack(found, site.x.size)
            if all_finite(jacobian):
                site.guard.complete(site.x, site.bases[objective], found[objective], site.values(rows), jacobian, steps)


def _weights(site: Site, given: dict[Evaluator, Array], differenced: dict[Evaluator, Array]) -> dict[Evaluator, Array]:
    """About what each output's multiplier would be, if its row is near to being active."""
    found, sizes = given | differenced, sizes_of(site.x)
    objectives, constraints = site.values(site.objectives), site.values(site.constraints)
    slopes, normals = (
        row_norms(np.nan_to_num(rows.stack(found, sizes.size)) * sizes) for rows in (site.objectives, site.constraints)
    )
    leaders = objectives + NEARLY_ACTIVE * slopes >= largest(objectives)
    shares = leaders / leaders.sum()
    is_near = (constraints + NEARLY_ACTIVE * normals >= 0) | (np.arange(constraints.size) >= site.inequalities)
    row_multipliers = is_near * (shares.dot(slopes) or 1.0) / (normals + np.abs(constraints) + TINY) * (normals > 0)
    weights = {evaluator: np.zeros(base.size) for evaluator, base in site.bases.items()}
    for rows, multipliers in ((site.objectives, shares), (site.constraints, row_multipliers)):
        count = sum(site.bases[evaluator].size for evaluator in rows.evaluators)
        for evaluator, part in rows.split(rows.output_multipliers(multipliers * np.sign(rows.sign), count)).items():
            weights[evaluator] += part
    return weights
