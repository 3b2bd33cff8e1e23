"""The loop that takes steps until an iterate is graded as a solution, or the run fails.

`certificate` measures an iterate, and `termination` grades what was measured. The `checks` look at a graded point, and
return findings. A step that cannot go on is a finding too. `policy` leads from each finding to its `remedies`, and the
`driver`, which owns the state of the run, goes on from the restart that a remedy returns.
"""
