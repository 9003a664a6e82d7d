"""A table with a column per part and a row per period, turned into the usual wide table."""

from dataclasses import replace
from itertools import chain, dropwhile, zip_longest

from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import Cell, Sheet, is_blank, text_of
from stackelberg.ingest.tables.columns import TextLine
from stackelberg.ingest.tables.header_search import first_lines
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numerals import parse_numeral
from stackelberg.ingest.tables.periods import period_in, without_time
from stackelberg.ingest.tables.sieve import says_total
from stackelberg.scenario.catalog_table import CatalogColumns


def turned(sheet: Sheet, catalog: CatalogColumns) -> Sheet:
    """The sheet with its rows as columns if its parts are in columns, and else as it is."""
    keys = catalog.quantity, catalog.demand, catalog.history, catalog.group_demand, catalog.sites
    if any(keys):
        return sheet
    # A title such as "March 2024" is no period.
    lines = [*dropwhile(lambda line: sum(map(bool, line.cells)) < 2, first_lines(sheet))]
    head = _line_of_parts(lines)
    if head is None:
        return sheet
    left = next(column for column, cell in enumerate(lines[-1].cells) if cell)
    rows: list[list[Cell]] = [[catalog.part or "Part", *head.cells[left + 1 :]]]
    for number, cells in sheet.rows():
        # A remark has nothing beside it, and a repeated header would be a column of ids.
        first = "".join(map(text_of, cells[left : left + 1]))
        filled = not is_blank(cells[left + 1 :]) or period_in(first)
        if number > head.number and filled and [*map(text_of, cells)] != head.cells:
            rows.append([without_time(cells[left]), *cells[left + 1 :]])
            limits.check_cells(len(rows) * len(head.cells))
    columns = list(zip_longest(*rows, fillvalue=""))
    return replace(sheet, rows=lambda: enumerate(columns, left + 1), merges={}, transposed=True)


def _line_of_parts(lines: list[TextLine]) -> TextLine | None:
    """A line of ids, none of which is a known header, above periods that each come once."""
    left = next((column for column, cell in enumerate(lines[-1].cells) if cell), 0) if lines else 0
    firsts = [Label(0, ("".join(line.cells[left : left + 1]),)) for line in lines]
    periods = [period_in(first.text) for first in firsts]
    dated = [n for n, period in enumerate(periods) if period and period.kind != "numbered"]
    if len(dated) < 2 or len({periods[n] for n in dated}) < len(dated):
        return None
    above = [n for n in range(dated[0]) if firsts[n].role in (None, "part", "year")]
    if not above:
        return None

    def fitness(n: int) -> tuple[bool, int, bool, int]:
        """Rows of descriptions or units may lie between the ids and the periods."""
        names = set(filter(None, lines[n].cells[left + 1 :]))
        dates = firsts[n].names_a_date or firsts[n].role == "year"
        return firsts[n].role == "part" and bool(names), len(names), dates, n

    top = max(above, key=fitness)
    head, corner = lines[top], firsts[top]
    labels = [Label(0, (cell,)) for cell in head.cells[left + 1 :] if cell]
    if not labels or any(label.role or label.names_a_date for label in labels):
        return None
    months = [x for x in labels if x.period and x.period.kind == "month" and not x.text.isdecimal()]
    if len(months) > 1:
        return None
    # Ids such as 41200 or 2019 could be dates, unless the corner says that these are.
    if not corner.names_a_date and any(firsts[n].text.isdecimal() for n in dated):
        return None
    below = [line for line in lines[dated[0] :] if not says_total(line.cells)]
    columns = zip_longest(*(lines[n].cells[left + 1 :][:50] for n in dated), fillvalue="")
    figures = [[bool(parse_numeral(x)) for x in column if x] for column in columns if any(column)]
    if len(figures) > 2 and not any(figures[-1]):
        figures.pop()  # Remarks, which are then skipped as unreadable.
    cells = [*chain(*figures)]
    return head if 2 * len(dated) > len(below) and sum(cells) >= 0.8 * len(cells) > 0 else None
