"""A record of every evaluation, from which a run can be replayed. docs/simulations.md gives the format."""
