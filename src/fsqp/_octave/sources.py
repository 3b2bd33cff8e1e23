"""The text of ``.m`` files, however an editor saved them."""

import codecs
import re
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
HANDLE = re.compile(r"(?<![\w'\"])@ ?(\w+)")
BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*\n.*?^[ \t]*[%#]\}[ \t]*$", re.MULTILINE | re.DOTALL)
_COMMENT_LINE = re.compile(r"^[ \t]*[%#].*$", re.MULTILINE)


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
    clean = text.lstrip("\ufeff").replace("\r", "\n").rstrip("\x1a\0")
    return clean, encoding is None and clean == text


def without_comments(text: str) -> str:
    """The same lines, with those that are only comment left empty."""
    return _COMMENT_LINE.sub("", BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text))


def is_script(text: str) -> bool:
    return not re.match(r"\s*(function|classdef)\b", without_comments(text))
