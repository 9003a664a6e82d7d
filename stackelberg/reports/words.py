"""What `report` prints, and the page's tables. The page's prose is in its template."""

from collections.abc import Iterator

from stackelberg import wording as say
from stackelberg.display import Block, TextTable
from stackelberg.errors import LimitError
from stackelberg.game.prices import Prices
from stackelberg.reports.result import Report
from stackelberg.scenario import Scenario, tiers


def blocks(report: Report) -> Iterator[Block]:
    return report.comparison._blocks()


def left_out(command: str, error: LimitError) -> str:
    subject = {"sweep": "The sweep of R was", "payments": "The payments were"}[command]
    return f"{subject} left out: {error}."


def input_tables(scenario: Scenario) -> list[TextTable]:
    times, costs, game = scenario.times, scenario.costs, scenario.game
    unit, period = scenario.time_unit or "time unit", say.per(scenario.time_unit)
    prices = Prices(scenario)
    figures = {
        f"Supply time from the manufacturer ({unit})": times.supply,
        f"Regular shipping time ({unit})": times.regular,
        f"Emergency shipping time ({unit})": times.emergency,
        f"Distributor's holding cost, per unit {period}": prices.depot_holding,
        f"Waiting cost, per customer {period}": costs.waiting,
        "Cost of a regular shipment": costs.regular,
        "Cost of an emergency shipment": costs.emergency,
        "Extra cost of a transshipment": prices.transshipment_cost,
        "Cost of a lost sale": costs.lost_sale,
        "R, the retailers' share of waiting and emergency costs": game.retailer_share,
        "Transshipment price, paid by receiver to donor": game.transshipment_price,
    }
    turn = {group: t + 1 for t, tier in enumerate(tiers(scenario)) for group in tier}
    groups = [
        [say.counted(g.name, g.count), f"{g.demand:g}", f"{g.holding or costs.holding:,g}"]
        + [
            f"{game.holding_subsidy.get(g.name, 0):,g}",
            f"{g.impatient:.0%}",
            str(turn[n]),
            "yes" if g.shares else "no",
        ]
        for n, g in enumerate(scenario.retailers)
    ]
    headers = [
        "retailers",
        f"demand {period}",
        "holding cost",
        "subsidy",
        "impatient",
        "tier",
        "shares",
    ]
    return [
        TextTable(
            ["input", "value"], [[name, f"{value:,.10g}"] for name, value in figures.items()], "lr"
        ),
        TextTable(headers, groups, "lrrrrrl"),
    ]
