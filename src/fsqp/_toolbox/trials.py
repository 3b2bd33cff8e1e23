"""One message for both functions at a trial point. With cheap ``.m`` files, the messages are most of a run."""

from collections.abc import Sequence

from fsqp._arrays import Array
from fsqp._solver import Observer, Problem, Snapshot
from fsqp._toolbox.functions import UserFunction


class Trials(Observer):
    """The solver always wants ``fun`` where ``c <= 0`` and the equalities hold no worse than at its iterate.

    The other process can test that itself, so the calls are the same as ever, and in the same order.
    """

    def __init__(self, fun: UserFunction, nonlcon: UserFunction) -> None:
        self._fun, self._nonlcon = fun, nonlcon
        # That of the iterate; None until there is one.
        self._violation: float | None = None
        self._ahead: tuple[bytes, Sequence[Array]] | None = None
        fun.values, nonlcon.values = self._objective, self._constraints

    def begin(self, problem: Problem) -> None:
        self._violation = self._ahead = None

    def iteration(self, snapshot: Snapshot) -> bool:
        self._violation = snapshot.violation
        return False

    def _constraints(self, x: Array, count: int) -> Sequence[Array]:
        both = None if self._violation is None else self._nonlcon.outputs_before(self._fun, x, self._violation)
        if both is None:
            return self._nonlcon.outputs(x, count)
        self._ahead = (x.tobytes(), both[1]) if both[1][0].size else None
        return both[0]

    def _objective(self, x: Array, count: int) -> Sequence[Array]:
        ahead, self._ahead = self._ahead, None
        return ahead[1] if ahead and ahead[0] == x.tobytes() else self._fun.outputs(x, count)
