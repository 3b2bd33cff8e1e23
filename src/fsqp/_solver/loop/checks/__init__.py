"""What is checked before a graded point is called a solution.

A certificate is only as good as the gradients, the scales and the noise that went into it, and it is of first order.
Each check takes a `Situation` and its direction, and returns a `Finding` or None. It may evaluate probes, but it
changes neither the model nor the memory, so asking twice gives the same answer.
"""
