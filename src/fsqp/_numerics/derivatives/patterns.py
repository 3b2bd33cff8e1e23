"""The patterns of the differenced functions. SciPy is loaded only once a function may have one that pays."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import Matrix, stored
from fsqp._numerics.derivatives.noise import NoiseModel
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe, forgiving
from fsqp._numerics.evaluation.scaled_region import ScaledRegion

if TYPE_CHECKING:
    from fsqp._numerics.derivatives.sparse.differences import Colouring, Neighbourhood
    from fsqp._numerics.derivatives.sparse.pattern import JacobianPattern

# With fewer variables, a pattern is used only if it is given: finding one would cost what it saves.
LEAST_VARIABLES = 50
# A search moves each variable by this part of its scale, or under noise by the square root of the relative error.
SEARCH_STEP = 1e-3
LONGEST_SEARCH_STEP = 0.1


class Patterns:
    def __init__(self, region: ScaledRegion, noise_model: NoiseModel) -> None:
        self._region, self._noise_model = region, noise_model
        self._patterns: dict[Evaluator, JacobianPattern] = {}
        self._is_noisy = noise_model.is_noisy

    def colouring(self, evaluator: Evaluator) -> "Colouring | None":
        pattern = self._patterns.get(evaluator)
        return pattern.colouring if pattern else None

    def around(self, x: Array, evaluator: Evaluator, base: Array, probe: Probe) -> "Neighbourhood":
        from fsqp._numerics.derivatives.sparse.differences import Neighbourhood

        region, label = self._region, evaluator.source.function.label
        return Neighbourhood(x, base, region.lower, region.upper, lambda points: probe(points, [evaluator])[0], label)

    def checked(
        self,
        site: Site,
        bases: dict[Evaluator, Array],
        difference: Callable[[], dict[Evaluator, Matrix]],
        lengths: Callable[[], Array],
    ) -> dict[Evaluator, Matrix]:
        """Call ``difference`` until no pattern is contradicted. ``lengths`` tells the steps that it took."""
        patterns = self._prepared(site, bases)
        while True:
            found, is_confirmed = difference(), True
            for evaluator, pattern in patterns.items():
                if np.isfinite(bases[evaluator]).all() and not all_finite(stored(found[evaluator])):
                    continue
                if not pattern.is_known:
                    pattern.widen(found[evaluator])
                elif pattern.colouring:
                    around, steps, errors = self._context(site, evaluator)
                    is_confirmed &= pattern.passes_check(around, found[evaluator], lengths(), steps, errors)
            if is_confirmed:
                return found

    def complete(self, site: Site) -> bool:
        """Search the patterns that are in use for missing entries, and return whether there were any."""
        found = [
            pattern.complete(*self._context(site, evaluator))
            for evaluator, pattern in self._patterns.items()
            if pattern.colouring and evaluator in site.bases
        ]
        return any(found)

    def _prepared(self, site: Site, bases: dict[Evaluator, Array]) -> "dict[Evaluator, JacobianPattern]":
        if self._is_noisy != self._noise_model.is_noisy:
            # Noise that was not known yet has made every entry seem nonzero.
            self._is_noisy = self._noise_model.is_noisy
            self._patterns = {one: pattern for one, pattern in self._patterns.items() if pattern.colouring}
            for pattern in self._patterns.values():
                pattern.is_noisy = self._is_noisy
        n = site.x.size
        for evaluator, base in bases.items():
            given = evaluator.source.pattern
            # A move of several variables would seldom be feasible, so a guarded objective is probed singly.
            is_guarded = site.guard and evaluator in site.objectives.evaluators
            if evaluator in self._patterns or is_guarded or not base.size or (given is None and n < LEAST_VARIABLES):
                continue
            from fsqp._numerics.derivatives.sparse.pattern import JacobianPattern

            pattern = self._patterns[evaluator] = JacobianPattern(
                (base.size, n), evaluator.given_pattern(), self._is_noisy
            )
            if given is None:
                pattern.search_nearby(*self._context(site, evaluator))
        return {evaluator: self._patterns[evaluator] for evaluator in bases if evaluator in self._patterns}

    def _context(self, site: Site, evaluator: Evaluator) -> "tuple[Neighbourhood, Array, Array]":
        """The function around the site, the steps for a search, and the errors of its outputs."""
        base, noise_model = site.bases[evaluator], self._noise_model
        steps = min(max(SEARCH_STEP, 10 * noise_model.worst**0.5), LONGEST_SEARCH_STEP) * self._region.scales(site.x)
        return self.around(site.x, evaluator, base, forgiving(site.probe)), steps, noise_model.errors(evaluator, base)
