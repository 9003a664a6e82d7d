"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stackelberg.errors import InputError, LimitError

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRAY_BYTES = "stackelberg-stray-bytes"
_LEGACY_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp850", "mac_roman"]


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused if it is longer than `limit` bytes."""
    try:
        with path.open("rb") as file:
            too_big = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_big else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if too_big or len(data) > limit:
        raise LimitError(f"the file is above the limit of {limit / 1e6:,.0f} MB", path)
    return data


def detect_encoding(data: bytes) -> str:
    """The codec of a text file: its mark, else UTF-16 or UTF-8, else a legacy code page."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    head = data[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    text = data.decode("utf-8", errors="replace")
    stray = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - stray
    # Legacy text seldom forms UTF-8 letters by chance, so a few stray bytes do not outweigh them.
    return "utf-8" if sound >= 2 * stray else _legacy_page(data)


def decoding_errors(codec: str) -> str:
    """The error handler to decode with."""
    return _STRAY_BYTES if codec.startswith("utf-8") else "replace"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 in a UTF-8 file were nearly always pasted in from Windows."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def _legacy_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    telling = [line for line in data.splitlines() if not line.isascii()][:500]
    matches = from_bytes(b"\n".join(telling), cp_isolation=_LEGACY_PAGES, threshold=0.5)
    best = matches.best()
    if best is None:
        return "latin-1"
    # A few accents fit many pages equally well, and the Western one is by far the commonest.
    for match in matches:
        if "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos + 0.05:
            return "cp1252"
    return best.encoding


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any long work, an output path that could not or must not be written."""
    allowed = list(suffixes)
    if any(s is not None and s.exists() and path.exists() and path.samefile(s) for s in inputs):
        raise InputError("this is an input file; choose another name for the output", path)
    if path.suffix.lower() not in allowed:
        raise InputError(f"the name must end in {' or '.join(allowed)}", path)
    if path.is_dir():
        raise InputError("this is a folder; give a file name", path)
    if not path.parent.is_dir():
        raise InputError(f"the folder {path.parent} does not exist", path)
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"no permission to write in {path.parent}", path)


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only if the block finishes."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
            scratch = Path(folder) / path.name
            yield scratch
            scratch.replace(path)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None
