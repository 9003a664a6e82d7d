"""Tables that can be pasted into the docs."""

from collections.abc import Iterable, Sequence


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (headers, ["---"] * len(headers)):
        print_row(cells)
    for cells in rows:
        print_row(cells)
    print()
