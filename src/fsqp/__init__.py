"""Feasible SQP: minimise the largest of several smooth objectives, with every iterate feasible.

`fsqp` is the 19-argument call of the MATLAB gateway to FFSQP, and `minimize` and `minimax` follow SciPy.
`toolbox` has fmincon, linprog, lsqcurvefit, MultiStart and the other solvers of MATLAB's Optimization Toolbox.
"""

import importlib as _importlib
import sys as _sys
import types as _types
import typing as _typing

from fsqp._version import __version__

if _typing.TYPE_CHECKING:
    from fsqp import octave, slicot, toolbox
    from fsqp._functions.names import addpath, which
    from fsqp._gateway.call import fsqp
    from fsqp._porting.compare import compare
    from fsqp._run.cache import cached
    from fsqp._scipy.calls import minimax, minimize
    from fsqp._show.plot import plot
    from fsqp._show.report import report

__all__ = [
    "__version__",
    "addpath",
    "cached",
    "compare",
    "fsqp",
    "minimax",
    "minimize",
    "octave",
    "plot",
    "report",
    "slicot",
    "toolbox",
    "which",
]

# Names load on first use, since SciPy and oct2py take longer to import than most solves take to run.
_HOMES = {
    "addpath": "_functions.names",
    "cached": "_run.cache",
    "compare": "_porting.compare",
    "fsqp": "_gateway.call",
    "minimax": "_scipy.calls",
    "minimize": "_scipy.calls",
    "plot": "_show.plot",
    "report": "_show.report",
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


class _Package(_types.ModuleType):
    def __call__(self, *arguments: object, **keywords: object) -> _typing.NoReturn:
        raise TypeError("fsqp is the package here. Call fsqp.fsqp(...), or import it with `from fsqp import fsqp`")


_sys.modules[__name__].__class__ = _Package
