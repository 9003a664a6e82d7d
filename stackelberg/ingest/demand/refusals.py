"""Layouts that are not read without a word from the user: what was seen, and the keys to paste."""

from collections.abc import Mapping, Sequence

from stackelberg.errors import InputError
from stackelberg.ingest.demand.advice import (
    MOST_VALUES,
    choices,
    keep_line,
    line,
    sites_line,
    with_table,
)
from stackelberg.ingest.demand.log_advice import LOG_KEYS, log_advice
from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.header import Header, no_parts
from stackelberg.ingest.tables.labels import Label
from stackelberg.output import wording as say
from stackelberg.scenario import Scenario

_ABSENT = {
    "part": ("part's id", "set catalog.part"),
    "price": (
        "price or holding cost",
        "set catalog.price or catalog.holding, give --attributes FILE, or set "
        "catalog.defaults.price",
    ),
    "lead_time": (
        "lead time",
        "set catalog.lead_time, give --attributes FILE, or set catalog.defaults.lead_time",
    ),
    "demand": ("demand", "set catalog.demand or catalog.history"),
}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def columns_absent(keys: Sequence[str], header: Header, scenario: Scenario) -> InputError:
    named = [_ABSENT.get(key, (key.replace("_", " "), f"set catalog.{key}")) for key in keys]
    if not header.below:
        return no_parts(header)
    is_log = "demand" in keys and header.dates
    shown = [
        each for key, each in zip(keys, named, strict=True) if not (is_log and key == "demand")
    ]
    absent = (
        f"found no column for {say.listed(('the ' + what for what, _ in shown), 'or')} among "
        f"{lookup.listing(header.labels)}; {'; '.join(fix for _, fix in shown)}"
    )
    money = [x for x in header.labels if x.is_money and x.role in (None, "demand")]
    if "demand" in keys and money:
        absent += f". Demand must be in units, and {money[0]} is money"
    if header.sheet.transposed:
        absent = f"this looks like a column for each part and a row for each period; {absent}"
    field = f"catalog.{keys[0]}" if len(keys) == 1 else None
    lines = [line("part", ..., "the column of ids")] * ("part" in keys)
    if defaults := {key: ... for key in ("price", "lead_time") if key in keys}:
        own = scenario.catalog.defaults.model_dump(exclude_none=True)
        lines.append(line("defaults", own | defaults, "or give --attributes FILE", len(keys) > 2))
    if is_log:
        problem, dated = log_advice(header, scenario)
        problem += f". Also, {absent}" * bool(shown)
        without = [*LOG_KEYS, *["defaults"] * (bool(defaults) and len(keys) <= 2)]
        return with_table(problem, scenario, dated + lines, without, field)
    if defaults and "demand" not in keys:
        return with_table(absent, scenario, lines, ["defaults"], field)
    return InputError(absent, field=field)


def repeated_ids(
    example: str, column: Label, values: Sequence[str], dated: bool, scenario: Scenario
) -> InputError:
    what = "period" if dated else "site or measure"
    lines = [keep_line(scenario, column, [], f"the one to use, of {choices(values)}")]
    if dated:
        lines.append(line("date", column.name, "instead, if each row is demand at that date", True))
    elif not scenario.catalog.site:
        lines.append(line("site", column.name, "instead, if they are sites to add up", True))
    lines.append(line("date" if dated else "site", "", "instead, to skip the later rows", True))
    problem = (
        f"this looks like a row for each part and {what}: the id {quote(example)} comes again with "
        f"another value in {column}"
    )
    return with_table(problem, scenario, lines, ["keep"])


def ids_left_blank(part: Label, beside: Label, row: int) -> InputError:
    return InputError(
        f"this looks like a row for each part and {beside}, with the id only in a part's first "
        f"row; fill {part} down, from row {row} on"
    )


def _history(labels: Sequence[Label], remark: str) -> str:
    return line("history", [labels[0].name, labels[-1].name], remark, offered=True)


