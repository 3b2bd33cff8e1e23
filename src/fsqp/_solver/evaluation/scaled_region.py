"""The region in the variables that the solver works in: the user's, each divided by its unit."""

from functools import lru_cache

import numpy as np

from fsqp._arrays import Array, Mask, sizes_of
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.region import Region
from fsqp._solver.interface.snapshot import Snapshot

_MOVES = ("d0", "d1", "d", "dl", "dg", "dtilde", "trial point")


def powers_of_two(numbers: Array) -> Array:
    return np.ldexp(1.0, np.round(np.log2(numbers)).astype(int))


@lru_cache(maxsize=64)
def _generic_parts(number: int, count: int) -> Array:
    """Kept, since to seed a generator takes as long as an iteration."""
    random = np.random.default_rng(number)
    return random.uniform(0.5, 1.0, count) * random.choice((-1, 1), count)


class ScaledRegion(Region):
    """Units are powers of two, so the way there and back is exact. None stands for the user's own."""

    def __init__(self, region: Region) -> None:
        self.lower, self.upper, self.matrix, self.offset = region.lower, region.upper, region.matrix, region.offset
        self.row_lower, self.row_upper, self.has_rows = region.row_lower, region.row_upper, region.has_rows
        self.units: Array | None = None
        self._sides: dict[tuple[int, int], tuple[Array, Array]] = {}
        # Sizes within this factor of each other need no units of their own.
        self.ordinary = 1.0
        # What the user has said of the variables' sizes.
        self.hints = region.lower

    @property
    def is_guessed(self) -> Mask:
        return self.hints == 0

    def to_user(self, x: Array) -> Array:
        return x if self.units is None else x * self.units

    def from_user(self, x: Array) -> Array:
        return x if self.units is None else x / self.units

    def sides(self, count: int, equalities: int) -> tuple[Array, Array]:
        """The bounds, followed by the limits of so many nonlinear rows, the equalities last."""
        if (count, equalities) not in self._sides:
            floors = [-np.inf] * (count - equalities) + [0.0] * equalities
            self._sides[count, equalities] = (
                np.array(self.lower.tolist() + floors),
                np.array(self.upper.tolist() + [0.0] * count),
            )
        return self._sides[count, equalities]

    def users_hessian(self, hessian: Array) -> Array:
        return hessian if self.units is None else hessian / np.outer(self.units, self.units)

    def rescale(self, factors: Array) -> None:
        """Multiply the units by about ``factors``."""
        factors = powers_of_two(factors)
        self._sides.clear()
        units = self.to_user(factors)
        self.units = None if (units == 1).all() else units
        self.lower, self.upper, self.matrix = self.lower / factors, self.upper / factors, self.matrix * factors

    def generic_move(self, x: Array, number: int, length: float) -> Array:
        """Move ``number`` of a fixed sequence: of about this relative length in each variable, within the bounds."""
        move = length * sizes_of(x) * _generic_parts(number, x.size)
        above, below = self.upper - x, x - self.lower
        is_cramped = np.where(move > 0, above < np.minimum(move, below), below < np.minimum(-move, above))
        return np.minimum(np.maximum(np.where(is_cramped, -move, move), -below), above)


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
        if self.wants_details:
            if name in _MOVES:
                value = self._region.to_user(np.asarray(value))
            self._observer.detail(name, self._region.users_hessian(np.asarray(value)) if name == "hess" else value)
