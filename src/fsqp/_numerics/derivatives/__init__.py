"""Gradients behind one interface, `provider.Derivatives`: the user's own, differences, or differences under noise.

A probe is a point that is evaluated only to take a difference or to check something. It never becomes an iterate.
"""
