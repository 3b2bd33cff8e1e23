"""Code that was written for MATLAB, under Octave: the tokeniser, the rewriting, and stand-ins for functions."""
