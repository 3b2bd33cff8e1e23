"""A record of every evaluation and iterate, from which a run goes on. docs/reference.md gives the format.

The solver is deterministic, so a run that gets the recorded answers usually asks for the recorded points again: it
replays the journal. One that takes other steps resumes from the best point instead, and can itself be replayed.
An outage is a function's last records, if none of them has a value. The function may have been repaired since.
"""
