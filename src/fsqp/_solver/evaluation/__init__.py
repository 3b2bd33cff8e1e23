"""From the user's functions to the numbers that the steps work on.

output: one number that a source returns, as the user signed it.
gate: what every call of one source passes through. It counts, caches and checks.
row: an output as the papers want it: an objective F(i), an inequality c <= 0 or an equality h = 0. An absolute
    value, or a pair of limits, makes two rows of one output.
model: the region and the rows, which is the problem as the papers state it. It makes iterates.
probe: a point that is evaluated only for a difference.
"""