def column_blocks(blocks: Mapping[str, Sequence[Label]], scenario: Scenario) -> InputError:
    lines = [sites_line(list(blocks), scenario)]
    lines += [_history(labels, f"or {quote(name)} alone") for name, labels in blocks.items()]
    problem = (
        f"the same periods come in a block of columns for each of "
        f"{say.listed(map(quote, blocks))}; set catalog.sites if these are sites, or "
        "catalog.history to the one that is demand"
    )
    return with_table(problem, scenario, lines[: MOST_VALUES + 1], ["history", "sites"])


def several_histories(runs: Sequence[Sequence[Label]], scenario: Scenario) -> InputError:
    problem = (
        f"more than one run of columns could be the history: {', '.join(map(lookup.span, runs))}; "
        "set catalog.history to its first and last column"
    )
    return with_table(problem, scenario, [_history(run, "") for run in runs])


def interrupted_history(
    run: Sequence[Label], strangers: Sequence[Label], scenario: Scenario
) -> InputError:
    problem = (
        f"the history {lookup.span(run)} is interrupted by {lookup.listing(strangers)}; "
        "set catalog.history to its first and last column"
    )
    return with_table(problem, scenario, [line("history", [run[0].name, run[-1].name])])


def unmapped_sites(sites: Sequence[str], scenario: Scenario) -> InputError:
    return InputError(
        f"no group has the {'site' if len(sites) == 1 else 'sites'} {choices(sites)}; add each to "
        "a group in catalog.sites, or leave its rows out with catalog.keep",
        field="catalog.sites",
    )


def site_of_totals(
    total: str, column: Label, sites: Sequence[str], scenario: Scenario
) -> InputError:
    problem = (
        f"{quote(total)} in {column} holds the sum of the other sites, so demand would count "
        "twice; leave it out with catalog.keep or, if it is a site, set catalog.sites"
    )
    lines = [keep_line(scenario, column, [site for site in sites if site != total], "")]
    return with_table(problem, scenario, [*lines, sites_line(sites, scenario)], ["keep"])


def money_as_demand(column: Label, mark: str | None = None) -> InputError:
    seen = f", with amounts in {mark}" if mark else ""
    return InputError(
        f"the column {column} is money{seen}, and demand must be in units; name a column of units "
        "in [catalog], or add one that divides the amount by the price"
    )


def mixed_currencies(names: Sequence[str], column: Label | None, scenario: Scenario) -> InputError:
    problem = f"the amounts are in {say.listed(names)}; convert them to the scenario's currency"
    if column is None:
        return InputError(problem)
    keep = keep_line(scenario, column, [], f"the scenario's, of {choices(names)}")
    return with_table(f"{problem}, or keep only the rows in it", scenario, [keep], ["keep"])


def rate_beside_date(quantity: Label, date: Label, scenario: Scenario) -> InputError:
    problem = f"{quantity} is a rate per {quantity.unit}, not the quantity at each {date}"
    lines = [line("demand", quantity.name), keep_line(scenario, date, [], "the one date to use")]
    return with_table(problem, scenario, lines, ["date", "quantity", "demand", "keep"])


def date_order(column: str, example: str, orders: Sequence[str]) -> InputError:
    options = say.listed((f'"{order}" ({_ORDERS[order]})' for order in orders), "or")
    return InputError(
        f"no date in {quote(column)} settles the order of day and month in {quote(example)}; "
        f"set catalog.date_order to {options}",
        field="catalog.date_order",
    )


def stray_date(years: float) -> InputError:
    return InputError(
        f"the dates have a gap of {years:,.0f} years, which would count as time without demand; "
        "correct a mistyped year or a stand-in such as 9999-12-31, or set catalog.span to the "
        "first and last day that the file covers",
        field="catalog.span",
    )


def no_holding_rate(price: str) -> InputError:
    return InputError(
        f"{price} gives no holding cost without catalog.holding_rate; set it to the share of the "
        "price that a year in stock costs, such as 0.25",
        field="catalog.holding_rate",
    )


def line_totals(price: Label, quantity: Label) -> InputError:
    return InputError(
        f"{price} grows with {quantity}, so it is the value of each line and not the price of a "
        "unit; name a column of unit prices in catalog.price, or give --attributes FILE",
        field="catalog.price",
    )
