"""Filling the template of a plan's page. Its gains, list and sheets follow the recommendation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from stackelberg.contracts import agreement_words
from stackelberg.contracts.tariff_words import how_it_was_chosen
from stackelberg.decisions.options import PLAN, TODAY, Option
from stackelberg.page import fill
from stackelberg.page.plain_text import as_note, without_options
from stackelberg.plans import details, words
from stackelberg.plans.result import Measures, StockPlan
from stackelberg.plans.stock_list import StockChanges
from stackelberg.scenario import DISTRIBUTOR

# The columns of the stock list that the page can show, with their headers.
_TODAY = {"level_today": "level today", "on_hand": "on hand"}
_FLOWS = {"send": "send", "receive": "receive", "buy": "buy", "surplus": "use up"}
_KEPT = {"level_today": "level to keep", "on_hand": "on hand"}
_NEW = _TODAY | {"level": "new level", "trigger": "trigger"} | _FLOWS
_WITHOUT_A_STOCK_FILE = {
    "level": "level with lending",
    "trigger": "trigger with lending",
    "level_without_lending": "level without lending",
    "trigger_without_lending": "trigger without lending",
}


class Party(NamedTuple):
    """One party under the recommended option, or under the plan if there are no options.

    Attributes:
        name, site, number: its name in the result, its site's name, and that site's place.
        today: its figures today. They are None without a stock file, and then it gains nothing.
        after: its figures under the option, before any terms.
        gain, error: its yearly gain after all terms, and the ± of that.
        from_tariff: the part of that gain which comes from loans and the subsidy.
        lump_sum, cash: what it receives each year, and what it receives once for stock.
        surplus_cost: what it pays in the first year to hold its surplus.
    """

    name: str
    site: str
    number: int
    today: Measures | None
    after: Measures
    gain: float = 0.0
    error: float | None = None
    from_tariff: float = 0.0
    lump_sum: float = 0.0
    cash: float = 0.0
    surplus_cost: float = 0.0


def render(result: StockPlan) -> str:
    chosen = next((each for each in result.options if each.name == result.recommended_option), None)
    changes = result._changes[result._listed_option]
    restocks = result.recommended_option == changes.option
    columns = _NEW if restocks else _KEPT
    columns = _WITHOUT_A_STOCK_FILE if changes.network.levels is None else columns
    agreement = result.contract and details.agreement(result, result.contract)
    return fill(
        "stackelberg.plans",
        {},
        result=result,
        scenario=result._scenario,
        counts=result._counts,
        words=words,
        details=details,
        agreement_words=agreement_words,
        agreement=agreement,
        how_chosen=result.contract
        and how_it_was_chosen(result.contract, len(result.tariffs or ())),
        chosen=chosen,
        follows_plan=result.recommended_option == PLAN,
        restocks=restocks,
        parties=list(_parties(result, chosen)) if result.planned else [],
        warnings=list(filter(None, map(without_options, result.warnings))),
        columns=columns,
        stock=_stock_data(result, changes, list(columns), restocks),
    )


def _parties(result: StockPlan, chosen: Option | None) -> Iterator[Party]:
    sites = [result.distributor, *result.dealers]
    for name, after in result.breakdown[chosen.name if chosen else PLAN].parties.items():
        number = 0 if name == DISTRIBUTOR else sites.index(name, 1)
        party = Party(name, sites[number], number, None, after)
        if chosen:
            party = party._replace(
                today=result.breakdown[TODAY].parties[name],
                gain=chosen.gain[name],
                error=(chosen.gain_error or {}).get(name),
            )
        if chosen and chosen.name == PLAN:
            lump_sum = result.lump_sums.get(name, 0.0)
            party = party._replace(
                from_tariff=party.gain - (after.gain or 0.0) - lump_sum if result.contract else 0.0,
                lump_sum=lump_sum,
            )
        if chosen and chosen.name == result._listed_option and (way := result._listed_transition):
            cash = (way.cash or {}).get(name, 0.0)
            party = party._replace(cash=cash, surplus_cost=way.surplus_cost[name])
        yield party


def _stock_data(
    result: StockPlan, changes: StockChanges, keys: Sequence[str], restocks: bool
) -> dict[str, Any]:
    """The whole stock list and its shipments, in a few bytes for each row.

    Most rows repeat the figures of some other row, so each set of figures is stored once. A part
    holds its id, name, price and note, and two flat lists. The first has a site and a set of
    figures for each row, and the second has a sender, a receiver and units for each shipment.
    """
    sites = {site: n for n, site in enumerate([result.distributor, *result.dealers])}
    shipments = defaultdict[str, list[int]](list)
    for move in changes.moves() if restocks else ():
        shipments[move["part"]] += [sites[move["from"]], sites[move["to"]], move["units"]]
    parts, figures = [], dict[tuple[Any, ...], int]()
    for part, rows in groupby(changes.rows(), key=lambda row: row["part"]):
        places = []
        for row in rows:
            own = tuple(row[key] for key in keys)
            places += [sites[row["site"]], figures.setdefault(own, len(figures))]
        note = "dead stock" * row["dead_stock"]
        if row["reason"]:
            note = f"not planned: {as_note(row['reason'])}"
        parts.append([part, row["description"], row["price"], note, places, shipments[part]])
    return {"sites": list(sites), "keys": keys, "figures": list(figures), "parts": parts}
