"""The problem as the steps see it: minimise max F(x) with c(x) <= 0, h(x) = 0 and x in the region.

`model.Model` makes iterates, in variables that `scaling` keeps of order 1.
"""
