"""The waiting cost that a service target implies, and the service that follows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stackelberg.outcomes.result import Outcome, RetailerOutcome
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.scenario import Scenario
from stackelberg.search.ladder import Service

WHOLE_CHAIN = "whole chain"


@dataclass(frozen=True)
class GroupService:
    """What the customers of one group get, or with no name those of the whole chain.

    Attributes:
        name: the group's.
        fill_rate_no_sharing, wait_no_sharing: in the equilibrium without sharing.
        fill_rate_sharing, wait_sharing: in that with sharing; None if it was not solved.
    """

    name: str | None
    fill_rate_no_sharing: float
    wait_no_sharing: float
    fill_rate_sharing: float | None = None
    wait_sharing: float | None = None


@dataclass(frozen=True)
class TargetService:
    """A scenario's target, and the service at the waiting cost that it implies.

    Attributes:
        fill_rate, wait: the target. One of them is None.
        model: the model on which the cost was found.
        every_rung: False if the game is so big that only some of the lower costs were tried.
        groups, chain: the service of each group, and over all units demanded.
        sharing_at: the R of the equilibrium with sharing; None if there is none here.
    """

    fill_rate: float | None
    wait: float | None
    model: str
    every_rung: bool
    groups: tuple[GroupService, ...]
    chain: GroupService
    sharing_at: float | None
    _scenario: Scenario
    """With the implied cost in place of the target."""
    _remark: str = ""

    def _blocks(self) -> Iterator[Block]:
        scenario, unit = self._scenario, self._scenario.time_unit
        aim = f"a fill rate of {100 * (self.fill_rate or 0):.10g}%"
        aim = f"a mean wait of {self.wait:.10g}" if self.wait else aim
        least = "the least, in steps of 5%," if self.every_rung else "the least that was found"
        sentences = [
            f"The target, {aim}, implies a waiting cost of {scenario.costs.waiting:,.10g} "
            f"{say.per(unit)}: {least} at which the firms meet it without sharing, by "
            f"{say.MODEL_NAMES[self.model]}."
        ]
        if not scenario.costs.waiting:
            sentences.append("The other costs alone make them hold enough.")
        if own := [group.name for group in scenario.retailers if group.waiting is not None]:
            sentences.append(f"It does not replace the waiting cost of {say.listed(own)}.")
        yield " ".join(filter(None, [*sentences, self._remark]))
        yield self._table()

    def _table(self) -> TextTable:
        shared, scenario = self.sharing_at is not None, self._scenario
        labels = [say.counted(group.name, group.count) for group in scenario.retailers]
        rows = []
        for label, row in zip([*labels, WHOLE_CHAIN], [*self.groups, self.chain], strict=True):
            fills = row.fill_rate_no_sharing, row.fill_rate_sharing
            waits = row.wait_no_sharing, row.wait_sharing
            digits = 1 if (self.fill_rate or 0) < 0.995 else 3
            rows.append(
                [label, *(f"{each:.{digits}%}" for each in fills if each is not None)]
                + [say.amount(each) for each in waits if each is not None]
            )
        headers = ["retailer", "fill rate", *["with sharing"] * shared]
        headers += ["wait", *["with sharing"] * shared]
        caption = "Service in the equilibrium without sharing"
        if shared:
            elsewhere = self.sharing_at != scenario.game.retailer_share
            caption += ", and in that with it" + f" at R = {self.sharing_at:.12g}" * elsewhere
        return TextTable(headers, rows, "l" + "r" * (len(headers) - 1), f"{caption}.")


def service_of(scenario: Scenario, rows: Sequence[RetailerOutcome]) -> Service:
    """Over all units that these retailers are asked for; over the retailers, if there are none."""
    demand = {group.name: group.demand for group in scenario.retailers}
    weights = [row.count * demand[row.name] for row in rows]
    weights = weights if any(weights) else [row.count for row in rows]
    pairs = list(zip(rows, weights, strict=True))
    return Service(
        sum(weight * row.fill_rate for row, weight in pairs) / sum(weights),
        sum(weight * row.wait for row, weight in pairs) / sum(weights),
    )


def group_service(scenario: Scenario, name: str | None, *outcomes: Outcome) -> GroupService:
    """`outcomes` are the equilibrium without sharing and, if it is known, that with sharing."""
    rows = ([row for row in each.retailers if name in (None, row.name)] for each in outcomes)
    return GroupService(name, *(figure for own in rows for figure in service_of(scenario, own)))
