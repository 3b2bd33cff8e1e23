"""The region in the solver's variables."""

from collections.abc import Callable
from copy import copy
from functools import lru_cache

import numpy as np

from fsqp._arrays import Array, Mask
from fsqp._matrices import Matrix, times_columns, times_rows
from fsqp._numerics.evaluation.scaling import Scaling
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.region import Region
from fsqp._numerics.interface.snapshot import Snapshot

# A length that is 50 times less than |x| shows that x is far from 0 for its scale.
FAR_FROM_0 = 50.0
# An answer is often 1e-9 |x| or less from its active bounds. That way is no guess at a scale.
ON_BOUND = 1e-9
# The details of a step that are points or moves.
_MOVES = ("d0", "d1", "d", "dl", "dg", "dtilde", "trial point")


@lru_cache(maxsize=16)
def _generic_parts(number: int, count: int) -> Array:
    """Cached, since to seed a generator takes as long as an iteration."""
    random = np.random.default_rng(number)
    return random.uniform(0.5, 1.0, count) * random.choice((-1, 1), count)


class ScaledRegion(Region):
    """The user's region under the present `Scaling`. Only `adopt` changes it."""

    def __init__(self, region: Region, hints: Array | None = None) -> None:
        """``hints`` are what the user has said of the variables' sizes, with 0 for nothing."""
        self.hints = np.zeros(region.lower.size) if hints is None else hints
        self.users, self.scaling = region, Scaling.identity(region.lower.size)
        self.lower, self.upper, self.matrix, self.offset = region.lower, region.upper, region.matrix, region.offset
        self.row_lower, self.row_upper, self.has_rows = region.row_lower, region.row_upper, region.has_rows

    def adopt(self, scaling: Scaling) -> None:
        if (factors := scaling.factors) is not self.scaling.factors:
            users = self.users
            self.lower, self.upper = users.lower / factors, users.upper / factors
            self.matrix = times_columns(users.matrix, factors)
        self.scaling = scaling

    def with_matrix(self, convert: Callable[[Matrix], Matrix]) -> "ScaledRegion":
        """A new region under the same scaling, with its linear rows converted to dense or sparse ones."""
        users = copy(self.users)
        users.matrix = convert(users.matrix)
        region = ScaledRegion(users, self.hints)
        region.adopt(self.scaling)
        return region

    @property
    def factors(self) -> Array:
        return self.scaling.factors

    @property
    def has_no_hint(self) -> Mask:
        return self.hints == 0

    def to_user(self, x: Array) -> Array:
        return x * self.scaling.factors

    def from_user(self, x: Array) -> Array:
        return x / self.scaling.factors

    def scales(self, x: Array) -> Array:
        return self.scaling.scales(x)

    def guessed_sizes(self, x: Array, ratio: float = FAR_FROM_0, least_size: float = 0.0) -> tuple[Array, Mask]:
        """The one guess at each variable's scale, and whether it comes from the bounds. It is 0 where x tells nothing.

        The guess is the distance from 0. That says nothing if the box is ``ratio`` times narrower, or else a bound as
        many times nearer, as a pole there would be. The width or the way to that bound is then the guess.
        """
        sizes, widths, ways = (
            np.maximum(np.abs(x), least_size),
            self.upper - self.lower,
            np.minimum(x - self.lower, self.upper - x),
        )
        is_narrow = FAR_FROM_0 * widths < sizes
        is_beside_bound = (ratio * ways < sizes) & (ways > ON_BOUND * sizes)
        return np.where(is_narrow, widths, np.where(is_beside_bound, ways, sizes)), is_narrow | is_beside_bound

    def generic_move(self, x: Array, number: int, length: float | Array) -> Array:
        """Move ``number`` of a fixed sequence: about ``length`` times each variable's scale, and within the bounds."""
        move = length * self.scales(x) * _generic_parts(number, x.size)
        above, below = self.upper - x, x - self.lower
        is_cramped = np.where(move > 0, above < np.minimum(move, below), below < np.minimum(-move, above))
        return np.minimum(np.maximum(np.where(is_cramped, -move, move), -below), above)


def users_hessian(hessian: Matrix, factors: Array) -> Matrix:
    return times_rows(times_columns(hessian, 1 / factors), 1 / factors)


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
            value = users_hessian(np.asarray(value), self._region.factors)
        self._observer.detail(name, value)
