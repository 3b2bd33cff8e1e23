"""``progress=True``: one live line on stderr."""

import sys

from tqdm import tqdm

from fsqp._arrays import Array
from fsqp._solver import Observer, Snapshot

# The first that fits is shown, since a line that wraps cannot be written over.
_FORMS = (
    "iteration {0}  objective {1:.8g}  step {2:.1e}  evaluations {3}",
    "iter {0}  obj {1:.8g}  step {2:.1e}  evals {3}",
    "iter {0}  obj {1:.5g}  evals {3}",
)
_PHASE_1_FORMS = ("seeking a feasible point  violation {0:.3e}  evaluations {1}", "violation {0:.2e}  evals {1}")
_LONGEST_TIME = len("  time 999:59:59")


class Progress(Observer):
    def __init__(self, first_number: int) -> None:
        self._first_number = first_number
        self._forms: tuple[str, ...] = ()
        # A notebook's stream is no terminal and has no width, but it can write over a line.
        in_notebook = any(kind.__module__.startswith("ipykernel") for kind in type(sys.stderr).__mro__)
        # disable=None keeps it silent unless stderr is a terminal.
        place = {"disable": False, "ncols": 0} if in_notebook else {"disable": None, "dynamic_ncols": True}
        self._line = tqdm(desc="fsqp: starting", bar_format="{desc}  time {elapsed}", miniters=1, **place)

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        self._show(_PHASE_1_FORMS, (violation, evaluations), (1e-100, 999_999))

    def iteration(self, snapshot: Snapshot) -> bool:
        self.show(snapshot.steps, snapshot.objective, snapshot.step_norm, snapshot.counts.evaluations)
        return False

    def show(self, steps: int, objective: float, step_norm: float, evaluations: int) -> None:
        numbers = steps + self._first_number, objective, step_norm, evaluations
        self._show(_FORMS, numbers, (9999, -1.2345678e-100, 1e-10, 999_999))

    def _show(self, forms: tuple[str, ...], numbers: tuple[float, ...], longest: tuple[float, ...]) -> None:
        """The ``longest`` numbers are allowed for, so that the form stays the same throughout a phase."""
        if self._line.disable:
            return
        width = self._line.format_dict["ncols"] or sys.maxsize
        form = next((form for form in forms if len(form.format(*longest)) + _LONGEST_TIME <= width), forms[-1])
        self._line.set_description_str(form.format(*numbers), refresh=forms is not self._forms)
        self._forms = forms
        self._line.update()

    def close(self) -> None:
        self._line.close()
