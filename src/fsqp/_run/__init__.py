"""What every run shares, whatever its front end: one entry, workers, the journal, budgets, names and observers."""

from fsqp._run.account import FACTS_ATTRIBUTE, Rows, facts, facts_of, notes
from fsqp._run.callback import Callback
from fsqp._run.entry import FrontEnd, opened, run
from fsqp._run.functions import Functions
from fsqp._run.history import History
from fsqp._run.names import Group, Names, name_of, read_names
from fsqp._run.rounds import Rounds
from fsqp._run.settings import Settings

__all__ = [
    "FACTS_ATTRIBUTE",
    "Callback",
    "FrontEnd",
    "Functions",
    "Group",
    "History",
    "Names",
    "Rounds",
    "Rows",
    "Settings",
    "facts",
    "facts_of",
    "name_of",
    "notes",
    "opened",
    "read_names",
    "run",
]
