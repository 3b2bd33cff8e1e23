"""What the doors and the solver exchange.

region: the bounds and the linear constraints, which are known exactly and cost no evaluation.
source: one function of the user's, with its gradient.
snapshot: one iterate in plain numbers, for observers.
"""
