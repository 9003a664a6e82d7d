"""A table as LaTeX that needs no package. Users' text stays text."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from stackelberg.output.display import TextTable
from stackelberg.output.wording import printable
from stackelberg.system.files import written_whole

LATEX_SUFFIXES = (".tex",)
_ROWS_ON_A_PAGE = 36
_LINE_WIDTH = 78  # characters of small type across the article class's line
_COLUMN_GAP = 2  # characters
_NARROWEST_COLUMN = 10
_SPELLINGS = {char: f"\\{char}" for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "[": "{[}",  # at the start of a row, this and the star would be read as options of \\
    "*": "{*}",
    "-": "{-}",  # two in a row would become a dash
    "→": r"$\to$",
    "×": r"$\times$",
    "±": r"$\pm$",
}
_MINUS = re.compile(r"(?<![\w.-])-(?=\d)")


def escaped(text: str) -> str:
    pieces = _MINUS.split(printable(text))
    return "$-$".join(piece.translate(str.maketrans(_SPELLINGS)) for piece in pieces)


def as_latex(table: TextTable, warnings: Iterable[str] = ()) -> str:
    """A `table` float with its caption, or several if one page cannot hold the rows."""
    lines = [f"% Warning: {printable(warning)}" for warning in warnings]
    widths = _wrapping_widths(table)
    pages = list(_pages(table.rows, widths))
    for number, rows in enumerate(pages, 1):
        part = f" Part {number} of {len(pages)}." * (len(pages) > 1)
        lines += [r"\begin{table}[htbp]", rf"\caption{{{escaped(table.caption + part)}}}"]
        lines += [r"\smallskip\centering\small\setlength{\tabcolsep}{4pt}"]
        lines += [rf"\begin{{tabular}}{{{table.align}}}", r"\hline"]
        lines += [_row(table.headers, widths), r"\hline", *(_row(row, widths) for row in rows)]
        lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
        lines += [r"\clearpage"] * (number < len(pages))  # LaTeX can hold few floats back
    return "\n".join(lines) + "\n"


def write_latex(path: Path, latex: str) -> None:
    with written_whole(path) as scratch:
        scratch.write_text(latex, encoding="utf-8")


def _wrapping_widths(table: TextTable) -> list[int | None]:
    """For each column, the characters at which its cells wrap so that the table fits the line."""
    full = [row for row in (table.headers, *table.rows) if len(row) > 1]
    needed = [max(map(len, column)) for column in zip(*full, strict=True)]
    room = _LINE_WIDTH - _COLUMN_GAP * len(needed)
    limit = max(needed)
    while limit > _NARROWEST_COLUMN and sum(min(each, limit) for each in needed) > room:
        limit -= 1
    return [limit if each > limit else None for each in needed]


def _pages(
    rows: Sequence[Sequence[str]], widths: list[int | None]
) -> Iterator[list[Sequence[str]]]:
    page: list[Sequence[str]] = []
    used = 0
    for row in rows:
        height = max(math.ceil(len(c) / w) if w else 1 for c, w in zip(row, widths, strict=False))
        if page and used + height > _ROWS_ON_A_PAGE:
            yield page
            page, used = [], 0
        page.append(row)
        used += height
    yield page


def _row(cells: Sequence[str], widths: list[int | None]) -> str:
    if len(cells) == 1:
        return rf"\multicolumn{{{len(widths)}}}{{l}}{{\emph{{{escaped(cells[0])}}}}} \\"
    texts = [
        rf"\parbox[t]{{{width / 2:g}em}}{{\raggedright {escaped(cell)}\strut}}"
        if width and len(cell) > width
        else escaped(cell)
        for cell, width in zip(cells, widths, strict=True)
    ]
    return " & ".join(texts) + r" \\"
