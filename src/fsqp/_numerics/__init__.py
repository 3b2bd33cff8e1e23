"""What the solver and the toolbox's engines share: evaluation, derivatives and quadratic programs.

Each folder uses only those after it: derivatives, evaluation, interface, qp.
"""
