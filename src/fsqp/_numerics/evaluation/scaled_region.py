"""The region in the solver's variables, and the scale of each variable."""

from functools import lru_cache

import numpy as np

from fsqp._arrays import Array, Mask
from fsqp._matrices import Matrix, times_columns, times_rows
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.region import Region
from fsqp._numerics.interface.snapshot import Snapshot

# The details of a step that are points or moves.
_MOVES = ("d0", "d1", "d", "dl", "dg", "dtilde", "trial point")


def powers_of_two(numbers: Array) -> Array:
    return np.ldexp(1.0, np.round(np.log2(numbers)).astype(int))


@lru_cache(maxsize=16)
def _generic_parts(number: int, count: int) -> Array:
    """Cached, since to seed a generator takes as long as an iteration."""
    random = np.random.default_rng(number)
    return random.uniform(0.5, 1.0, count) * random.choice((-1, 1), count)


class ScaledRegion(Region):
    """The user's x is ``scaling * x``. The factors are powers of two, so the conversion is exact both ways.

    A variable's scale at x is ``max(lengths, |x - origin|)``. Until it is measured, its origin is 0, so that its size
    serves as the guess. A measurement moves the origin to the point where it was made, and the scale then grows again
    as the variable moves away from there.
    """

    def __init__(self, region: Region, hints: Array | None = None) -> None:
        """``hints`` are what the user has said of the variables' sizes, with 0 for nothing."""
        self.hints = np.zeros(region.lower.size) if hints is None else hints
        self.reset(region)

    def reset(self, region: Region) -> None:
        """Go back to the user's own variables."""
        self.lower, self.upper, self.matrix, self.offset = region.lower, region.upper, region.matrix, region.offset
        self.row_lower, self.row_upper, self.has_rows = region.row_lower, region.row_upper, region.has_rows
        n = region.lower.size
        self.scaling, self.origin, self.lengths = np.ones(n), np.zeros(n), np.ones(n)
        self.is_measured: Mask = np.zeros(n, dtype=bool)
        # Whether scales were measured that the scaling has yet to take in.
        self.has_new_scales = False

    @property
    def has_no_hint(self) -> Mask:
        return self.hints == 0

    def to_user(self, x: Array) -> Array:
        return x * self.scaling

    def from_user(self, x: Array) -> Array:
        return x / self.scaling

    def scales(self, x: Array) -> Array:
        """The length that a move in each variable is relative to."""
        return np.maximum(np.abs(x - self.origin), self.lengths)

    def ways_from_bounds(self, x: Array) -> Array:
        """From the bound that is nearest to x, to x or x0, whichever is farther. It is 0 if x0 is on that bound."""
        bounds = np.where(x - self.lower < self.upper - x, self.lower, self.upper)
        of_start = np.abs(self.clip(self.from_user(self.hints)) - bounds)
        return np.where(of_start > 0, np.maximum(of_start, np.abs(x - bounds)), 0.0)

    def set_scales(self, x: Array, lengths: Array, variables: Mask) -> None:
        """Give these variables their measured scales at x."""
        self.origin = np.where(variables, x, self.origin)
        self.lengths = np.where(variables, lengths, self.lengths)
        self.is_measured, self.has_new_scales = self.is_measured | variables, True

    def rescale(self, factors: Array) -> None:
        """Multiply the scaling by about ``factors``. Each variable's least scale is 1 in the new variables."""
        factors = powers_of_two(factors)
        self.scaling, self.origin, self.lengths = self.scaling * factors, self.origin / factors, np.ones(factors.size)
        self.lower, self.upper, self.matrix = (
            self.lower / factors,
            self.upper / factors,
            times_columns(self.matrix, factors),
        )

    def generic_move(self, x: Array, number: int, length: float | Array) -> Array:
        """Move ``number`` of a fixed sequence: about ``length`` times each variable's scale, and within the bounds."""
        move = length * self.scales(x) * _generic_parts(number, x.size)
        above, below = self.upper - x, x - self.lower
        is_cramped = np.where(move > 0, above < np.minimum(move, below), below < np.minimum(-move, above))
        return np.minimum(np.maximum(np.where(is_cramped, -move, move), -below), above)


def users_hessian(hessian: Matrix, scaling: Array) -> Matrix:
    return times_rows(times_columns(hessian, 1 / scaling), 1 / scaling)


class InUsersVariables(Observer):
    """Passes on the details of a step, with its points and moves in the user's variables."""

    def __init__(self, observer: Observer, region: ScaledRegion) -> None:
        self._observer, self._region = observer, region
        self.wants_derivatives, self.wants_counts = observer.wants_derivatives, observer.wants_counts

    def iteration(self, snapshot: Snapshot) -> bool:
        stop = self._observer.iteration(snapshot)
        self.wants_details = self._observer.wants_details
        return stop

    def detail(self, name: str, value: Array | float) -> None:
        if not self.wants_details:
            return
        if name in _MOVES:
            value = self._region.to_user(np.asarray(value))
        elif name == "hess":
            value = users_hessian(np.asarray(value), self._region.scaling)
        self._observer.detail(name, value)
