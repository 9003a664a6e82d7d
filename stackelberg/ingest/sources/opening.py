"""Telling what a source is from its content, and opening it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile
from pathlib import Path, PurePath
from typing import Any, NamedTuple
from urllib.parse import unquote

from stackelberg.errors import InputError
from stackelberg.ingest.sources.files import ZIP, file_and_sheet, paths_in, unpacked
from stackelberg.ingest.sources.frames import frame_sheet, parquet_sheet
from stackelberg.ingest.sources.limits import Size
from stackelberg.ingest.sources.sheet import NumberedCells, Sheet, fold, is_blank
from stackelberg.ingest.sources.text_file import text_sheets
from stackelberg.ingest.sources.workbook import OLD_EXCEL, workbook_sheets

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


class Book(NamedTuple):
    """One file, as the ways to see it as a table: one per sheet, or one per likely separator."""

    name: str
    sheets: list[Sheet]
    path: Path | None = None
    """The file on disk that it is, or that it is packed in."""


def open_books(source: Any, sheet: str | list[str] | None, encoding: str | None) -> list[Book]:
    """Open a DataFrame, a path or a list of paths. `sheet` is a name, a list of them, or "all"."""
    names = [sheet] if isinstance(sheet, str) else sheet or []
    if not (books := list(_books(source, [] if sheet == "all" else names, encoding))):
        raise InputError("no file was given")
    if sheet == "all" and any(fold(x.name or "") == "all" for book in books for x in book.sheets):
        return list(_books(source, names, encoding))  # A sheet has that name.
    return books


def _books(source: Any, sheets: list[str], encoding: str | None) -> Iterator[Book]:
    size = Size()
    for each in source if isinstance(source, list | tuple) else [source]:
        if not isinstance(each, str | os.PathLike):
            yield Book("DataFrame", [frame_sheet(each)])
            continue
        given, sheet = file_and_sheet(each)
        with blaming(each):
            if not (paths := paths_in(given)):
                raise InputError("this folder holds no CSV, workbook, Parquet file or archive")
        for path in paths:
            with blaming(path):
                files = list(unpacked(path, size))
            for file in files:
                with blaming(path if len(files) == 1 else path / file.name):
                    if (start := file.start()).startswith((ZIP, OLD_EXCEL)):
                        found = workbook_sheets(file, [sheet] if sheet else sheets, size)
                    elif start.startswith(b"PAR1"):
                        found = [parquet_sheet(file, size)]
                    else:
                        found = text_sheets(file, encoding)
                yield _in_partition(Book(file.name, found, path))


def _in_partition(book: Book) -> Book:
    """Make a column of each `key=value` folder around a file, as Hive's partitioning does."""
    assert book.path
    folders = [*book.path.parent.parts, *book.name.replace("\\", "/").split("/")[:-1]]
    own = [*takewhile(lambda folder: "=" in folder[1:], reversed(folders))][::-1]
    if not own or book.sheets[0].name:  # A workbook is no part of a data set.
        return book
    pairs = [unquote(half) for folder in own for half in folder.split("=", 1)]
    values = {k: v * (v != _NO_VALUE) for k, v in zip(pairs[::2], pairs[1::2], strict=True)}

    def rows(sheet: Sheet) -> Iterator[NumberedCells]:
        filled = (row for row in sheet.rows() if not is_blank(row[1]))
        for number, header in islice(filled, 1):
            added = {key: value for key, value in values.items() if key not in header}
            yield number, [*added, *header]
            yield from ((number, [*added.values(), *cells]) for number, cells in filled)

    sheets = [replace(sheet, rows=partial(rows, sheet)) for sheet in book.sheets]
    return Book("/".join([*own, PurePath(book.name).name]), sheets, book.path)


def input_files(source: object) -> list[Path]:
    """The files on disk behind one source or several."""
    every = source if isinstance(source, list | tuple) else [source]
    given = [each for each in every if isinstance(each, str | os.PathLike)]
    with blaming(None):
        return [path for each in given for path in paths_in(file_and_sheet(each)[0])]


@contextmanager
def blaming(name: object) -> Iterator[None]:
    """Name the file in whatever goes wrong, unless one is named already."""
    try:
        yield
    except InputError as error:
        raise error.within(name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", name) from None
