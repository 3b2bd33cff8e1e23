"""Linear, quadratic and integer programs, and linear least squares."""
