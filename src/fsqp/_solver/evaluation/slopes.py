"""The gradients of a model's rows: the user's own, or differences of the kind that the functions' precision allows."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fsqp._arrays import TINY, Array, all_finite, largest, row_norms, sizes_of
from fsqp._solver.evaluation.audit import Audit
from fsqp._solver.evaluation.differences import FORWARD_STEP, Differences, Probe
from fsqp._solver.evaluation.feasible_probes import FeasibleProbes
from fsqp._solver.evaluation.gate import Gate, evaluate_probes
from fsqp._solver.evaluation.inward import inward_direction
from fsqp._solver.evaluation.noise import FIRST_LENGTH, HARMLESS, STALE, Precision
from fsqp._solver.evaluation.noisy_differences import NoisyDifferences
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.evaluation.space import Space
from fsqp._solver.interface.problem import Noise

# A row counts towards the steps if it would be active after a move of this relative length.
NEARLY_ACTIVE = 0.1
# Noise is taken to shrink with the values. Once it would have shrunk to this part, that is checked;
# before a verdict, sooner.
TRUSTED_FALL = 3e-4
FALL_AT_THE_END = 0.02


class Site(NamedTuple):
    """A point with the outputs of every gate there, and the rows that are made of them."""

    x: Array
    bases: dict[Gate, Array]
    objectives: Rows
    constraints: Rows
    inequalities: int
    # Keeps the objective from points that break an inequality, if that is asked for.
    guard: FeasibleProbes | None

    @property
    def probe(self) -> Probe:
        return self.guard.evaluate if self.guard else evaluate_probes

    def values(self, rows: Rows) -> Array:
        return rows.signed(np.concatenate([self.x[:0], *(self.bases[gate] for gate in rows.gates)]))


class Slopes:
    """One for a whole run, so that phase 2 knows what phase 1 has found."""

    def __init__(self, space: Space, least_step: float, noise: Noise | None = None, is_auditing: bool = True) -> None:
        self.differences = Differences(space, least_step)
        self.precision = Precision(space, noise)
        # The weighted noise just after it was last measured.
        self._noise_then, self._trusted_fall = 0.0, TRUSTED_FALL
        self.is_auditing = is_auditing

    @cached_property
    def noisy(self) -> NoisyDifferences:
        return NoisyDifferences(self.differences, self.precision)

    @cached_property
    def _audit(self) -> Audit:
        return Audit(self.differences)

    def units_changed(self, factors: Array) -> None:
        self.noisy.rescale(factors)
        if factors.min() < 1 / STALE**2:
            # The line on which the noise was measured reached far beyond where the run will be.
            self.precision.forget()
        self._audit.reopen()

    def complete(self, site: Site, found: dict[Gate, Array]) -> None:
        """Add differences for the gates that ``found`` lacks."""
        bases = {gate: base for gate, base in site.bases.items() if gate not in found}
        precision, audit = self.precision, self._audit
        if not precision.is_noisy:
            self.plain(site, found, {gate: gate.central for gate in bases})
            is_due = self.is_auditing and any(map(audit.is_due, bases)) and all(map(all_finite, found.values()))
            if is_due and audit.finds_fault(site.x, bases, found, site.probe, self._inward(site, found)):
                self.measure(site, self._inward(site, found))
                if not all(map(precision.knows, bases)):
                    audit.reopen()
        elif not all(map(precision.knows, bases)):
            self.measure(site, self._inward(site, found))
        elif self.noisy.noise < self._trusted_fall * self._noise_then and not precision.is_stated:
            self.measure(site, self._inward(site, found))
            self._trusted_fall **= 2
        if precision.is_noisy:
            found |= self.noisy.gradients(site.x, bases, site.probe, partial(_weights, site, found))
            self._noise_then = self._noise_then or self.noisy.noise
            assert self.noisy.lengths is not None
            self._fill_corner(site, found, self.noisy.steps(self.noisy.lengths).forward)

    @property
    def is_extrapolated(self) -> bool:
        """Whether the noise is only assumed to have shrunk with the values, and by much."""
        is_unchecked = self._trusted_fall == TRUSTED_FALL and not self.precision.is_stated
        return is_unchecked and self.noisy.noise < FALL_AT_THE_END * self._noise_then

    def plain(self, site: Site, found: dict[Gate, Array], gates: dict[Gate, bool]) -> None:
        """Add differences with the usual steps, central where ``gates`` says True."""
        for central in (False, True):
            if group := {gate: site.bases[gate] for gate in gates if gates[gate] == central}:
                found |= self.differences.gradients(site.x, group, self.differences.steps(site.x, central), site.probe)
        if site.guard and site.objectives.gates[0] in gates:
            self._fill_corner(site, found, self.differences.lengths(site.x, FORWARD_STEP))

    def measure(
        self, site: Site, inward: Array | None, harmless: float = HARMLESS, length: float = FIRST_LENGTH
    ) -> None:
        self._noise_then = 0.0
        self.precision.measure(site.x, list(site.bases), site.probe, inward, harmless, length)

    def _inward(self, site: Site, found: dict[Gate, Array]) -> Array | None:
        if not site.guard or not all(gate in found for gate in site.constraints.gates):
            return None
        rows = site.constraints.first(site.inequalities)
        return inward_direction(self.differences.region, site.x, site.values(rows), rows.stack(found, site.x.size))

    def _fill_corner(self, site: Site, found: dict[Gate, Array], steps: Array) -> None:
        objective, rows = site.objectives.gates[0], site.constraints.first(site.inequalities)
        if site.guard and objective.source.gradient is None and not all_finite(found[objective]):
            jacobian = rows.stack(found, site.x.size)
            if all_finite(jacobian):
                site.guard.complete(site.x, site.bases[objective], found[objective], site.values(rows), jacobian, steps)


def _weights(site: Site, given: dict[Gate, Array], differenced: dict[Gate, Array]) -> dict[Gate, Array]:
    """About what each output's multiplier would be, if its row is near to being active."""
    found, sizes = given | differenced, sizes_of(site.x)
    objectives, constraints = site.values(site.objectives), site.values(site.constraints)
    slopes, normals = (
        row_norms(np.nan_to_num(rows.stack(found, sizes.size)) * sizes) for rows in (site.objectives, site.constraints)
    )
    leaders = objectives + NEARLY_ACTIVE * slopes >= largest(objectives)
    shares = leaders / leaders.sum()
    is_near = (constraints + NEARLY_ACTIVE * normals >= 0) | (np.arange(constraints.size) >= site.inequalities)
    prices = is_near * (shares.dot(slopes) or 1.0) / (normals + np.abs(constraints) + TINY) * (normals > 0)
    weights = {gate: np.zeros(base.size) for gate, base in site.bases.items()}
    for rows, multipliers in ((site.objectives, shares), (site.constraints, prices)):
        count = sum(site.bases[gate].size for gate in rows.gates)
        for gate, part in rows.split(rows.output_multipliers(multipliers * np.sign(rows.sign), count)).items():
            weights[gate] += part
    return weights
