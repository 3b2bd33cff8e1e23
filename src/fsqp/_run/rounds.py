"""What the runs of one call share. Most calls make one run; ``fseminf`` makes one for each round."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from fsqp._arrays import Array
from fsqp._run.budget import Budget
from fsqp._run.settings import Settings

if TYPE_CHECKING:
    from fsqp._run.journal.file import JournalFile


class Rounds:
    """One budget and one journal. Use it in a ``with`` statement, which closes the journal."""

    def __init__(self, settings: Settings) -> None:
        self.budget = Budget(settings.maxfev, settings.maxtime, settings.maxfev_option)
        self.journal: JournalFile | None = None
        # Whether a run has compared the functions with the journal. Once is enough.
        self.has_checked_functions = False
        if settings.journal is not None:
            from fsqp._run.journal import file

            self.journal = file.JournalFile(settings.journal)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self.journal:
            self.journal.close()

    def remembered(self, label: str, inputs: Sequence[Array], call: Callable[[], Sequence[Array]]) -> list[Array]:
        """The dense outputs of a call that the front end makes itself, from the journal if that has them."""
        if self.journal is None:
            return list(call())
        from fsqp._run.journal.outside import remembered

        numbers = np.concatenate([np.ravel(one) for one in inputs], dtype=float)
        # NaN has many bit patterns, and the journal gives back one.
        return remembered(self.journal, label, np.where(np.isnan(numbers), np.nan, numbers), call)
