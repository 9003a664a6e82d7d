"""A second look at a guessed code page, since a few words give a detector little to go on."""

import re

from stackelberg.system.files import detect_encoding

_SIGNS = "\xa0€£¥°²³®™’”–"
_DOUBLE_BYTE = ("cp949", "gb18030", "cp932")
# The rows of each national standard that hold its everyday letters, by their first byte.
_EVERYDAY = {
    "cp949": ("euc_kr", range(0xB0, 0xC9)),
    "gb18030": ("gb2312", range(0xB0, 0xD8)),
    "cp932": ("shift_jis", range(0x82, 0x99)),
}


def guess_encoding(data: bytes) -> str:
    """`detect_encoding`, but Chinese is not taken for Korean, nor French for Russian."""
    codec = detect_encoding(data)
    if codec.startswith("utf"):
        return codec
    # Only Latin scripts have their other letters one at a time, among plain ones.
    if codec in (*_DOUBLE_BYTE, "cp1251") and not re.search(rb"[\x80-\xff]{2}", data):
        codec = codec if _oddities(data[:200_000], "cp1252") else "cp1252"
    if codec not in _DOUBLE_BYTE:
        return min((codec, "cp1252"), key=lambda page: _oddities(data[:200_000], page))
    # Korean text is everyday Chinese too, so Korean comes first and wins a tie.
    shares = {page: _everyday_share(data[:200_000], page) for page in _DOUBLE_BYTE}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > 0.8 else codec


def _oddities(data: bytes, page: str) -> int:
    """Capitals, symbols or another script after a Latin letter, and runs of accented letters."""
    text = data.decode(page, "replace")
    runs = len(re.findall("[\xc0-\u024f]{3}", text))
    after = re.findall(r"(?<=[a-z])[^\x00-\x7f]|\ufffd", text)
    return runs + sum(
        not (letter.islower() and letter < "\u0250") for letter in after if letter not in _SIGNS
    )


def _everyday_share(data: bytes, page: str) -> float:
    standard, rows = _EVERYDAY[page]
    text = data.decode(page, "replace")
    letters = [c for c in text if not c.isascii() and (c.isalpha() or c == "\ufffd")]
    everyday = sum(letter.encode(standard, "replace")[0] in rows for letter in letters)
    return everyday / max(len(letters), 1)
