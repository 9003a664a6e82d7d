"""The waiting cost that a service target implies, and the service that follows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from stackelberg.game.costs import TIE
from stackelberg.outcomes.result import Outcome, RetailerOutcome
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.scenario import Scenario
from stackelberg.scenario.target import Target
from stackelberg.search.ladder import Service

WHOLE_CHAIN = "whole chain"
# With more groups than this, the table of service shows only the whole chain.
_MOST_GROUPS = 6
_OUTCOMES = {
    "given": "these policies",
    "today": "today",
    "no_sharing": "the equilibrium without sharing",
    "sharing": "the equilibrium with sharing",
    "centralized": "one owner's optimum",
    "deal": "the deal",
}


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
class OutcomeService:
    """The service of one outcome, over all units demanded.

    Attributes:
        fill_rate, wait: the share of units that come straight from the shelf, and the mean wait.
        meets_target: whether that is as good as the target asks.
    """

    fill_rate: float
    wait: float
    meets_target: bool
    _groups: tuple[Service, ...] = ()


@dataclass(frozen=True)
class TargetService:
    """A scenario's target, and the service at the waiting cost that it implies.

    Attributes:
        fill_rate, wait: the target. One of them is None.
        model: the model on which the cost was found.
        every_rung: False if the game is so big that only some of the lower costs were tried.
        groups, chain: the service of each group, and over all units demanded.
        sharing_at: the R of the equilibrium with sharing; None if there is none here.
        outcomes: the service of each outcome that the result is about, under the keys "given",
            "today", "no_sharing", "sharing", "centralized" or "deal".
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
    outcomes: dict[str, OutcomeService] = field(default_factory=dict)

    def _blocks(self) -> Iterator[Block]:
        scenario, unit = self._scenario, self._scenario.time_unit
        aim = target_in_words(self.fill_rate, self.wait)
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
        if self.outcomes:
            yield self._table()

    def _table(self) -> TextTable:
        """A row for each outcome, with the figure that the target is set on for each group."""
        groups = self._scenario.retailers
        groups = groups if 1 < len(groups) <= _MOST_GROUPS else ()
        digits = 1 if (self.fill_rate or 0) < 0.995 else 3

        def figure(service: Service | OutcomeService) -> str:
            return say.amount(service.wait) if self.wait else f"{service.fill_rate:.{digits}%}"

        rows = [
            [self._label(name), "met" if own.meets_target else "missed", figure(own)]
            + [figure(service) for service in own._groups[: len(groups)]]
            for name, own in self.outcomes.items()
        ]
        headers = ["mean wait" if self.wait else "fill rate", "target", WHOLE_CHAIN]
        headers += [say.counted(group.name, group.count) for group in groups]
        caption = "The target is for the whole chain, so a group may fall short." * bool(groups)
        return TextTable(headers, rows, "ll" + "r" * (len(headers) - 2), caption)

    def _label(self, name: str) -> str:
        elsewhere = self.sharing_at not in (None, self._scenario.game.retailer_share)
        at = f" at R = {self.sharing_at:.12g}" if name == "sharing" and elsewhere else ""
        return _OUTCOMES[name] + at


def target_in_words(fill_rate: float | None, wait: float | None) -> str:
    return (
        f"a mean wait of {wait:.10g}" if wait else f"a fill rate of {100 * (fill_rate or 0):.10g}%"
    )


def outcome_service(scenario: Scenario, target: Target, outcome: Outcome) -> OutcomeService:
    chain = service_of(scenario, outcome.retailers)
    rows = ([row for row in outcome.retailers if row.name == g.name] for g in scenario.retailers)
    groups = tuple(service_of(scenario, own) for own in rows)
    return OutcomeService(*chain, target.shortfall(*chain) <= TIE, groups)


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
