"""What every run shares, whatever its door: one entry, workers, the journal, progress, history and callbacks."""

from fsqp._run.callback import Callback
from fsqp._run.entry import Door, run
from fsqp._run.functions import Functions
from fsqp._run.history import History
from fsqp._run.settings import Settings

__all__ = ["Callback", "Door", "Functions", "History", "Settings", "run"]
