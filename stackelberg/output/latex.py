"""A table as LaTeX that needs no package. Users' text stays text."""

import math
import re
import unicodedata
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
_ONLY_IN_T1 = {
    "Ð": "DH",
    "ð": "dh",
    "Þ": "TH",
    "þ": "th",
    "Đ": "DJ",
    "đ": "dj",
    "Ŋ": "NG",
    "ŋ": "ng",
}
_ONLY_IN_T1 |= {"«": "guillemotleft", "»": "guillemotright", "„": "quotedblbase"}
"""The commands for characters that LaTeX's default font encoding lacks, as it does the ogonek."""
_OGONEK = "\N{COMBINING OGONEK}"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328\u0331",
        "`'^~=u.\"rHvdckb",
        strict=True,
    )
)
"""LaTeX's command for each combining mark."""
_LAST_KNOWN_LETTER = "\u017f"  # Past Latin Extended-A, LaTeX knows few letters as they are typed.
_MINUS = re.compile(r"(?<![\w.-])-(?=\d)")


def escaped(text: str) -> str:
    """The text as LaTeX source that prints it."""
    pieces = _MINUS.split(unicodedata.normalize("NFC", printable(text)))
    return "$-$".join("".join(map(_spelt, piece)) for piece in pieces)


def _spelt(char: str) -> str:
    """One character. Other scripts than Latin are left as they are, and need XeLaTeX."""
    if char in _ONLY_IN_T1:
        return _in_t1(f"\\{_ONLY_IN_T1[char]}")
    parts = unicodedata.normalize("NFD", char)
    letter, marks = parts[0], parts[1:]
    is_accented = letter.isascii() and letter.isalpha() and set(marks) <= set(_ACCENTS)
    if not (is_accented and (_OGONEK in marks or char > _LAST_KNOWN_LETTER)):
        return _SPELLINGS.get(char, char)
    for mark in marks:
        letter = f"\\{_ACCENTS[mark]}{{{letter}}}"
    return _in_t1(letter) if _OGONEK in marks else letter


def _in_t1(source: str) -> str:
    """LaTeX itself defines the T1 encoding, so switching to it needs no package."""
    return rf"{{\fontencoding{{T1}}\selectfont{source}}}"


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
    indent = r"\quad" * cells[0].startswith("  ")  # LaTeX would ignore the spaces.
    return indent + " & ".join(texts) + r" \\"
