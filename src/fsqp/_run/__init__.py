"""What every run shares, whatever its front end: one entry, workers, the journal, progress, history and callbacks."""

from fsqp._run.callback import Callback
from fsqp._run.entry import FrontEnd, run
from fsqp._run.functions import Functions
from fsqp._run.history import History
from fsqp._run.settings import Settings

__all__ = ["Callback", "FrontEnd", "Functions", "History", "Settings", "run"]
