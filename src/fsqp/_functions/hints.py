"""Notes on an error in a user's function, where its cause can be told."""

import linecache
import re
import traceback
from collections.abc import Sequence

from fsqp._functions.numbers import J_FROM_ONE

_COUNTS = {"obj": "nf", "gradob": "nf", "constr": "nineq + neq", "gradcn": "nineq + neq"}
_XOR = re.compile(r"unsupported operand type\(s\) for \^|ufunc 'bitwise_xor' not supported")
_FROM_ZERO = "arrays count from 0 in Python, so MATLAB's x(1) is x[0], and its x(end) is x[-1]"


def count_too_large(label: str, j: int) -> str:
    count = _COUNTS.get(label, "the count")
    remark = ", and nineq and neq include the nonlinear ones" * (count == "nineq + neq")
    return f"{label} has no row j = {j}. Is {count} too large? j runs from 1 to it{remark}"


def no_branch(label: str, j: int | None = None) -> str:
    """Either cause is as likely."""
    where = "some j" if j is None else f"j = {j}"
    count = _COUNTS.get(label, "the count")
    return f"if {label} has no branch for {where}, {count} may be too large. Also, {J_FROM_ONE}"


def flat_globals_note(names: Sequence[str]) -> str:
    return f"fsqp: these globals came from 1-D arrays, so they are columns: {', '.join(names)}. [[1, 2, 3]] is a row"


def hint_for_row(error: Exception, label: str, j: int) -> str | None:
    """For an error of a Python function ``f(x, j)``. The subscript that failed tells the cause."""
    if not isinstance(error, IndexError):
        return no_branch(label, j) if isinstance(error, UnboundLocalError) or error.args[:1] == (j,) else None
    index = _failed_index(error)
    if index is None:
        return no_branch(label, j) + ". A list takes [j - 1]"
    if re.fullmatch(r"\w+ *- *1", index) and not index[0].isdigit():
        return count_too_large(label, j)
    if index.isidentifier() and index != "i":
        return f"{label} was called with j = {j}; {J_FROM_ONE}. A list takes [j - 1]"
    return None


def hint_for(error: Exception) -> str | None:
    """For the usual slips in code that was ported from MATLAB."""
    if isinstance(error, TypeError) and _XOR.search(str(error)):
        return "^ is not a power in Python: write **"
    if isinstance(error, TypeError) and "'numpy.ndarray' object is not callable" in str(error):
        return f"an index takes square brackets, and {_FROM_ZERO}"
    beyond = re.match(r"index (\d+) is out of bounds for axis \d+ with size \1$", str(error))
    has_hint = any("j = " in note for note in getattr(error, "__notes__", ()))
    return _FROM_ZERO if isinstance(error, IndexError) and beyond and not has_hint else None


def _failed_index(error: Exception) -> str | None:
    """The text between the brackets, if the source is at hand."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    line = linecache.getline(frame.filename, frame.end_lineno or 0).encode()[: frame.end_colno]
    found = re.search(r"\[([^][]*)\]$", line.decode("utf-8", "replace"))
    return found[1].strip() if found else None
