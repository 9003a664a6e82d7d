"""Several files or sheets with the same columns, such as one for each month, as one table."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.opening import Book, blaming
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, Sheet, fold, is_blank, text_of
from stackelberg.ingest.tables.columns import TextLine
from stackelberg.ingest.tables.header import TABLE_STEP, Header
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.scenario.catalog_table import CatalogColumns

_WORD = r"[^\W\d_]+"


class Table(NamedTuple):
    """One of several tables: what messages call it, its file's or sheet's bare name, its header."""

    name: str
    title: str
    header: Header


def tables_of(
    book: Book, headers: Sequence[Header], one_of_several: bool, findings: Findings
) -> list[Table]:
    """Name a file's tables after the file, its sheets or both, and note how each was read."""
    tables = []
    for header in headers:
        sheet = header.sheet
        own = [PurePath(book.name).stem] * (one_of_several or len(headers) == 1)
        tab = [sheet.name or ""] * (len(headers) > 1)
        tables.append(Table("#".join([book.name] * len(own) + tab), " ".join(own + tab), header))
        if sheet.guessed_encoding:
            findings.note(
                "encoding", codec=sheet.guessed_encoding[0], words=sheet.guessed_encoding[1]
            )
        if sheet.name and len(book.sheets) > len(headers) == 1:
            findings.note("sheet", name=sheet.name)
        if sheet.transposed:
            findings.note("transposed")
        if len(header.rows) > 1:
            findings.note("header_rows", first=header.first, last=header.last)
        hidden = sum(row > header.last for row in sheet.hidden)
        for kind, count in {**sheet.doubts, "hidden_rows": hidden}.items():
            if count:
                findings.warn(kind, count=count)
    return tables


def stacked(
    tables: Sequence[Table], needed: set[str], catalog: CatalogColumns, findings: Findings
) -> Header:
    """One header over the rows of every table that has a column for any `needed` figure.

    Where that can be of use, a last column, "File" or "Sheet", holds each table's title.
    """
    fitting = [table for table in tables if table.header.roles & needed] or list(tables)
    if others := [table.name for table in tables if table not in fitting]:
        findings.warn("tables_left_out", names=others)
    if len(fitting) == 1:
        return fitting[0].header
    findings.note("joined", names=[table.name for table in fitting])
    votes = Counter(_names(table.header) for table in fitting)
    main = max((table.header for table in fitting), key=lambda header: votes[_names(header)])
    origin = Label(
        main.width, ("Sheet" if fitting[0].title == fitting[0].header.sheet.name else "File",)
    )
    keys = [name for name in (catalog.date, catalog.site, *catalog.keep) if name]
    wanted = not main.dates or any(called(name, [origin]) for name in keys)
    titled = wanted and not called(origin.name, main.labels)
    titles, places = _titles(fitting), [_places(table, main) for table in fitting]

    def rows_of(index: int) -> Iterator[NumberedCells]:
        table, own = fitting[index], places[index]
        width, last = table.header.width, [titles[index]] * titled
        alike = not last and own == list(range(width))
        with blaming(table.name):
            for number, cells in table.header.body():
                if not (alike or is_blank(cells)):
                    picked: list[Cell] = [cells[n] if 0 <= n < len(cells) else "" for n in own]
                    cells = [*picked, *last, *cells[width:]]
                yield (index + 1) * TABLE_STEP + number, cells

    every = range(len(fitting))
    firsts = (row for n in every for row in islice(rows_of(n), 10 if n else 100))
    separators = {table.header.sheet.separator for table in fitting}
    # Only if commas separate the columns of every file is a decimal point taken for granted.
    separator = separators.pop() if len(separators) == 1 else ";"
    return replace(
        main,
        sheet=Sheet(lambda: (row for n in every for row in rows_of(n)), separator=separator),
        labels=[*main.labels, *[origin] * titled],
        below=[TextLine(number, [*map(text_of, cells)]) for number, cells in firsts],
        joined=[table.name for table in fitting],
        lacking={
            column: table.name
            for table, own in zip(fitting, places, strict=True)
            for column, place in enumerate(own)
            if place < 0
        },
    )


def _names(header: Header) -> tuple[str, ...]:
    return tuple(fold(label.full_text) for label in header.labels)


def _places(table: Table, main: Header) -> list[int]:
    """For each of the `main` table's columns, where this one has it; -1 if it does not."""
    labels, places = list(table.header.labels), list(range(main.width))
    for label in main.labels:
        found = called(label.full_text, labels)
        places[label.column] = labels.pop(labels.index(found[0])).column if found else -1
    if extra := next((label for label in labels if label.period), None):
        raise InputError(
            f"only '{table.name}' has a column {extra}, and tables are joined row below row; "
            "give them the same columns, or put the periods side by side in one table"
        )
    return places


def _titles(tables: Sequence[Table]) -> list[str]:
    """Without the words that all share, so that "issues_2024-01" names a month."""
    shared = set.intersection(*({*re.findall(_WORD, table.title)} for table in tables))
    shared -= {"W", "Q", "KW", "Week", "week"}  # These tell the kind of period.
    bare = (re.sub(_WORD, lambda word: word[0] * (word[0] not in shared), x.title) for x in tables)
    return [title.strip(" _-") for title in bare]
