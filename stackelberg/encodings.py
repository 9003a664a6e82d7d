"""Telling apart the East Asian code pages, which share their byte ranges."""

from stackelberg.files import detect_encoding

_DOUBLE_BYTE = ("cp949", "gb18030", "cp932")
# The rows of each national standard that hold its everyday letters, by their first byte.
_EVERYDAY = {
    "cp949": ("euc_kr", range(0xB0, 0xC9)),
    "gb18030": ("gb2312", range(0xB0, 0xD8)),
    "cp932": ("shift_jis", range(0x82, 0x99)),
}


def guess_encoding(data: bytes) -> str:
    """`detect_encoding`, but a few words of Chinese are not taken for Korean."""
    codec = detect_encoding(data)
    if codec not in _DOUBLE_BYTE:
        return codec
    # Korean text is everyday Chinese too, so Korean comes first and wins a tie.
    shares = {page: _everyday_share(data[:200_000], page) for page in _DOUBLE_BYTE}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > 0.8 else codec


def _everyday_share(data: bytes, page: str) -> float:
    standard, rows = _EVERYDAY[page]
    text = data.decode(page, "replace")
    letters = [c for c in text if not c.isascii() and (c.isalpha() or c == "\ufffd")]
    everyday = sum(letter.encode(standard, "replace")[0] in rows for letter in letters)
    return everyday / max(len(letters), 1)
