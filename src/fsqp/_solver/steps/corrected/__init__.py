"""The corrected step: follow d0 itself, and return to the feasible set by the constraints' values alone."""
