"""Layouts that are not read without a word from the user: what was seen, and the keys to paste."""

from collections.abc import Mapping, Sequence

from stackelberg.errors import InputError
from stackelberg.ingest.demand.advice import MOST_VALUES, choices, sites_key
from stackelberg.ingest.demand.log_advice import RETURNS, log_without_keys, quantity_key
from stackelberg.ingest.facts import Key, KeysNeeded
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
        "set catalog.price, catalog.value or catalog.holding, give --attributes FILE, or set "
        "catalog.defaults.price",
    ),
    "lead_time": (
        "lead time",
        "set catalog.lead_time, give --attributes FILE, or set catalog.defaults.lead_time",
    ),
    "demand": ("demand", "set catalog.demand or catalog.history"),
}


def columns_absent(keys: Sequence[str], header: Header, scenario: Scenario) -> InputError:
    if "demand" in keys and header.dates and any(x.is_line_value for x in header.labels):
        keys = [key for key in keys if key != "price"]  # A log's values will give the prices.
    if not header.below:
        return no_parts(header)
    is_log = "demand" in keys and header.dates
    others = [key for key in keys if not (is_log and key == "demand")]
    shown = [_ABSENT.get(key, (key.replace("_", " "), f"set catalog.{key}")) for key in others]
    absent = (
        f"found no column for {say.listed(('the ' + what for what, _ in shown), 'or')} among "
        f"{lookup.listing(header.labels)}; {'; '.join(fix for _, fix in shown)}"
    )
    money = [x for x in header.labels if x.role in (None, "demand") and not header.in_units([x])]
    if "demand" in keys and money:
        absent += f". Demand must be in units, and {money[0]} is money"
    if header.sheet.transposed:
        absent = f"this looks like a column for each part and a row for each period; {absent}"
    lines = [Key("part", ..., "the column of ids")] * ("part" in keys)
    for key in (key for key in ("price", "lead_time") if key in keys):
        remark = "or give --attributes FILE, and delete this line"
        lines.append(Key("defaults", ..., remark, entry=key, offered=len(keys) > 2))
    lines += [quantity_key(header)] * ("quantity" in keys)
    error = KeysNeeded.of(absent, lines) if lines and "demand" not in keys else InputError(absent)
    # Advice for a log takes a pass over every row, and a long table is about to be tried as one.
    if is_log and not (keys == ["demand"] and header.long_table):
        log = log_without_keys(header, scenario)
        error = KeysNeeded.of(log.problem + f". Also, {absent}" * bool(shown), [*log.keys, *lines])
    error.field = f"catalog.{keys[0]}" if len(keys) == 1 else None
    return error


def several_sheets(names: Sequence[str], of_demand: bool) -> InputError:
    problem = f"the sheets {', '.join(map(quote, names))} could each hold the parts"
    if not of_demand:
        return InputError(f"{problem}; name one, as in FILE#SHEET")
    key = Key("sheet", ..., '"all" to join them, or one or a list of', names)
    return KeysNeeded.of(f"{problem}; set catalog.sheet", [key])


def repeated_ids(
    example: str, column: Label, values: Sequence[str], dated: bool, site: str | None
) -> InputError:
    keys = [Key("keep", [], "the one to use, of", values, column.name)]
    key, how = ("date", "each row is demand at that date") if dated else ("site", "they are sites")
    if dated or not site:
        keys.append(Key(key, column.name, f"instead, if {how}", offered=True))
    keys.append(Key(key, "", "instead, to skip the later rows", offered=True))
    return KeysNeeded.of(
        f"this looks like a row for each part and {'period' if dated else 'site or measure'}: the "
        f"id {quote(example)} comes again with another value in {column}",
        keys,
    )


def ids_left_blank(part: Label, beside: Label, row: str) -> InputError:
    return InputError(
        f"this looks like a row for each part and {beside}, with the id only in a part's first "
        f"row; fill {part} down, from row {row} on"
    )


def _history(labels: Sequence[Label], remark: str = "", offered: bool = True) -> Key:
    return Key("history", [labels[0].name, labels[-1].name], remark, offered=offered)


