"""fmincon, fminimax and fgoalattain, with the arguments and results that they have in MATLAB."""

from fsqp._toolbox.calls import fgoalattain, fmincon, fminimax
from fsqp._toolbox.options import optimoptions

__all__ = ["fgoalattain", "fmincon", "fminimax", "optimoptions"]
