"""A look inside an XLS workbook before it is loaded: BIFF records in an OLE compound file."""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.survey import Survey

_END_OF_CHAIN = 0xFFFFFFFA  # This and higher numbers are no sectors.
_EOF, _PASSWORD, _SHEET, _MERGES, _FORMULA, _BOOL_OR_ERROR = 0xA, 0x2F, 0x85, 0xE5, 0x6, 0x205
_CELLS = {_FORMULA, _BOOL_OR_ERROR, 0x203, 0x204, 0x27E, 0xBD, 0xFD}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}


def survey_xls(path: Path) -> dict[str, Survey]:
    """Refuse a workbook that would expand past the limits, and survey each sheet."""
    stream = _workbook_stream(path.read_bytes())
    starts = {}
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            return {}
        if kind == _SHEET:
            start, _, length, wide = struct.unpack_from("<IHBB", record)
            name = record[8:].decode("utf-16-le" if wide & 1 else "latin-1", "replace")
            starts[name[:length]] = start
    surveys, cells = {}, 0
    for name, start in starts.items():
        survey = surveys[name] = Survey()
        height = width = 0
        for kind, record in _records(stream, start):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", record)
                height, width = max(height, row + 1), max(width, column + 1)
                if (code := _error_code(kind, record)) is not None:
                    survey.error(row + 1, column, _ERRORS.get(code, "#NUM!"))
            elif kind == _MERGES:
                for first, last, column, _ in struct.iter_unpack("<4H", record[2:]):
                    survey.merge(first + 1, last + 1, column)
        cells += height * width
        limits.check_rows(height)
        limits.check_cells(cells)
    return surveys


def _error_code(kind: int, record: bytes) -> int | None:
    if kind == _BOOL_OR_ERROR and record[7]:
        return record[6]
    if kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
        return record[8]
    return None


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        if kind == _EOF:
            return
        yield kind, stream[start + 4 : start + 4 + size]
        start += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """Empty if the file has none, which the library then reports."""
    size = 1 << min(struct.unpack_from("<H", data, 30)[0], 12)
    directory, _, small_below, small_table, _, more, _ = struct.unpack_from("<7I", data, 48)
    sectors = data[size:]
    index = _numbers(data[76:512])
    while more < _END_OF_CHAIN and len(index) * size < len(data):
        *further, more = _numbers(sectors[more * size : (more + 1) * size]) or [_END_OF_CHAIN]
        index += further
    table = _numbers(b"".join(sectors[n * size : (n + 1) * size] for n in index))
    entries = _chain(sectors, size, table, directory)
    for offset in range(0, len(entries), 128):
        if entries[offset : offset + 18].decode("utf-16-le", "replace").lower() == "workbook\0":
            first, length = struct.unpack_from("<II", entries, offset + 116)
            if length >= small_below:
                return _chain(sectors, size, table, first)[:length]
            store = _chain(sectors, size, table, struct.unpack_from("<I", entries, 116)[0])
            return _chain(store, 64, _numbers(_chain(sectors, size, table, small_table)), first)
    return b""


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: bytes, size: int, table: Sequence[int], number: int) -> bytes:
    pieces: list[bytes] = []
    while number < len(table) and len(pieces) * size < len(sectors):  # A damaged one may loop.
        pieces.append(sectors[number * size : (number + 1) * size])
        number = table[number]
    return b"".join(pieces)
