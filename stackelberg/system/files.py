"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import errno
import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stackelberg.errors import AccessError, InputError, LimitError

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
    with _blamed_on(path):
        if path.exists() and any(s and s.exists() and path.samefile(s) for s in inputs):
            raise InputError("this is an input file; choose another name for the output", path)
        if path.suffix.lower() not in allowed:
            raise InputError(f"the name must end in {' or '.join(allowed)}", path)
        if path.is_dir():
            raise InputError("this is a folder; give a file name", path)
        folder = (_target(path) if path.is_symlink() else path).parent
        if not folder.is_dir():
            raise InputError(f"the folder {folder} does not exist", path)
        if not os.access(folder, os.W_OK):
            raise InputError(f"no permission to write in {folder}", path)
        _replaceable(path)
        # Only trying shows whether a disk is read-only, or what Windows allows in a folder.
        scratch = _scratch_beside(path)
        scratch.touch(exist_ok=False)
        scratch.unlink()


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only if the block finishes.

    A file that is replaced keeps its permissions and its owner, and a link keeps its target.
    """
    with _blamed_on(path):
        old, target, scratch = _replaceable(path), _target(path), _scratch_beside(path)
        try:
            scratch.touch(0o600 if old else 0o666, exist_ok=False)
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())  # or a power cut could leave the name on an empty file
            if old:
                _copy_access(target, old, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AccessError(f"cannot be written: {error.strerror or error}", path) from None


def _target(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _scratch_beside(path: Path) -> Path:
    """Name a scratch file. Beside the target, it gets the access that its folder hands down."""
    return _target(path).with_name(f".writing-{os.urandom(6).hex()}{path.suffix}")


def _replaceable(path: Path) -> os.stat_result | None:
    """Check that a file which is there already may be replaced, and return its status."""
    try:
        old = path.stat()
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(old.st_mode):
        raise OSError(errno.EINVAL, "it is not a regular file")
    if not (old.st_mode & 0o222 and os.access(path, os.W_OK)):  # root has access to anything
        raise OSError(errno.EACCES, "it is read-only")
    target = _target(path)
    folder = target.parent.stat()
    # In a folder such as /tmp, only a file's owner, the folder's owner or root may replace it.
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, old.st_uid, folder.st_uid):
        raise OSError(errno.EPERM, "it belongs to another user")
    try:
        # Windows refuses to open a workbook that Excel has open, and to rename any open file.
        target.open("r+b").close()
        target.replace(target)
    except PermissionError:
        raise OSError(errno.EBUSY, "another program has it open; close it there") from None
    return old


def _copy_access(source: Path, old: os.stat_result, scratch: Path) -> None:
    """As far as we are allowed: only root gives files away, and some disks keep no modes."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(scratch, owner, group)
    with suppress(OSError):
        shutil.copystat(source, scratch)  # on Linux this includes access control lists
    with suppress(OSError):
        os.utime(scratch)
