"""The stock list: each part and site with its new level, and what to send, receive or buy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stackelberg.decisions.options import PLAN, RESTOCK
from stackelberg.ingest import NO_DEMAND
from stackelberg.parts.rows import PartRow
from stackelberg.parts.skips import reason, skipped
from stackelberg.plans.network import Network
from stackelberg.plans.planner import Planned
from stackelberg.scenario.tables import NEVER as NEVER_TEXT
from stackelberg_solver.chain import NEVER, Ints

COLUMNS = (
    *("part", "description", "site", "price", "level_today", "on_hand", "level", "trigger"),
    *("reorder_point", "send", "receive", "buy", "surplus"),
    *("level_without_lending", "trigger_without_lending", "dead_stock", "reason"),
)
RESTOCK_COLUMNS = tuple(name for name in COLUMNS if not name.endswith("_without_lending"))
MOVE_COLUMNS = ("part", "from", "to", "units")
NOT_IN_THE_PARTS = "not in the demand or the parts file"


@dataclass(frozen=True, eq=False)
class StockChanges:
    """Every part's stock at every site. Arrays have a row for each id and a column for each site.

    Attributes:
        option: the one that the list leads to, which is "plan" or "restock".
        level, trigger: under that option. A part that was not planned keeps today's level.
        level_alone, trigger_alone: the same for the option without lending.
        send, receive, buy, surplus: the way from the stock on hand to the level. Without a stock
            file they are all zero.
        shipments: a row for each, with the number of its part, of its two sites, and its units.
    """

    network: Network
    planned: Planned
    option: str
    level: Ints
    trigger: Ints
    level_alone: Ints
    trigger_alone: Ints
    send: Ints
    receive: Ints
    buy: Ints
    surplus: Ints
    shipments: Ints

    @property
    def columns(self) -> tuple[str, ...]:
        return COLUMNS if self.option == PLAN else RESTOCK_COLUMNS

    def price(self, number: int) -> float | None:
        parts = self.network.parts
        return parts[number].price if number < len(parts) else None

    def description(self, number: int) -> str | None:
        parts = self.network.parts
        return parts[number].description if number < len(parts) else None

    def is_dead(self, number: int) -> bool:
        """Whether the part had no demand, and the plan holds less of it than is on hand."""
        unused = number in self.planned.plans and not self.planned.rows[number].part.demand
        return unused and bool(self.surplus[number].any())

    def why_not_planned(self, number: int) -> str:
        """The reason, or "" for a part that was planned."""
        if number >= len(self.planned.rows):
            return NOT_IN_THE_PARTS
        return reason(self.planned.rows[number].skips)

    def rows(self) -> Iterator[dict[str, Any]]:
        """A record for each part and site that has stock or gets some, under either option."""
        network, known = self.network, self.network.levels is not None
        zeros = np.zeros_like(self.level)
        today, on_hand = (
            zeros if each is None else each for each in (network.levels, network.on_hand)
        )
        shown = (today | on_hand | self.level) > 0
        flows = {
            "send": self.send,
            "receive": self.receive,
            "buy": self.buy,
            "surplus": self.surplus,
        }
        for number in range(len(network.ids)):
            if not is_listed(network, number):
                continue
            why, dead = self.why_not_planned(number), self.is_dead(number)
            shown[number] |= self.level_alone[number] > 0
            # A part that was not planned keeps a row even if nobody stocks it, to give the reason.
            for site in np.flatnonzero(shown[number]).tolist() or [0] * bool(why):
                at, level = (number, site), int(self.level[number, site])
                row = {
                    "part": network.ids[number],
                    "description": self.description(number),
                    "site": network.sites[site],
                    "price": self.price(number),
                    "level_today": int(today[at]) if known else None,
                    "on_hand": int(on_hand[at]) if known else None,
                    "level": level,
                    "trigger": _trigger(self.trigger[at]) if site else None,
                    "reorder_point": level - 1 if level else None,
                    **{name: int(own[at]) if known else None for name, own in flows.items()},
                    "level_without_lending": int(self.level_alone[at]),
                    "trigger_without_lending": _trigger(self.trigger_alone[at]) if site else None,
                    "dead_stock": dead,
                    "reason": why,
                }
                yield {name: row[name] for name in self.columns}

    def moves(self) -> Iterator[dict[str, Any]]:
        ids, sites = self.network.ids, self.network.sites
        for number, sender, receiver, units in self.shipments.tolist():
            values = ids[number], sites[sender], sites[receiver], units
            yield dict(zip(MOVE_COLUMNS, values, strict=True))


def changes_of(network: Network, planned: Planned, option: str) -> StockChanges:
    """Sites above their new level send to sites below it, and the chain buys only what it lacks."""
    shape = len(network.ids), len(network.sites)
    today = np.zeros(shape, np.int64) if network.levels is None else network.levels
    policies = []
    for name in (option, RESTOCK):
        level, trigger = today.copy(), np.full(shape, -1, np.int64)
        for number, plan in planned.plans.items():
            own = plan.levels[planned.options.index(name)]
            level[number], trigger[number, 1:] = [own[0], *own[1::3]], own[2::3]
        if site := network.own_customers:  # Its stock lies on the distributor's shelf.
            level[:, 0] += level[:, site]
            level[:, site] = 0
        policies += [level, trigger]
    excess = np.zeros(shape, np.int64) if network.on_hand is None else network.on_hand - policies[0]
    rows = [(n, *move) for n in planned.plans for move in _shipments(excess[n].tolist())]
    shipments = np.array(rows, np.int64).reshape(-1, 4)
    (send, receive) = np.zeros((2, *shape), np.int64)
    np.add.at(send, (shipments[:, 0], shipments[:, 1]), shipments[:, 3])
    np.add.at(receive, (shipments[:, 0], shipments[:, 2]), shipments[:, 3])
    buy, surplus = (-excess).clip(0) - receive, excess.clip(0) - send
    arrays = [*policies, send, receive, buy, surplus, shipments]
    return StockChanges(network, planned, option, *arrays)


def _shipments(excess: list[int]) -> Iterator[tuple[int, int, int]]:
    """The largest excess goes to the largest need, again and again, which keeps shipments few."""
    sites = range(len(excess))
    while True:
        sender, receiver = max(sites, key=excess.__getitem__), min(sites, key=excess.__getitem__)
        if (units := min(excess[sender], -excess[receiver])) <= 0:
            return
        yield sender, receiver, units
        excess[sender] -= units
        excess[receiver] += units


def _trigger(level: int) -> int | str:
    return NEVER_TEXT if level == NEVER else int(level)


def skip_counts(network: Network, rows: Sequence[PartRow]) -> tuple[int, dict[str, int]]:
    """How many parts had demand or have stock, and how many of them are not planned, by reason."""
    listed = [row for number, row in enumerate(rows) if is_listed(network, number)]
    unknown = sum(map(network.is_stocked, range(len(rows), len(network.ids))))
    reasons = skipped(row.skips for row in listed) | (
        {NOT_IN_THE_PARTS: unknown} if unknown else {}
    )
    return len(listed) + unknown, reasons


def is_listed(network: Network, number: int) -> bool:
    """A part with neither demand nor stock has no place in a plan."""
    return network.is_stocked(number) or (
        number < len(network.parts) and NO_DEMAND not in network.parts[number].reasons
    )
