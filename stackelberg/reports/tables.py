"""The tables of the page's later sections."""

from stackelberg.comparisons import words as compared
from stackelberg.comparisons.result import Comparison, Contrast
from stackelberg.game.game import Game
from stackelberg.output import wording as say
from stackelberg.output.display import TextTable
from stackelberg.scenario import tiers
from stackelberg.sensitivities.result import Sensitivity


def changes_table(comparison: Comparison) -> TextTable:
    """The table of `compare`, with the verdict beside the name, where a phone shows it."""
    headers, rows, align, caption = compared.changes_table(comparison._contrasts())
    first = [headers.index(name) for name in ("party", "verdict", "change")]
    order = first + [column for column in range(len(headers)) if column not in first]
    moved = [[row[column] for column in order] if len(row) > 1 else row for row in (headers, *rows)]
    caption += " An arrow leads from no sharing to sharing."
    return TextTable(moved[0], moved[1:], "".join(align[column] for column in order), caption)


def draws_table(drawn: Sensitivity) -> TextTable:
    parties = drawn.parties
    columns = {
        "party": [say.counted(party.name, party.count) for party in parties],
        "loses by sharing with no terms": [say.share(party.hurt_share) for party in parties],
    }
    if drawn.payments_hold is not None:
        losses = [say.share(party.deal_loses_share or 0.0) for party in parties]
        columns["loses by the contract"] = losses
    caption = (
        f"The share of {say.plural(drawn.draws, 'case')} in which a party pays more than it would "
        "without sharing. With so few cases, these shares are rough."
    )
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, "l" + "r" * (len(columns) - 1), caption)


def service_table(contrast: Contrast) -> TextTable:
    rows = [
        [say.counted(after.name, after.count)]
        + [say.percent(each.fill_rate) for each in (before, after)]
        + [say.amount(each.wait) for each in (before, after)]
        for before, after in zip(
            contrast.no_sharing.retailers, contrast.sharing.retailers, strict=True
        )
    ]
    headers = ["retailer", "fill rate", "fill rate with sharing", "mean wait", "wait with sharing"]
    caption = (
        "The fill rate is the share of units taken straight from the shelf. The mean wait "
        f"({contrast.sharing.time_unit or 'time unit'}) counts those too."
    )
    return TextTable(headers, rows, "lrrrr", caption)


def input_tables(game: Game) -> list[TextTable]:
    return [_chain_inputs(game), _group_inputs(game)]


def _chain_inputs(game: Game) -> TextTable:
    scenario, lumpy = game.scenario, game.chain.order_size > 1
    times, costs, depot = scenario.times, scenario.costs, scenario.distributor
    outside = scenario.outside
    unit, period = scenario.time_unit or "time unit", say.per(scenario.time_unit)
    figures = {
        f"Supply time from the manufacturer ({unit})": times.supply,
        f"Regular shipping time ({unit})": times.regular,
        f"Emergency shipping time ({unit})": times.emergency,
        f"Time of a loan ({unit})": times.transshipment,
        f"Wait for the outside source ({unit})": outside and outside.time,
        "Cost of a regular shipment": costs.regular,
        "Cost of an emergency shipment": costs.emergency,
        "Extra cost of a loan, beyond an emergency shipment": game.costs.transshipment_cost,
        "Extra cost of the outside source": outside and outside.cost,
        "Price of a loan before any new contract": scenario.game.transshipment_price,
        "Mean units in a customer's order": scenario.orders.mean if lumpy else None,
        "Stock moves in packs of": game.chain.pack if lumpy else None,
    }
    if game.has_distributor:
        figures |= {
            "R, the retailers' share of waiting and emergency costs": game.retailer_share,
            f"Distributor's holding cost, per unit {period}": depot.holding or costs.holding,
            "Distributor's stock level, which is fixed": depot.stock,
        }
    rows = [[name, f"{value:,.10g}"] for name, value in figures.items() if value is not None]
    return TextTable(["input", "value"], rows, "lr")


def _group_inputs(game: Game) -> TextTable:
    scenario, groups = game.scenario, game.scenario.retailers
    costs, subsidy = scenario.costs, scenario.game.holding_subsidy
    turn = {group: t + 1 for t, tier in enumerate(tiers(scenario)) for group in tier}
    columns = {
        "retailers": [say.counted(g.name, g.count) for g in groups],
        "customers": [f"{g.demand:g}" for g in groups],
        "holding": [f"{g.holding or costs.holding:,g}" for g in groups],
        "waiting": [f"{waiting:,.10g}" for waiting in game.costs.waiting],
        "tier": [str(turn[n]) for n in range(len(groups))],
    }
    if any(g.impatient for g in groups):
        columns["impatient"] = [f"{g.impatient:.0%}" for g in groups]
        columns["lost sale"] = [f"{cost:,.10g}" for cost in game.costs.lost_sale]
    if any(subsidy.values()):
        columns["subsidy"] = [f"{subsidy.get(g.name, 0):,g}" for g in groups]
    if not all(g.shares for g in groups):
        columns["shares"] = ["yes" if g.shares else "no" for g in groups]
    if any(g.hold_back for g in groups):
        columns["holds back"] = [str(g.hold_back) for g in groups]
    if any(g.turns is not None for g in groups):
        columns["borrows from"] = [_lending_order(g.turns) for g in groups]
    caption = (
        "Customers, the holding cost of a unit and the waiting cost of a customer are "
        f"{say.per(scenario.time_unit)}. Tiers choose their stock in turn."
    )
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, "l" + "r" * (len(columns) - 1), caption)


def _lending_order(turns: list[tuple[str, ...]] | None) -> str:
    if turns is None:
        return "anyone"
    return ", then ".join(" or ".join(turn) for turn in turns if turn) or "nobody"
