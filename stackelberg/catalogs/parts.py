"""One part: its figures, its scenario, and the form of its solution."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.game.game import Game
from stackelberg.ingest import Part
from stackelberg.outcomes.measurement import group_policies
from stackelberg.output import wording as say
from stackelberg.scenario import Scenario, total_demand
from stackelberg_solver.chain import Profile

REFUSED = "cannot be solved"
EXHAUSTIVE, SHORTCUT, UNSTABLE, UNSETTLED = "exhaustive", "shortcut", "no equilibrium", "unsettled"


class Figures(NamedTuple):
    """All that a part's result depends on, besides the scenario. Demand is in units."""

    holding: float
    lead_time: float
    demand: float
    group_demand: tuple[float, ...] | None
    waiting: float | None
    order_size: float = 1.0


class Task(NamedTuple):
    figures: Figures
    shares: tuple[float, ...] = ()
    """The values of R to try, besides the scenario's own."""
    level: int = 0
    """Each level simulates four times as long."""


class AtShare(NamedTuple):
    """Sharing at one R, against no sharing at the scenario's own."""

    changes: list[float]
    variances: Sequence[float] = ()
    """Of each party's change, then of the chain's, then of each party's cost with sharing."""
    biases: Sequence[float] = ()
    """Of the same: how far a search on a short tape is expected to lead them astray."""
    stable: bool = True


class PartSolution(NamedTuple):
    """Lists are by party. Costs are per member and per time unit. Format 1 ends at `weak`."""

    refusal: str
    policies_no_sharing: list[str]
    policies_sharing: list[str]
    costs_no_sharing: list[float]
    changes: list[float]
    verdicts: list[str]
    search: str
    weak: bool
    levels: Sequence[Sequence[int]] = ()
    """Without and with sharing, in units: the distributor's stock, then stocks and triggers."""
    by_share: Sequence[AtShare] = ()
    """At the scenario's own R, and then at the task's."""
    swings: Sequence[float] = ()
    """Without and with sharing: the variance of the chain's mean cost over a time, times it."""
    doubt: float = 0.0
    """The variance that longer runs could take out of the totals."""
    seconds: float = 0.0
    """A rough time for the work. It is no measurement, so it repeats."""

    def at(self, position: int) -> AtShare:
        return self.by_share[position] if self.by_share else AtShare(self.changes)


def refused(problem: object) -> PartSolution:
    return PartSolution(f"{REFUSED}: {problem}", [], [], [], [], [], "", False)


def demand_by_member(scenario: Scenario, part: Part | Figures) -> Sequence[float]:
    """As the file gives it, or else the part's demand split as the scenario's is."""
    total = total_demand(scenario)
    return part.group_demand or [part.demand * group.demand / total for group in scenario.retailers]


def pack_of(scenario: Scenario, order_size: float) -> int:
    return min(scenario.orders.pack or int(order_size), int(order_size))


def part_scenario(scenario: Scenario, figures: Figures) -> Scenario:
    """A party's own costs and subsidy keep their ratio to the chain's figure."""
    data, scale = scenario.to_dict(), figures.holding / scenario.costs.holding
    data["times"]["supply"], data["costs"]["holding"] = figures.lead_time, figures.holding
    data["orders"] = {"size": figures.order_size, "pack": pack_of(scenario, figures.order_size)}
    if figures.waiting is not None:
        data["costs"]["waiting"] = figures.waiting
        for group in data["retailers"]:
            if group.get("waiting") and scenario.costs.waiting:
                group["waiting"] *= figures.waiting / scenario.costs.waiting
    for party in (data.get("distributor", {}), *data["retailers"]):
        if party.get("holding"):
            party["holding"] *= scale
    subsidies = scenario.game.holding_subsidy
    data["game"]["holding_subsidy"] = {name: scale * each for name, each in subsidies.items()}
    for group, demand in zip(data["retailers"], demand_by_member(scenario, figures), strict=True):
        group["demand"] = demand / figures.order_size
    return Scenario.from_dict(data)


def levels_of(game: Game, profile: Profile) -> list[int]:
    policies = (game.chain.policy_units(cohort.policy) for cohort in profile.cohorts)
    return [game.chain.depot_units(profile.depot), *(n for policy in policies for n in policy)]


def policy_texts(game: Game, profile: Profile) -> list[str]:
    """By party, in units: the distributor's stock, and each group's policy."""
    depot = game.chain.depot_units(profile.depot)
    policies = [say.policy(row) for row in group_policies(game, profile.cohorts)]
    return [str(depot)] * game.has_distributor + policies
