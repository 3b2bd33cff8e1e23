"""The user's callback, in any of SciPy's three forms."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._functions.signatures import parameters
from fsqp._solver import Observer, Snapshot


class Callback(Observer):
    """Calls ``callback(x)``; ``callback(intermediate_result)`` if that is its one parameter's name; or, as
    trust-constr does, ``callback(x, state)`` if it needs two arguments."""

    def __init__(self, callback: Callable[..., Any], describe: Callable[[Snapshot], Any], from_step: int) -> None:
        if not callable(callback):
            raise TypeError(f"callback must be a function, not {type(callback).__name__}")
        self._callback, self._describe, self._from_step = callback, describe, from_step
        try:
            found = parameters(callback)
        except ValueError:
            found = []
        self._wants_state = [one.name for one in found] == ["intermediate_result"]
        self._wants_both = sum(one.kind <= one.POSITIONAL_OR_KEYWORD and one.default is one.empty for one in found) == 2

    def iteration(self, snapshot: Snapshot) -> bool:
        if snapshot.steps < self._from_step:
            return False
        try:
            if self._wants_state:
                answer = self._callback(intermediate_result=self._describe(snapshot))
            elif self._wants_both:
                answer = self._callback(snapshot.x.copy(), self._describe(snapshot))
            else:
                answer = self._callback(snapshot.x.copy())
        except StopIteration:
            return True
        # Not any true value: `lambda x: log.write(...)` returns a count.
        return answer is True or answer is np.True_
