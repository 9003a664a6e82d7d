"""Tables that can be pasted into the docs."""

from collections.abc import Iterable, Sequence


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print_row(headers)
    print_row(["---"] * len(headers))
    for cells in rows:
        print_row(cells)
    print()
