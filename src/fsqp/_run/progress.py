"""``progress=True``: one live line on stderr."""

from tqdm import tqdm

from fsqp._solver import Observer, Snapshot


class Progress(Observer):
    def __init__(self, first_number: int) -> None:
        self._first_number = first_number
        # disable=None keeps it silent unless stderr is a terminal.
        self._line = tqdm(desc="fsqp: starting", bar_format="{desc}  time {elapsed}", disable=None, miniters=1)

    def iteration(self, snapshot: Snapshot) -> bool:
        self._line.set_description_str(
            f"iteration {snapshot.steps + self._first_number}  objective {snapshot.objective:.8g}  "
            f"step {snapshot.step_norm:.1e}  evaluations {snapshot.counts.objective_evaluations}",
            refresh=snapshot.steps == 0,
        )
        self._line.update()
        return False

    def close(self) -> None:
        self._line.close()
