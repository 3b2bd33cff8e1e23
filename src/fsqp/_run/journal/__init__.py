"""A record of every evaluation, from which a run goes on. docs/simulations.md gives the format.

retrace: to ask for the recorded points again, as the deterministic solver does when it gets the same answers.
station: a point at which the record holds gradients, given or by differences. Every iterate is one.
leg: the records of a run that could not retrace the earlier ones, and went on from their best point.
outage: a function's last records, if none of them has a value. It may have been repaired since.
"""
