"""Feasible SQP: minimise the largest of several smooth objectives, with every iterate feasible.

`fsqp` is the 19-argument call of the MATLAB gateway to FFSQP, and `minimize` and `minimax` follow SciPy.
"""

import importlib as _importlib
import typing as _typing

from fsqp._version import __version__

if _typing.TYPE_CHECKING:
    from fsqp import octave, slicot
    from fsqp._functions.names import addpath, which
    from fsqp._gateway.call import fsqp
    from fsqp._plot import plot
    from fsqp._scipy.calls import minimax, minimize

__all__ = ["__version__", "addpath", "fsqp", "minimax", "minimize", "octave", "plot", "slicot", "which"]

# Names load on first use, since SciPy and oct2py take longer to import than most solves take to run.
_HOMES = {
    "addpath": "_functions.names",
    "fsqp": "_gateway.call",
    "minimax": "_scipy.calls",
    "minimize": "_scipy.calls",
    "plot": "_plot",
    "which": "_functions.names",
}


def __getattr__(name: str) -> _typing.Any:
    if name in _HOMES:
        globals()[name] = getattr(_importlib.import_module(f"fsqp.{_HOMES[name]}"), name)
        return globals()[name]
    if name in __all__:
        return _importlib.import_module(f"fsqp.{name}")
    raise AttributeError(f"module 'fsqp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
