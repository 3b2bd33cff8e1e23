"""Benchmarks against SLSQP, trust-constr, Ipopt and Octave's sqp. Run with `make bench`."""
