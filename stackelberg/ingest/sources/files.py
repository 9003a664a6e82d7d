"""The files behind a path: those of a folder, and those inside gzip, zip and the like."""

import bz2
import gzip
import lzma
import os
import posixpath
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any, NamedTuple
from urllib.parse import unquote
from zipfile import BadZipFile, ZipFile

from stackelberg.errors import InputError
from stackelberg.ingest.sources import limits

ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_SUFFIXES = ".csv .tsv .txt .xlsx .xlsm .xls .ods .parquet .zip .gz .bz2 .xz"
_WORKBOOK_PARTS = {"[content_types].xml", "_rels/.rels", "content.xml", "xl/workbook.xml"}
_DEEPEST = 2  # As a zip of gzipped files is.
_DAMAGE = (BadZipFile, gzip.BadGzipFile, lzma.LZMAError, zlib.error, EOFError, RuntimeError)


class File(NamedTuple):
    """A file on disk or in an archive. `open` gives its bytes afresh on each call."""

    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(8)


def file_and_sheet(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """FILE#SHEET as its two halves. A file that has a # in its name is just that file."""
    text = os.fspath(source)
    cuts = [] if os.path.lexists(text) else [n for n, char in enumerate(text) if char == "#"]
    cut = next((n for n in cuts if os.path.lexists(text[:n]) and not Path(text[:n]).is_dir()), None)
    return (Path(text), None) if cut is None else (Path(text[:cut]), text[cut + 1 :] or None)


def part_name(name: str) -> str:
    """Spell a path inside a workbook in one way, whatever its case, slashes and URL escapes."""
    return posixpath.normpath(unquote(name).lower().replace("\\", "/").lstrip("/"))


def paths_in(path: Path) -> list[Path]:
    """The tables and archives in a folder and its folders, or else the path itself."""
    if not path.is_dir():
        return [path]
    inside = sorted(each for each in path.iterdir() if not each.name.startswith("."))
    found = (paths_in(x) for x in inside if not (x.is_dir() and x.is_symlink()))
    return [x for paths in found for x in paths if _may_be_table(x.name) and x.is_file()]


def unpacked(path: Path, size: limits.Size) -> Iterator[File]:
    """The file itself or, of an archive, each table in it."""
    if path.exists() and not path.is_file():
        raise InputError("this is a pipe or a device; give a saved file")
    try:
        yield from _contents(File(path.name, lambda: path.open("rb")), size, path.stat().st_size)
    except _DAMAGE:
        raise InputError(
            "this is a damaged or password-protected archive or workbook; save it again"
        ) from None


def _contents(file: File, size: limits.Size, length: int | None, depth: int = 0) -> Iterator[File]:
    """`length` is the file's number of bytes, if that is known without unpacking it."""
    start = file.start()
    inner = [
        File(posixpath.splitext(file.name)[0], partial(_decompressed, file, library))
        for mark, library in _COMPRESSED.items()
        if start.startswith(mark)
    ]
    if start.startswith(ZIP):
        with file.open() as stream, ZipFile(stream) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
        if _WORKBOOK_PARTS.intersection(map(part_name, sizes)):
            length = sum(sizes.values())  # It is a workbook.
        else:
            inner = [File(x, partial(_member, file, x)) for x in sorted(sizes) if _may_be_table(x)]
            if not inner:
                raise InputError("this archive holds no CSV, workbook or Parquet file")
    if inner and depth == _DEEPEST:
        raise InputError("the archives are nested too deeply; unpack them")
    for each in inner:
        yield from _contents(each, size, None, depth + 1)
    if not inner:
        with file.open() as stream:
            while length is None and (chunk := stream.read(4_000_000)):
                size.add_bytes(len(chunk))
        size.add_bytes(length or 0)
        yield file


def _may_be_table(name: str) -> bool:
    """Whether it is no folder, hidden file, lock of an open workbook or README."""
    own = name.lower().replace("\\", "/").rpartition("/")[2]
    return PurePath(own).suffix in _SUFFIXES.split() and not own.startswith((".", "~$", "readme"))


@contextmanager
def _decompressed(file: File, library: Any) -> Iterator[IO[bytes]]:
    with file.open() as stream, library.open(stream) as inner:
        yield inner


@contextmanager
def _member(file: File, name: str) -> Iterator[IO[bytes]]:
    with file.open() as stream, ZipFile(stream) as archive, archive.open(name) as inner:
        yield inner
