"""The objects in a MAT-file that Octave drops, such as tables, dates and strings.

MATLAB saves one as an opaque array, whose header holds its name, the word MCOS and its class.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

_HEADER_BYTES, _COMPRESSED, _OPAQUE = 128, 15, 17
# The 4 bytes of MCOS share 8 with their tag.
_MCOS = re.compile(rb"(?:\x01\0\x04\0|\0\x04\0\x01)MCOS")


def lost_objects(path: Path) -> Iterator[tuple[str, str]]:
    """The name of each variable that is or holds one, and its class."""
    for name, content, order in _variables(path):
        kinds = [_element(content, found.end(), order)[0] for found in _MCOS.finditer(content)]
        # The last variable has no name, and holds the objects' data. A handle's workspace is no object of the user's.
        if name and (kinds := [kind for kind in kinds if kind != b"function_handle_workspace"]):
            yield name, kinds[0].decode("ascii", "replace")


def variable_names(path: Path) -> set[str] | None:
    """None if it is no MAT-file of versions 5 to 7."""
    return {name for name, _, _ in _variables(path)} or None


def _variables(path: Path) -> Iterator[tuple[str, bytes, str]]:
    with path.open("rb") as file:
        order = {b"\0\x01IM": "<", b"\x01\0MI": ">"}.get(file.read(_HEADER_BYTES)[-4:])
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            try:
                content = zlib.decompress(file.read(size))[8:] if kind == _COMPRESSED else file.read(size)
                flags, position = _element(content, 0, order)
                if struct.unpack_from(f"{order}I", flags)[0] & 0xFF != _OPAQUE:
                    position = _element(content, position, order)[1]
                yield _element(content, position, order)[0].decode("ascii", "replace"), content, order
            except (zlib.error, struct.error):
                # Octave reports a damaged file itself.
                return


def _element(content: bytes, position: int, order: str) -> tuple[bytes, int]:
    """Its data, and where the next one starts."""
    kind, size = struct.unpack_from(f"{order}II", content, position)
    if kind >> 16:
        return content[position + 4 : position + 4 + (kind >> 16)], position + 8
    return content[position + 8 : position + 8 + size], position + 8 + -(-size // 8) * 8
