"""From what a user passes as a function to what the solver calls."""
