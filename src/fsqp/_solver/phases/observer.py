"""What the run's observer is told of phase 2."""

from fsqp._matrices import times_rows
from fsqp._numerics.evaluation.scaled_region import InUsersVariables
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.snapshot import Snapshot
from fsqp._solver.model.model import Model


class InUsersTerms(InUsersVariables):
    """Also gives a snapshot's gradients in the form in which the user's functions would."""

    def __init__(self, observer: Observer, model: Model) -> None:
        super().__init__(observer, model.region)
        self._model = model

    def iteration(self, snapshot: Snapshot) -> bool:
        if found := snapshot.derivatives:
            objectives, constraints = self._model.objectives, self._model.constraints
            found.of_outputs = (
                objectives.by_output(times_rows(found.objectives, 1 / objectives.sign), snapshot.objectives.size),
                constraints.by_output(found.constraints, snapshot.constraints.size),
            )
        return super().iteration(snapshot)
