"""Code that was pasted from a PDF or a web page, with the characters that its author typed."""

import unicodedata

from fsqp._compat.syntax import code_tokens, rough_code
from fsqp._compat.tokens import (
    BLOCK_COMMENT_MARK,
    DOUBLE_QUOTES,
    INVISIBLE,
    SINGLE_QUOTES,
    WIDE_SPACES,
    Kind,
    Token,
    tokenise,
)

_TYPED_FOR = {
    " ": WIDE_SPACES,
    "": INVISIBLE,
    "'": SINGLE_QUOTES,
    '"': DOUBLE_QUOTES,
    "-": "\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}",
    "*": "\N{ASTERISK OPERATOR}",
    "^": "\N{MODIFIER LETTER CIRCUMFLEX ACCENT}",
    "~": "\N{TILDE OPERATOR}\N{SMALL TILDE}",
    "...": "\N{HORIZONTAL ELLIPSIS}",
}
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB05)}
_AS_TYPED = {ord(printed): typed for typed, forms in _TYPED_FOR.items() for printed in forms} | _LIGATURES


def retyped(text: str) -> str:
    """What strings, comments and the words of a command say is left as it is."""
    is_plain = text.isascii() or ("%{" not in text and rough_code(text).isascii())
    return text if is_plain else "".join(map(_retyped, tokenise(text)))


def _retyped(token: Token) -> str:
    text = token.text
    if token.kind is Kind.STRING:
        return text[0].translate(_AS_TYPED) + text[1:-1] + text[-1].translate(_AS_TYPED)
    if token.kind is Kind.CONTINUATION:
        return text[0].translate(_AS_TYPED) + text[1:]
    if token.kind is Kind.COMMENT:
        return BLOCK_COMMENT_MARK.sub(lambda mark: mark[0].translate(_AS_TYPED), text)
    return text if token.kind is Kind.WORD else text.translate(_AS_TYPED)


def foreign_character(text: str, line: int) -> str | None:
    """The name of a character in the code on this line that is no part of the language."""
    for token in code_tokens(text):
        is_foreign = not token.text.isascii() and token.kind not in (Kind.STRING, Kind.WORD)
        if is_foreign and text.count("\n", 0, token.start) + 1 == line:
            character = next(one for one in token.text if not one.isascii())
            return f"U+{ord(character):04X} {unicodedata.name(character, '')}".rstrip()
    return None
