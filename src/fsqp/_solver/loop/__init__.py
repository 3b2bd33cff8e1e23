"""The loop that takes steps until one of its tests ends the run.

stall: a step that cannot go on.
remedy: a change of differences, Hessian, units or point after which it may.
"""