def column_blocks(blocks: Mapping[str, Sequence[Label]]) -> InputError:
    alone = [_history(labels, f"or {quote(name)} alone") for name, labels in blocks.items()]
    keys = [Key("history", None), Key("sites", None), sites_key(list(blocks))]
    return KeysNeeded.of(
        f"the same periods come in a block of columns for each of "
        f"{say.listed(map(quote, blocks))}; set catalog.sites if these are sites, or "
        "catalog.history to the one that is demand",
        keys + alone[:MOST_VALUES],
    )


def history_in_doubt(runs: Sequence[Sequence[Label]], strangers: Sequence[Label]) -> InputError:
    """There are several runs of periods, or other columns interrupt the one."""
    spans = ", ".join(map(lookup.span, runs))
    problem = f"more than one run of columns could be the history: {spans}"
    if strangers:
        problem = f"the history {spans} is interrupted by {lookup.listing(strangers)}"
    keys = [_history(run, offered=not strangers) for run in runs]
    return KeysNeeded.of(f"{problem}; set catalog.history to its first and last column", keys)


def unmapped_sites(sites: Sequence[str]) -> InputError:
    return InputError(
        f"no group has the {'site' if len(sites) == 1 else 'sites'} {choices(sites)}; add each to "
        "a group in catalog.sites, or leave its rows out with catalog.keep",
        field="catalog.sites",
    )


def no_sites(header: Header) -> InputError:
    return InputError(
        "demand is needed by site, and no column of sites was found among "
        f"{lookup.listing(header.labels)}; set catalog.site to the column that has them",
        field="catalog.site",
    )


def waiting_beside_target(column: Label) -> InputError:
    return KeysNeeded.of(
        f"[target] takes the place of the waiting costs in {column}; remove [target] to use the "
        'column, or set catalog.waiting = "" to meet the target',
        [Key("waiting", "")],
    )


def site_of_totals(total: str, column: Label, sites: Sequence[str]) -> InputError:
    keep = Key("keep", [site for site in sites if site != total], entry=column.name)
    return KeysNeeded.of(
        f"{quote(total)} in {column} holds the sum of the other sites, so demand would count "
        "twice; leave it out with catalog.keep or, if it is a site, set catalog.sites",
        [keep, sites_key(sites)],
    )


def money_as_demand(column: Label, header: Header, mark: str | None = None) -> InputError:
    seen = f", with amounts in {mark}" if mark else ""
    counts = f", such as {lookup.listing(header.counts)}" if header.counts else ""
    return InputError(
        f"the column {column} is money{seen}, and demand must be in units; name a column of units "
        f"in [catalog]{counts}, or add one that divides the amount by the price"
    )


def mixed_currencies(names: Sequence[str], column: Label | None) -> InputError:
    problem = f"the amounts are in {say.listed(names)}; convert them to the scenario's currency"
    if column is None:
        return InputError(problem)
    keep = Key("keep", [], "the scenario's, of", names, column.name)
    return KeysNeeded.of(f"{problem}, or keep only the rows in it", [keep])


def rate_beside_date(quantity: Label, date: Label) -> InputError:
    keys = [Key("date", None), Key("quantity", None), Key("demand", quantity.name)]
    return KeysNeeded.of(
        f"{quantity} is a rate per {quantity.unit}, not the quantity at each {date}",
        [*keys, Key("keep", [], "the one date to use", entry=date.name)],
    )


def wrong_sign(negative: int, positive: int, sign: int) -> InputError:
    return KeysNeeded.of(
        f"{negative:,} of {negative + positive:,} quantities would be returns; correct "
        "catalog.sign, and leave receipts out with catalog.keep",
        [*[RETURNS] * bool(positive), Key("sign", -sign, "-1 if issues are negative")],
    )


def no_holding_rate(price: str) -> InputError:
    key = Key(
        "holding_rate", ..., "the share of the price that a year in stock costs, such as 0.25"
    )
    return KeysNeeded.of(f"{price} gives no holding cost without catalog.holding_rate", [key])


def one_of(problem: str, **values: object) -> InputError:
    """Two keys that exclude each other, with the value that each would have."""
    keys = [Key(name, value, offered=True) for name, value in values.items()]
    return KeysNeeded.of(f"{problem}; set catalog.{' or catalog.'.join(values)}", keys)
