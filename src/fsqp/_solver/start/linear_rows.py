"""The coefficients of the constraints that the user declared linear, read off their function."""

import numpy as np

from fsqp._arrays import TINY, Array, all_finite
from fsqp._numerics.derivatives.noise import HARMLESS, NoiseModel
from fsqp._numerics.derivatives.noise_lines import USUAL_LENGTH
from fsqp._numerics.evaluation.evaluator import Evaluator, evaluate_probes
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.interface.calls import Runner
from fsqp._numerics.interface.problem import DeclaredLinear, Noise
from fsqp._numerics.interface.region import Region
from fsqp._numerics.interface.status import BadInput

# A value may differ from the linear function's by this part of its terms,
LINEARITY_TOLERANCE = 1e-8
# plus this many times its noise.
NOISE_ALLOWED = 10.0
# The coefficients are read again over longer moves when the constraints lie this many moves away,
DISTANT = 64.0
# or when a variable changes them only by this part of their size. Rounding has then spoilt the first differences.
SLIGHT = 1e-4
GOLDEN_RATIO = (1 + 5**0.5) / 2


class LinearRows:
    """The function is ``matrix @ x + offset``. ``region`` is the box with these rows."""

    def __init__(self, declared: DeclaredLinear, runner: Runner, box: Region, x0: Array, noise: Noise | None) -> None:
        self._evaluator = evaluator = Evaluator(declared.constraint.source, runner, ScaledRegion(box))
        self._box, self._declared_by = box, declared.declared_by
        self._noise_model = NoiseModel(evaluator.region, noise)
        self._base = base = box.clip(x0)
        values = evaluator.values(base)
        self._require_finite(values, base)
        # A linear function allows a long step, which makes the coefficients right to rounding.
        moves = self._moves(np.maximum(np.abs(base), 1.0))
        if evaluator.source.gradient is not None:
            self.matrix = evaluator.gradients(base)
        else:
            self.matrix = self._slopes(values, moves)
            changes = np.abs(self.matrix * moves)
            reach = changes.sum(axis=1)
            distance = (np.abs(values[reach > 0]) / reach[reach > 0]).max(initial=0.0)
            shares = (changes / (np.abs(values) + reach + TINY)[:, None]).max(axis=0)
            factors = np.maximum(
                np.where((shares > 0) & (shares < SLIGHT), 1 / shares, 1.0), distance * (distance > DISTANT)
            )
            if (factors > 1).any():
                moves = self._moves(np.abs(moves) * factors + (moves == 0))
                self.matrix = self._slopes(values, moves)
        self._lengths = np.where(moves == 0, np.inf, np.abs(moves))
        self._sizes = np.abs(values) + np.abs(self.matrix).dot(np.abs(base) + np.abs(moves))
        self.offset = values - self.matrix.dot(base)
        # Unequal, irrational parts of each move, so that no symmetry can hide a curved term.
        self.verified_values(box.clip(base + moves * (0.2 + 0.6 * (np.arange(1, base.size + 1) * GOLDEN_RATIO % 1))))
        lower, upper = (np.array(limits) - self.offset for limits in declared.constraint.limits(evaluator.part_sizes))
        self.region = Region(box.lower, box.upper, (self.matrix, lower, upper))
        self.region.offset = self.offset

    def verified_values(self, x: Array) -> Array:
        """What the function itself gives at x, which must agree with the coefficients."""
        found, expected = self._evaluator.values(x), self.matrix.dot(x) + self.offset
        allowed = LINEARITY_TOLERANCE * (self._sizes + np.abs(self.matrix).dot(np.abs(x)))
        if not (np.abs(found - expected) <= allowed).all():
            # The noise of the values is in the coefficients too, and grows with the distance from where they were read.
            if not self._noise_model.knows(self._evaluator):
                self._noise_model.measure(x, {self._evaluator: found}, evaluate_probes, None, USUAL_LENGTH, HARMLESS)
            errors = self._noise_model.errors(self._evaluator, np.maximum(self._sizes, np.abs(found)))
            allowed += NOISE_ALLOWED * errors * (1 + (np.abs(x - self._base) / self._lengths).sum())
        for row in np.flatnonzero(~(np.abs(found - expected) <= allowed)):
            gradient = self._evaluator.source.gradient
            raise BadInput(
                f"{self._evaluator.describe(x, int(row))} is {found[row]:.10g} where a linear function would give "
                f"{expected[row]:.10g}: {self._declared_by} declare it linear, but it is not"
                + (f", or {gradient.label} is wrong for it" if gradient else "")
            )
        return found

    def _require_finite(self, values: Array, x: Array) -> None:
        for row in np.flatnonzero(~np.isfinite(values)):
            call = self._evaluator.describe(x, int(row))
            raise BadInput(f"{call} is {values[row]}: {self._declared_by} declare it linear, but it is not")

    def _moves(self, lengths: Array) -> Array:
        """Powers of two where they fit, towards the side of each variable that has more room."""
        lengths = 2.0 ** np.ceil(np.log2(lengths))
        above, below = self._box.upper - self._base, self._base - self._box.lower
        moves = np.where(above >= below, np.minimum(lengths, above), -np.minimum(lengths, below))
        return self._box.clip(self._base + moves) - self._base

    def _slopes(self, values: Array, moves: Array) -> Array:
        free = np.flatnonzero(moves)
        points = self._box.clip(self._base + np.diag(moves)[free])
        table = evaluate_probes(points, [self._evaluator])[0]
        if not all_finite(table):
            for point, found in zip(points, table, strict=True):
                self._require_finite(found, point)
        matrix = np.zeros((values.size, moves.size))
        matrix[:, free] = (table - values).T / moves[free]
        return matrix
