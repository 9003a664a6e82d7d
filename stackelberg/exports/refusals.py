"""Layouts that are not read without a word from the user: what was seen, and the keys to paste.

A pasted table must never give a wrong number. So a choice that only the user can make is left
empty, which the scenario refuses, or is offered as a comment.
"""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from stackelberg import wording as say
from stackelberg.errors import InputError
from stackelberg.exports import lookup
from stackelberg.exports.header import Header
from stackelberg.exports.labels import Label
from stackelberg.exports.numerals import parse_numeral
from stackelberg.exports.sheet import quote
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
_CHOOSE = "..."  # Not valid TOML, so that it cannot be pasted unread.
_MOST_VALUES = 20


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {_toml(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return _CHOOSE if value is ... else json.dumps(value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]+", name) else _toml(name)


def _values(names: Sequence[str]) -> str:
    return ", ".join(map(_toml, names[:_MOST_VALUES])) + ", ..." * (len(names) > _MOST_VALUES)


def _line(key: str, value: Any, remark: str = "", offered: bool = False) -> str:
    return f"{'# ' * offered}{key} = {_toml(value)}" + f"  # {remark}" * bool(remark)


def _with_table(
    problem: str,
    scenario: Scenario,
    lines: Sequence[str],
    without: Sequence[str] = (),
    field: str | None = None,
) -> InputError:
    """The scenario's own keys, but those `without`, followed by the new lines."""
    own = scenario.to_dict().get("catalog", {})
    kept = [_line(key, value) for key, value in own.items() if key not in without]
    table = "\n".join(["[catalog]", *kept, *lines])
    return InputError(
        f"{problem}. Paste this into the scenario, and adjust it:\n\n{table}", None, field
    )


def _keep(
    scenario: Scenario, column: Label, values: Any, remark: str, offered: bool = False
) -> str:
    return _line("keep", scenario.catalog.keep | {column.name: values}, remark, offered)


def _site_table(sites: Sequence[str], scenario: Scenario) -> str:
    groups = {group.name: [...] for group in scenario.retailers}
    return _line("sites", groups, f"each group's sites, from {_values(sites)}", offered=True)


def columns_absent(keys: Sequence[str], header: Header, scenario: Scenario) -> InputError:
    named = [_ABSENT.get(key, (key.replace("_", " "), f"set catalog.{key}")) for key in keys]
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
    lines = [_line("part", ..., "the column of ids")] * ("part" in keys)
    if defaults := {key: ... for key in ("price", "lead_time") if key in keys}:
        own = scenario.catalog.defaults.model_dump(exclude_none=True)
        lines.append(_line("defaults", own | defaults, "or give --attributes FILE", len(keys) > 2))
    if is_log:
        problem, dated = _log_advice(header, scenario, None, None)
        problem += f". Also, {absent}" * bool(shown)
        without = ["keep", "defaults"][: 1 + (bool(defaults) and len(keys) <= 2)]
        return _with_table(problem, scenario, dated + lines, without, field)
    if defaults and "demand" not in keys:
        return _with_table(absent, scenario, lines, ["defaults"], field)
    return InputError(absent, field=field)


def log_without_keys(
    header: Header, scenario: Scenario, kinds: Sequence[str], negative: bool
) -> InputError:
    problem, lines = _log_advice(header, scenario, kinds, negative)
    return _with_table(problem, scenario, lines, ["date", "quantity", "keep", "sign"])


def _log_advice(
    header: Header, scenario: Scenario, kinds: Sequence[str] | None, negative: bool | None
) -> tuple[str, list[str]]:
    """Where `kinds` and `negative` are None, the first rows have to tell."""
    catalog, lines = scenario.catalog, []
    dates = [label for label in header.dates if label.role != "year"] or header.dates
    for key, labels in (("date", dates), ("quantity", header.quantities)):
        choices = [label.name for label in labels or header.labels]
        value = labels[0].name if len(labels) == 1 else ...
        lines.append(_line(key, value, f"one of {_values(choices)}" * (value is ...)))
    column = next(
        (x for x in header.labels if x.role == "kind" and x.name not in catalog.keep), None
    )
    if column and kinds is None:
        kinds = list(dict.fromkeys(header.column(column)))
    if column and kinds and len(kinds) > 1:
        lines.append(_keep(scenario, column, [], f"issues and their returns, of {_values(kinds)}"))
    elif catalog.keep:
        lines.append(_line("keep", catalog.keep))
    else:
        lines.append(_line("keep", {"COLUMN": [...]}, "if not every row is demand", offered=True))
    if negative is None and catalog.sign == 1:
        numerals = [parse_numeral(cell) for x in header.quantities for cell in header.column(x)]
        signs = [min(numeral.values.values()) < 0 for numeral in numerals if numeral]
        negative = 2 * sum(signs) > len(signs)
    if negative is not None:
        lines.append(_line("sign", -1, "if issues are negative", offered=not negative))
    if not catalog.span:
        lines.append("# span = [2024-01-01, 2024-12-31]  # the first and last day that it covers")
    sites = [label for label in header.labels if label.role == "site"]
    if sites and not catalog.site and not catalog.sites:
        lines.append(_line("site", sites[0].name))
        lines.append(_site_table(list(dict.fromkeys(header.column(sites[0]))), scenario))
    columns = lookup.listing(header.labels)
    return f"this looks like a log or a long table, with the columns {columns}", lines


def repeated_ids(
    example: str, column: Label, values: Sequence[str], dated: bool, scenario: Scenario
) -> InputError:
    what = "period" if dated else "site or measure"
    lines = [_keep(scenario, column, [], f"the one to use, of {_values(values)}")]
    if dated:
        lines.append(
            _line("date", column.name, "instead, if each row is demand at that date", True)
        )
    elif not scenario.catalog.site:
        lines.append(_line("site", column.name, "instead, if they are sites to add up", True))
    lines.append(_line("date" if dated else "site", "", "instead, to skip the later rows", True))
    problem = (
        f"this looks like a row for each part and {what}: the id {quote(example)} comes again with "
        f"another value in {column}"
    )
    return _with_table(problem, scenario, lines, ["keep"])


def ids_left_blank(part: Label, beside: Label, row: int) -> InputError:
    return InputError(
        f"this looks like a row for each part and {beside}, with the id only in a part's first "
        f"row; fill {part} down, from row {row} on"
    )


def _history(labels: Sequence[Label], remark: str) -> str:
    return _line("history", [labels[0].name, labels[-1].name], remark, offered=True)


def column_blocks(blocks: Mapping[str, Sequence[Label]], scenario: Scenario) -> InputError:
    lines = [_site_table(list(blocks), scenario)]
    lines += [_history(labels, f"or {quote(name)} alone") for name, labels in blocks.items()]
    problem = (
        f"the same periods come in a block of columns for each of "
        f"{say.listed(map(quote, blocks))}; set catalog.sites if these are sites, or "
        "catalog.history to the one that is demand"
    )
    return _with_table(problem, scenario, lines[: _MOST_VALUES + 1], ["history", "sites"])


def several_histories(runs: Sequence[Sequence[Label]], scenario: Scenario) -> InputError:
    problem = (
        f"more than one run of columns could be the history: {', '.join(map(lookup.span, runs))}; "
        "set catalog.history to its first and last column"
    )
    return _with_table(problem, scenario, [_history(run, "") for run in runs])


def interrupted_history(
    run: Sequence[Label], strangers: Sequence[Label], scenario: Scenario
) -> InputError:
    problem = (
        f"the history {lookup.span(run)} is interrupted by {lookup.listing(strangers)}; "
        "set catalog.history to its first and last column"
    )
    return _with_table(problem, scenario, [_line("history", [run[0].name, run[-1].name])])


def unmapped_sites(sites: Sequence[str], scenario: Scenario) -> InputError:
    return InputError(
        f"no group has the {'site' if len(sites) == 1 else 'sites'} {_values(sites)}; add each to "
        "a group in catalog.sites, or leave its rows out with catalog.keep",
        field="catalog.sites",
    )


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
    line = _keep(scenario, column, [], f"the scenario's, of {_values(names)}")
    return _with_table(f"{problem}, or keep only the rows in it", scenario, [line], ["keep"])


def wrong_sign(negative: int, positive: int, scenario: Scenario) -> InputError:
    problem = (
        f"{negative:,} of {negative + positive:,} quantities would be returns; correct "
        "catalog.sign, and leave receipts out with catalog.keep"
    )
    line = _line("sign", -scenario.catalog.sign, "-1 if issues are negative")
    return _with_table(problem, scenario, [line], ["sign"], "catalog.sign")


def rate_beside_date(quantity: Label, date: Label, scenario: Scenario) -> InputError:
    problem = f"{quantity} is a rate per {quantity.unit}, not the quantity at each {date}"
    lines = [_line("demand", quantity.name), _keep(scenario, date, [], "the one date to use")]
    return _with_table(problem, scenario, lines, ["date", "quantity", "demand", "keep"])


def date_order(column: str, example: str, orders: Sequence[str]) -> InputError:
    choices = say.listed((f'"{order}" ({_ORDERS[order]})' for order in orders), "or")
    return InputError(
        f"no date in {quote(column)} settles the order of day and month in {quote(example)}; "
        f"set catalog.date_order to {choices}",
        field="catalog.date_order",
    )


def no_holding_rate(price: str) -> InputError:
    return InputError(
        f"{price} gives no holding cost without catalog.holding_rate; set it to the share of the "
        "price that a year in stock costs, such as 0.25",
        field="catalog.holding_rate",
    )
