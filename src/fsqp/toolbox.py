"""The solvers of MATLAB's Optimization Toolbox, with the arguments and results that they have there."""

from fsqp._toolbox.options import optimoptions, resetoptions
from fsqp._toolbox.python.signatures import (
    fgoalattain,
    fmincon,
    fminimax,
    fseminf,
    intlinprog,
    linprog,
    lsqcurvefit,
    lsqlin,
    lsqnonlin,
    quadprog,
)
from fsqp._toolbox.search.objects import (
    CustomStartPointSet,
    GlobalSearch,
    MultiStart,
    RandomStartPointSet,
    createOptimProblem,
    run,
)

__all__ = [
    "CustomStartPointSet",
    "GlobalSearch",
    "MultiStart",
    "RandomStartPointSet",
    "createOptimProblem",
    "fgoalattain",
    "fmincon",
    "fminimax",
    "fseminf",
    "intlinprog",
    "linprog",
    "lsqcurvefit",
    "lsqlin",
    "lsqnonlin",
    "optimoptions",
    "quadprog",
    "resetoptions",
    "run",
]
