"""Proof that a ported function does what its original did."""
