"""Why Octave does not find a function."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

# Functions of MATLAB's products that neither Octave nor its packages had when this was written.
_PRODUCTS = {
    "Control System Toolbox": """allmargin bandwidth cloop evalfr getGainCrossover getPeakGain lsiminfo ltiview
        pade pidtune pidTuner rlocfind sisotool stepinfo""",
    "Robust Control Toolbox": "hinfstruct lmivar lmiterm mincx feasp mussv setlmis ureal uss wcgain",
    "Simulink": "sim simset simget linmod trim load_system open_system close_system set_param get_param",
    "Curve Fitting Toolbox": "fit fittype fitoptions",
    "tables and dates": """table readtable writetable array2table cell2table struct2table table2array timetable datetime
        duration categorical readmatrix writematrix readcell writecell""",
}
_PRODUCT_OF = {name: product for product, names in _PRODUCTS.items() for name in names.split()}
# A home folder may have a million below it.
_MAX_FOLDERS = 2000


def misplaced(name: str, folders: Sequence[Path], addpath: str) -> str | None:
    """If there is a file whose name differs only by case, or one below the first folder that is not on the path."""
    below = folders_below(folders[0])
    for folder in dict.fromkeys([*folders, *(one / "private" for one in folders), *below]):
        try:
            files = sorted(file for file in os.listdir(folder) if file.lower() == f"{name.lower()}.m")
        except OSError:
            continue
        if files and files[0][:-2] != name:
            return f"names are case-sensitive, and there is a file {folder / files[0]}. Call it as {files[0][:-2]}"
        if files and folder not in folders and folder.name != "private":
            call = f"{addpath}('{folder.relative_to(folders[0]).as_posix()}')"
            return f"there is a file {folder / files[0]}, but its folder is not on the path. {call} adds it"
    return None


def absent(name: str) -> str | None:
    """Octave would send the user to a package for these, though it lacks them too."""
    if name not in _PRODUCT_OF:
        return None
    product = _PRODUCT_OF[name]
    owner = product if product == "Simulink" else f"MATLAB's {product}"
    lack = "and Octave's package control lacks it" if product.startswith("Control") else "which Octave does not have"
    return f"it belongs to {owner}, {lack}. Write your own {name}.m, or do without"


def folders_below(root: Path) -> Iterator[Path]:
    """Those that ``genpath`` gives, up to a limit."""
    for folder, below, _ in islice(os.walk(root), _MAX_FOLDERS):
        below[:] = sorted(name for name in below if name != "private" and not name.startswith(("@", "+", ".")))
        yield Path(folder)
