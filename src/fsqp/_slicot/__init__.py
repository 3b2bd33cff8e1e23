"""The calling sequences of SLICOT's FSQP and of FFSQP, from Python and from Fortran."""
