"""The loop that takes steps until an iterate is graded as a solution, or the run fails.

`certificate` measures an iterate, and `termination` grades what was measured. `solution_checks` may still object to a
graded point. A stall is a step that cannot go on, and `recovery` lists what is tried then. `driver` ties them together.
"""
