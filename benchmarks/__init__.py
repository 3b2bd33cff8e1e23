"""Benchmarks against SLSQP, trust-constr, COBYQA, Ipopt and Octave's sqp. Run with `make bench`."""
