"""The text of ``.m`` files, however an editor saved them."""

import codecs
from pathlib import Path

from fsqp._compat.typography import retyped

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def read_source(path: Path) -> tuple[str, bool]:
    """The text, and whether Octave reads the file in the same way as it stands."""
    raw = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw.count(0) > len(raw) // 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        # Byte by byte, since a UTF-8 file may have been touched by an editor that knows only Windows-1252.
        text, encoding = raw.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES), "cp1252"
    text = text.removeprefix("\ufeff").replace("\r\n", "\n")
    # Old Macs end lines with a lone CR, and DOS editors end the file with Ctrl-Z.
    clean = retyped(text.replace("\r", "\n").rstrip("\x1a\0"))
    return clean, encoding is None and clean == text
