"""Feasible SQP for constrained minimax problems."""
