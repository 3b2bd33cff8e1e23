"""Convex quadratic programs in the step d.

All take ``lower <= (d, matrix @ d) <= upper``: the limits of the variables come first, then those of the
rows. Multipliers follow the same order, negative at a lower limit and positive at an upper one.
"""
