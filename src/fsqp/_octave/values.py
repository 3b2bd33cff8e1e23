"""Python values as Octave should get them, and back, by way of MAT files."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np


def to_mat(variables: Mapping[str, Any]) -> bytes:
    from scipy.io import savemat

    file = io.BytesIO()
    savemat(
        file, {name: _converted(value) for name, value in variables.items()}, oned_as="column", long_field_names=True
    )
    return file.getvalue()


def from_mat(content: bytes, name: str) -> Any:
    from scipy.io import loadmat

    return loadmat(io.BytesIO(content), simplify_cells=True)[name]


def flat_parts(name: str, value: Any) -> tuple[str, ...]:
    """The variable ``name``, or those of its fields, that Octave gets as a column only because they are 1-D."""
    if isinstance(value, Mapping):
        return tuple(part for field, one in value.items() for part in flat_parts(f"{name}.{field}", one))
    array = _converted(value)
    is_flat = isinstance(array, np.ndarray) and array.ndim == 1 and array.size > 1 and array.dtype != object
    return (name,) if is_flat else ()


def _converted(value: Any) -> Any:
    """Integers become doubles, since Octave would round every sum that they take part in."""
    if isinstance(value, str):
        # Octave cuts SciPy's text to as many bytes as it has characters. fsqp_load.m unwraps this.
        return value if value.isascii() else {"fsqp_utf8": np.frombuffer(value.encode(), np.uint8)}
    if isinstance(value, Mapping):
        return {name: _converted(field) for name, field in value.items()}
    if value is None:
        return np.zeros((0, 0))
    if hasattr(value, "tocsc"):
        return value.astype(complex if value.dtype.kind == "c" else float)
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.empty(0, dtype=object)
    if array.dtype.kind in "iufcb":
        return array.astype(float) if array.dtype.kind in "iuf" else array
    if not isinstance(value, list | tuple | np.ndarray):
        raise TypeError(
            f"a {type(value).__name__} cannot be sent to Octave; use numbers, arrays, text, lists and dicts"
        )
    cells = np.empty(len(value), dtype=object)
    for k, item in enumerate(value):
        cells[k] = _converted(item)
    return cells
