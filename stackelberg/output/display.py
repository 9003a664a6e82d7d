"""What every result can do: print itself, show in a notebook, and become a dict or a table."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import fields, is_dataclass
from html import escape
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from stackelberg.output.charset import encodable, is_unicode
from stackelberg.output.provenance import Run
from stackelberg.output.wording import printable

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console


class TextTable(NamedTuple):
    """A table of text. A row of one cell is a heading for the rows below it."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """One letter per column: l or r."""
    caption: str = ""


Block = str | TextTable


class Result(ABC):
    """Subclasses are frozen dataclasses. Fields that start with _ stay out of `to_dict`.

    Attributes:
        run: how it was made. None in a result that is part of another, as are the next two.
        implied_waiting_cost: the one that the scenario's target implies; None with no target.
        target: that target, and the service that each group then gets.
    """

    warnings: tuple[str, ...]
    run: Run | None = None
    _last_columns: ClassVar[tuple[str, ...]] = ()
    """Those that go last in the table, so that the others keep their released places."""
    implied_waiting_cost: float | None = None
    target: Any = None

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        shared = ("implied_waiting_cost", "target", "run")
        return plain(self) | {name: plain(getattr(self, name)) for name in shared}

    def to_frame(self) -> "pd.DataFrame":
        """The main table, as a pandas DataFrame."""
        import pandas as pd

        frame = pd.DataFrame(list(self._records()))
        return frame[sorted(frame.columns, key=lambda name: name in self._last_columns)]

    def _with(self, **attributes: Any) -> Self:
        """A copy with these attributes, which all results have and which are no fields."""
        other = copy(self)
        vars(other).update(attributes)
        return other

    @abstractmethod
    def _records(self) -> Iterator[dict[str, Any]]: ...

    def _words(self) -> ModuleType:
        """The `words.py` beside the result's own file, whose `blocks` is what it prints."""
        return import_module(f"{type(self).__module__.rpartition('.')[0]}.words")

    def _blocks(self) -> Iterator[Block]:
        return self._words().blocks(self)

    def _answer(self) -> list[Block]:
        """All that it prints, but for its warnings."""
        return [*self._blocks(), *(self.target._blocks() if self.target else ())]

    def _everything(self) -> list[Block]:
        return [*self._answer(), *(f"Warning: {warning}" for warning in self.warnings)]

    def __repr__(self) -> str:
        from rich.console import Console

        console = Console(width=100, color_system=None, force_jupyter=False)
        with console.capture() as captured:
            show(self._everything(), console)
        return "\n".join(line.rstrip() for line in captured.get().splitlines())

    def _repr_html_(self) -> str:
        # The classes keep a notebook from reading $...$ in names as mathematics.
        body = "".join(map(as_html, self._everything()))
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def plain(value: Any) -> Any:
    """Dataclasses as nested dicts and lists. A field such as `from_` loses its underscore."""
    if isinstance(value, str | int | float | None):
        return value
    if is_dataclass(value):
        ordered = sorted(fields(value), key=lambda field: field.kw_only is True)
        public = (field.name for field in ordered if not field.name.startswith("_"))
        return {name.removesuffix("_"): plain(getattr(value, name)) for name in public}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value]


def show(blocks: Iterable[Block], console: "Console", start: int = 0) -> None:
    from rich.text import Text

    for number, block in list(enumerate(blocks))[start:]:
        if number:
            console.print()
        if isinstance(block, TextTable):
            _show_grid(block, console)
        else:  # in a pipe, a sentence stays on one line
            text = Text(_legible(block, console), "bold" if number == 0 else "")
            console.print(text, soft_wrap=not console.is_terminal and console.width > 100)


def _legible(text: str, console: "Console") -> str:
    """The text as it will be written, so that columns and lines are measured on that."""
    return encodable(printable(text), console.encoding)


def _show_grid(grid: TextTable, console: "Console") -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    dashes = box.Box(encodable(str(box.SIMPLE_HEAD), "ascii"), ascii=True)
    rule = box.SIMPLE_HEAD if is_unicode(console.encoding) else dashes
    table = Table(box=rule, show_edge=False, pad_edge=False, collapse_padding=True)
    widths = _widths_with_wrapped_headers(grid, console) if rule is not dashes else None
    for column, (header, side) in enumerate(zip(grid.headers, grid.align, strict=True)):
        justify: Any = "left" if side == "l" else "right"
        text, width = Text(_legible(header, console)), widths[column] if widths else None
        table.add_column(text, justify=justify, overflow="fold", width=width)
    for row in grid.rows:
        table.add_row(
            *(Text(_legible(cell, console)) for cell in row),
            style="bold" if len(row) == 1 else None,
        )
    if rule is dashes:  # symbols take more room when spelt out, so narrow the gaps before folding
        unbounded = console.options.update_width(10 * console.width)
        if console.measure(table, options=unbounded).maximum > console.width:
            table.padding = 0
    console.print(table)
    if grid.caption:
        console.print(Text(_legible(grid.caption, console), "dim"))


def _widths_with_wrapped_headers(grid: TextTable, console: "Console") -> list[int] | None:
    """Column widths at which only headers wrap. None if the table fits anyway, or cannot so."""
    from rich.cells import cell_len

    def widest(texts: Iterable[str]) -> int:
        return max((cell_len(_legible(text, console)) for text in texts), default=0)

    cells = [[row[n] for row in grid.rows if n < len(row)] for n in range(len(grid.headers))]
    columns = list(zip(grid.headers, cells, strict=True))
    whole = [widest([header, *own]) for header, own in columns]
    widths = [widest([*header.split(), *own]) for header, own in columns]
    room = console.width - 2 * (len(columns) - 1)
    if not sum(widths) <= room < sum(whole):
        return None
    while sum(widths) < room:  # The most cramped header gets each spare place.
        widths[max(range(len(widths)), key=lambda n: whole[n] - widths[n])] += 1
    return widths


def as_html(block: Block) -> str:
    if not isinstance(block, TextTable):
        return f"<p>{escape(block)}</p>"

    def line(cells: Sequence[str], tag: str) -> str:
        if len(cells) == 1:
            heading = f'<th colspan="{len(block.headers)}" style="text-align:left">'
            return f"<tr>{heading}{escape(cells[0])}</th></tr>"
        sides = ("left" if side == "l" else "right" for side in block.align)
        pairs = zip(cells, sides, strict=True)
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:{s}">{escape(c)}</{tag}>' for c, s in pairs)
            + "</tr>"
        )

    body = "".join(line(row, "td") for row in block.rows)
    caption = f"<p><small>{escape(block.caption)}</small></p>" if block.caption else ""
    return (
        f"<table><thead>{line(block.headers, 'th')}</thead><tbody>{body}</tbody></table>{caption}"
    )
