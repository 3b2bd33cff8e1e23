"""From x0 to the first feasible point: the papers' phase 1."""
