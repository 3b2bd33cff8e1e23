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

    def ways_from_bounds(self, x: Array) -> Array:
        """From the bound that is nearest to x, to x or x0, whichever is farther. It is 0 if x0 is on that bound."""
        bounds = np.where(x - self.lower < self.upper - x, self.lower, self.upper)
        of_start = np.abs(self.clip(self.from_user(self.hints)) - bounds)
        return np.where(of_start > 0, np.maximum(of_start, np.abs(x - bounds)), 0.0)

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
