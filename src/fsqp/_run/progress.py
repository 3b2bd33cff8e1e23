"""``progress=True``: one live line on stderr."""

import sys

from tqdm import tqdm

from fsqp._solver import Observer, Snapshot

# The first that fits is shown, since a line that wraps cannot be written over.
_FORMS = (
    "iteration {0}  objective {1:.8g}  step {2:.1e}  evaluations {3}",
    "iter {0}  obj {1:.8g}  step {2:.1e}  evals {3}",
    "iter {0}  obj {1:.5g}  evals {3}",
)
_LONGEST_TIME = len("  time 999:59:59")


class Progress(Observer):
    def __init__(self, first_number: int) -> None:
        self._first_number = first_number
        # A notebook's stream is no terminal and has no width, but it can write over a line.
        in_notebook = any(kind.__module__.startswith("ipykernel") for kind in type(sys.stderr).__mro__)
        # disable=None keeps it silent unless stderr is a terminal.
        place = {"disable": False, "ncols": 0} if in_notebook else {"disable": None, "dynamic_ncols": True}
        self._line = tqdm(desc="fsqp: starting", bar_format="{desc}  time {elapsed}", miniters=1, **place)

    def iteration(self, snapshot: Snapshot) -> bool:
        if self._line.disable:
            return False
        number, calls = snapshot.steps + self._first_number, snapshot.counts.objective_evaluations
        texts = [form.format(number, snapshot.objective, snapshot.step_norm, calls) for form in _FORMS]
        width = self._line.format_dict["ncols"] or sys.maxsize
        # The longest numbers are allowed for, so that the form stays the same throughout a run.
        needs = (len(form.format(9999, -1.2345678e-100, 1e-10, 999_999)) + _LONGEST_TIME for form in _FORMS)
        text = next((text for text, need in zip(texts, needs, strict=True) if need <= width), texts[-1])
        self._line.set_description_str(text, refresh=snapshot.steps == 0)
        self._line.update()
        return False

    def close(self) -> None:
        self._line.close()
