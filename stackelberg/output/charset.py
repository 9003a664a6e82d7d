"""Text for output that is not Unicode, such as a redirected stream on Windows.

Symbols become plain ASCII. Letters stay where the encoding has them and are escaped where it does
not. Nothing becomes a question mark, which in a table means undecided.
"""

import codecs
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

_SPELLINGS = {
    "->": "→⟶",
    "<-": "←",
    "<->": "↔",
    "=>": "⇒",
    "+/-": "±",
    "<=": "≤",
    ">=": "≥",
    "!=": "≠",
    "~": "≈",
    "inf": "∞",
    "x": "×",
    "/": "÷⁄",
    "*": "·•",
    "-": "−‐‑–—─━═",
    "|": "│┃║",
    "'": "‘’",
    '"': "“”",
    "u": "µ",
}
_ASCII = {symbol: spelling for spelling, symbols in _SPELLINGS.items() for symbol in symbols}


def is_unicode(encoding: str) -> bool:
    return codecs.lookup(encoding).name.startswith("utf")


def encodable(text: str, encoding: str) -> str:
    """The text in characters that the encoding has. Doing this twice changes nothing more."""
    if text.isascii():
        return text
    if not is_unicode(encoding):
        text = "".join(map(_plain, text))
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _plain(char: str) -> str:
    if char.isascii() or char in _ASCII:
        return _ASCII.get(char, char)
    if unicodedata.name(char, "").startswith("BOX DRAWINGS"):
        return "+"
    # Unicode itself spells out the ellipsis, special spaces and the like.
    spelt = unicodedata.normalize("NFKC", char)
    return spelt if spelt.isascii() and not char.isalnum() and "?" not in spelt else char


class _EncodableStream:
    """A stream that spells out the characters that its encoding lacks."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(encodable(text, self._stream.encoding))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def encodable_output() -> Iterator[None]:
    """Pass all that is printed through `encodable`."""
    streams: list[Any] = [
        _EncodableStream(stream) if getattr(stream, "encoding", None) else stream
        for stream in (sys.stdout, sys.stderr)
    ]
    with redirect_stdout(streams[0]), redirect_stderr(streams[1]):
        yield
