"""The 19-argument call of the MATLAB gateway to FFSQP."""
