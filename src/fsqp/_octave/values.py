"""Python values as Octave should get them, and back, by way of MAT files."""

import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np


def to_mat(variables: Mapping[str, Any]) -> bytes:
    from scipy.io import savemat

    file = io.BytesIO()
    savemat(
        file, {name: _converted(value) for name, value in variables.items()}, oned_as="column", long_field_names=True
    )
    return file.getvalue()


def in_order(values: Sequence[Any]) -> dict[str, Any]:
    """Under names that keep their order, since Octave sorts the variables of a file."""
    return {f"a{k:06d}": value for k, value in enumerate(values)}


def from_mat(content: bytes, squeeze: bool, logical: type = bool) -> dict[str, Any]:
    """The variables that fsqp_export.m has saved. Arrays of logicals get the type ``logical``."""
    from scipy.io import loadmat

    variables = loadmat(io.BytesIO(content), simplify_cells=squeeze)
    return {name: _restored(value, logical) for name, value in variables.items() if not name.startswith("__")}


def _restored(value: Any, logical: type) -> Any:
    """With dicts for single structs, and with the texts and logicals that fsqp_export.m has wrapped."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        value = dict(zip(value.dtype.names, value.item(), strict=True))
    elif hasattr(value, "_fieldnames"):
        # SciPy leaves the structs in a cell as they are, unless the first element is one.
        value = {name: getattr(value, name) for name in value._fieldnames}
    if isinstance(value, dict):
        if "fsqp_utf8" in value:
            return np.asarray(value["fsqp_utf8"], np.uint8).tobytes().decode("utf-8", "replace")
        if "fsqp_logical" in value:
            flags = value["fsqp_logical"] != 0
            return flags.astype(logical) if hasattr(flags, "astype") else flags
        return {name: _restored(field, logical) for name, field in value.items()}
    if isinstance(value, list):
        return [_restored(item, logical) for item in value]
    is_container = isinstance(value, np.ndarray) and value.dtype.hasobject
    return _mapped(lambda item: _restored(item, logical), value) if is_container else value


def _mapped(change: Callable[[Any], Any], array: Any) -> Any:
    """An array of cells or structs of the same shape, with each value changed."""
    new = np.empty(array.shape, [(name, object) for name in array.dtype.names] if array.dtype.names else object)
    for old, part in [(array[name], new[name]) for name in array.dtype.names or ()] or [(array, new)]:
        for index in np.ndindex(array.shape):
            part[index] = change(old[index])
    return new


def flat_parts(name: str, value: Any) -> tuple[str, ...]:
    """The variable ``name``, or those of its fields, that Octave gets as a column only because they are 1-D."""
    if isinstance(value, Mapping):
        return tuple(part for field, one in value.items() for part in flat_parts(f"{name}.{field}", one))
    array = _converted(value)
    is_flat = isinstance(array, np.ndarray) and array.ndim == 1 and array.size > 1 and not array.dtype.hasobject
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
    if isinstance(value, np.ndarray) and value.dtype.hasobject and (value.ndim > 1 or value.dtype.names):
        return _mapped(_converted, value)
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
