"""What the front ends and the solver exchange.

The region is the set given by the bounds and the linear constraints, which are known exactly and cost no evaluation.
A source is one function of the user's, with its gradient. A snapshot is one iterate in plain numbers, for observers.
"""
