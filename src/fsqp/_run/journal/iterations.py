"""Recording the iterates, with the gradients that differences gave there."""

from collections.abc import Callable, Iterable

from fsqp._arrays import Array
from fsqp._matrices import is_sparse
from fsqp._run.journal.format import Iteration
from fsqp._solver import Observer, Problem, Snapshot


class IterationWriter(Observer):
    """``known`` are those on record, which a replay passes again."""

    wants_counts = False

    def __init__(
        self, write: Callable[[Iteration], None], known: Iterable[Iteration], problem: Problem, resumed_after: int
    ) -> None:
        self._write, self._resumed_after = write, resumed_after
        self._known = {(one.x.tobytes(), one.is_feasible) for one in known if one.resumed_after == resumed_after}
        # Gradients that the user gives are on record already.
        self.wants_derivatives = any(source.gradient is None for source in problem.sources)

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        self._add(Iteration(x, False, self._resumed_after))

    def iteration(self, snapshot: Snapshot) -> bool:
        gradients = snapshot.derivatives.of_outputs if self.wants_derivatives and snapshot.derivatives else None
        # The interior step has no use for earlier gradients.
        is_dense = gradients and not any(map(is_sparse, gradients))
        self._add(Iteration(snapshot.x, True, self._resumed_after, gradients if is_dense else None))
        return False

    def _add(self, record: Iteration) -> None:
        if (key := (record.x.tobytes(), record.is_feasible)) not in self._known:
            self._known.add(key)
            self._write(record)
