"""Tables whose cells have types: pandas DataFrames and Parquet files."""

import json
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.files import File
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, Sheet, as_cell, library_errors

_ROWS_AT_ONCE = 5_000
_UNREADABLE = "#UNREADABLE!"


def frame_sheet(frame: Any) -> Sheet:
    if not (hasattr(frame, "columns") and hasattr(frame, "iloc")):
        raise InputError(f"give paths of files or a pandas DataFrame, not {type(frame).__name__}")
    limits.check_rows(len(frame) + 1)
    return Sheet(partial(_frame_rows, frame))


def parquet_sheet(file: File, size: limits.Size) -> Sheet:
    from arro3.io import read_parquet

    batches, rows = [], 1
    with library_errors("Parquet file"), file.open() as stream:
        reader = read_parquet(stream)
        header: list[Cell] = [*reader.schema.names]
        for batch in reader:
            batches.append(batch)
            size.add_bytes(batch.nbytes)
            limits.check_rows(rows := rows + batch.num_rows)
    return Sheet(lambda: enumerate(chain([header], *map(_batch_rows, batches)), 1))


def _batch_rows(batch: Any) -> Iterator[Any]:
    yield from zip(*map(_cells, batch.columns, batch.schema), strict=True)


def _cells(column: Any, field: Any) -> list[Cell]:
    """Convert a column. A cell that fails is unreadable, which matters only if it is used."""
    from arro3.core import DataType

    # The library panics at an interval, and drops its months. A nested column may hold one.
    if DataType.is_interval(field.type) or DataType.is_nested(field.type):
        return [_UNREADABLE] * len(column)
    try:
        values = column.to_pylist()
        if field.metadata_str.get("ARROW:extension:name") == "pandas.period":
            # These are stored as counts from 1970. Old versions of pandas call a year A.
            step = json.loads(field.metadata_str["ARROW:extension:metadata"])["freq"]
            step = re.sub("^A", "Y", step)
            values = [x if x is None else pd.Period(ordinal=x, freq=step) for x in values]
        return [*map(as_cell, values)]
    except Exception:  # One bad value, such as a date in the year 0, must not spoil the others.
        if len(column) == 1:
            return [_UNREADABLE]
        return [_cells(column.slice(row, 1), field)[0] for row in range(len(column))]


def _frame_rows(frame: Any) -> Iterator[NumberedCells]:
    """The rows, numbered as they would be in a saved file."""
    if any(frame.index.names) or frame.index.inferred_type == "string":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(allow_duplicates=True, names=names)
    number = 0
    # A frame that was read without a header has columns 0, 1, ... and its header in the rows.
    if list(frame.columns) != list(range(frame.shape[1])):
        for level in range(frame.columns.nlevels):
            number += 1
            yield number, [_column_name(name) for name in frame.columns.get_level_values(level)]
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        block = frame.iloc[start : start + _ROWS_AT_ONCE].astype(object)
        for values in block.where(block.notna(), "").to_numpy().tolist():
            number += 1
            yield number, [*map(as_cell, values)]


def _column_name(name: object) -> Cell:
    missing = name is None or str(name) == "nan" or str(name).startswith("Unnamed: ")
    return "" if missing else as_cell(name)
