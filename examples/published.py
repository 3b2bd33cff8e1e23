"""The three reference problems, with the results that FFSQP's MATLAB gateway published for them.

Source: Alvarruiz and Hernández, SLICOT Working Note 2002-3.
"""

import inspect
import runpy
from pathlib import Path
from typing import Any, NamedTuple

from fsqp import fsqp

FOLDER = Path(__file__).resolve().parent
FUNCTIONS = ("obj", "constr", "gradob", "gradcn")


class Published(NamedTuple):
    iterations: int
    x: list[float]
    # The antenna's was published only for forward differences.
    objective: float
    multipliers: list[float]


PUBLISHED = {
    "hs32": Published(3, [0, 0, 1], 1, [0, -4, 0, 0, 2]),
    "antenna": Published(7, [0.425, 0.85, 1.275, 1.7, 2.18407631966944, 2.87327550964551], 0.11310472749827, []),
    "hs71": Published(
        7,
        [1, 4.74299963046833, 3.82114999306416, 1.37940829194384],
        17.01401728915646,
        [-1.08787122822622, 0, 0, 0, 0.55229366019751, 0.16146856677014],
    ),
}


def arguments(name: str, m_files: tuple[str, ...] = ()) -> dict[str, Any]:
    """The 19 arguments as the Python port sets them, but silent, and with these functions as ``.m`` files."""
    port = runpy.run_path(str(FOLDER / name / f"{name}.py"))
    given = {key: port[key] for key in list(inspect.signature(fsqp).parameters)[:19]}
    return given | {"iprint": 0} | {label: str(FOLDER / name / f"{label}.m") for label in m_files}
