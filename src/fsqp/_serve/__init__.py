"""MATLAB or Octave calls us: the Python child behind the ``.m`` front ends."""
