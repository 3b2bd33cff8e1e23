"""What a journal knows, by function and point."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fsqp._arrays import all_finite
from fsqp._matrices import Matrix, stored
from fsqp._run.journal.format import Evaluation, Key, Record


class Answers(dict[Key, Matrix]):
    """In the order of recording. An outage is forgotten once one of its points has been recorded again."""

    def __init__(self, records: Iterable[Record]) -> None:
        super().__init__()
        self._outages: dict[str, dict[int | None, set[Key]]] = defaultdict(dict)
        for record in records:
            if isinstance(record, Evaluation):
                self.add(record)

    def add(self, evaluation: Evaluation) -> None:
        key, outages = evaluation.key, self._outages[evaluation.label]
        if key in outages.get(evaluation.row, ()):
            for void in set().union(*outages.values()):
                del self[void]
            outages.clear()
        self[key] = evaluation.value
        if all_finite(stored(evaluation.value)):
            outages.pop(evaluation.row, None)
        else:
            outages.setdefault(evaluation.row, set()).add(key)

    def evaluations(self) -> list[Evaluation]:
        return [Evaluation(label, row, np.frombuffer(x), value) for (label, row, x), value in self.items()]

    def is_in_outage(self, evaluation: Evaluation) -> bool:
        return evaluation.key in self._outages[evaluation.label].get(evaluation.row, ())
