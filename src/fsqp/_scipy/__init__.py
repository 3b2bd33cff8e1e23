"""The solver in SciPy's conventions: minimize and minimax."""
