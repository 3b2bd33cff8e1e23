"""seminfcon, and the spacings S with which it is called."""

from collections.abc import Callable

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._functions.numbers import describe_call
from fsqp._matrices import as_dense
from fsqp._run import Rounds
from fsqp._toolbox.functions import Outputs, UserFunction
from fsqp._toolbox.matrices import size_text

# An answer is checked on a grid that is this many times finer than the user's, or on the finest with so many samples.
_FINEST, _MOST_SAMPLES = 100, 200_000
# A small grid is made finer still, up to this size. That helps where a peak is a kink, which no polynomial follows.
_FEW_SAMPLES = 20_000


class Grids:
    """A grid is the user's own with every spacing divided by a whole number, so that all span the same w."""

    def __init__(self, function: UserFunction, count: int, x0: Array, rounds: Rounds) -> None:
        self._function, self._count, self._rounds = function, count, rounds
        function.names = ("c", "ceq", *(f"K{k + 1}" for k in range(count)), "S")
        function.value_count = count + 3
        self._spacings = np.full((count, 2), np.nan)
        first = self._outputs(x0, self._spacings)
        given, shapes = as_dense(first[-1]), [K.shape for K in self._samples(first)]
        if not all(shapes):
            raise ValueError(f"seminfcon must return samples in each K, but K{shapes.index(()) + 1} is empty")
        self.finest = 1
        if given.size:
            self._spacings = given.copy()
        if not (self._spacings > 0).any():
            return
        sizes = [K.size for K in self.samples(x0, 1)]
        growths = [K.size / size for K, size in zip(self.samples(x0, 2), sizes, strict=True)]
        # A function that ignores S gives the same samples again.
        for size, shape, growth in zip(sizes, shapes, growths, strict=True):
            if growth > 1:
                wanted = _FINEST * max(_FEW_SAMPLES // (size * _FINEST), 1)
                finest = min(wanted, max(int((_MOST_SAMPLES / size) ** (1 / len(shape))), 2))
                self.finest = finest if self.finest == 1 else min(self.finest, finest)
        for index in np.flatnonzero(self._spacings > 0).tolist() if self.finest > 1 else ():
            self._reach_the_end(x0, index, sum(sizes))

    def samples(self, x: Array, division: int) -> list[Array]:
        return self._samples(self._outputs(x, self._spacings / division))

    def as_nonlcon(
        self, division: int, shapes: list[tuple[int, ...]], rows: Callable[[list[Array]], Array]
    ) -> UserFunction:
        """A function whose c goes on with the ``rows`` that are made from the samples."""
        samples_of = self._samples

        def convert(outputs: Outputs, x: Array) -> Outputs:
            samples = samples_of(outputs)
            for k, (K, shape) in enumerate(zip(samples, shapes, strict=True)):
                if K.shape != shape and np.isnan(K).all():
                    samples[k] = np.full(shape, np.nan)
                elif K.shape != shape:
                    sizes = f"K{k + 1} of size {size_text(K.shape)}, but {size_text(shape)} at another x"
                    raise never_forgiven(
                        ValueError(f"{describe_call('seminfcon', x)} returned {sizes} with the same S")
                    )
            return np.concatenate((as_dense(outputs[0]).ravel("F"), rows(samples))), outputs[1]

        function = self._function.converted(convert)
        function.inputs = (self._spacings / division,)
        return function

    def _reach_the_end(self, x: Array, index: int, size: int) -> None:
        """0:0.1:pi stops short of pi, which finer grids come nearer. Find the spacing with which it ends there.

        That is the largest at which the grid has one sample more.
        """

        def size_at(spacing: float) -> int:
            spacings = self._spacings.copy()
            spacings.flat[index] = spacing

            def size() -> list[Array]:
                return [np.array(float(sum(K.size for K in self._samples(self._called(x, spacings)))))]

            return int(self._rounds.remembered("the samples of seminfcon", [x, spacings], size)[0])

        high = self._spacings.flat[index]
        low, size = high / 2, size_at(high)
        if size_at(high * (1 + 1e-9)) < size:
            self._spacings.flat[index] *= 1 - 1e-13
        elif size_at(high * (1 - 1e-9)) > size:
            self._spacings.flat[index] *= 1 - 1e-9 if size_at(high * (1 - 1e-13)) == size else 1.0
        elif size_at(low) > size:
            while high - low > 1e-11 * high:
                middle = (low + high) / 2
                low, high = (middle, high) if size_at(middle) > size else (low, middle)
            self._spacings.flat[index] = low * (1 - 1e-13)

    def _outputs(self, x: Array, spacings: Array) -> Outputs:
        return self._rounds.remembered("seminfcon", [x, spacings], lambda: self._called(x, spacings))

    def _called(self, x: Array, spacings: Array) -> list[Array]:
        self._function.inputs = (spacings,)
        return list(map(as_dense, self._function.outputs(x, self._count + 3)))

    def _samples(self, outputs: Outputs) -> list[Array]:
        """Each K without its axes of length 1. A single sample is a vector, and an empty K has no axes."""
        return [np.atleast_1d(as_dense(K).squeeze()) if as_dense(K).size else np.array(np.nan) for K in outputs[2:-1]]
