"""The user's callback, in either of SciPy's two forms."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._solver import Observer, Snapshot


class Callback(Observer):
    """Calls ``callback(x)``, or ``callback(intermediate_result)`` if that is its one parameter's name."""

    def __init__(self, callback: Callable[..., Any], describe: Callable[[Snapshot], Any], from_step: int) -> None:
        if not callable(callback):
            raise TypeError(f"callback must be a function, not {type(callback).__name__}")
        self._callback, self._describe, self._from_step = callback, describe, from_step
        try:
            self._wants_state = set(inspect.signature(callback).parameters) == {"intermediate_result"}
        except ValueError:
            self._wants_state = False

    def iteration(self, snapshot: Snapshot) -> bool:
        if snapshot.steps < self._from_step:
            return False
        try:
            if self._wants_state:
                answer = self._callback(intermediate_result=self._describe(snapshot))
            else:
                answer = self._callback(snapshot.x.copy())
        except StopIteration:
            return True
        # Not any true value: `lambda x: log.write(...)` returns a count.
        return answer is True or answer is np.True_
