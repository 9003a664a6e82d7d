"""One part: its scenario, and both of its equilibria."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg import wording as say
from stackelberg.comparisons.contrast import Solved, solve_both
from stackelberg.errors import InputError
from stackelberg.exports import Part
from stackelberg.game.game import Game
from stackelberg.game.settings import Settings
from stackelberg.game.verdict import judge
from stackelberg.scenario import Scenario, total_demand
from stackelberg_solver.chain import NEVER, Chain, Profile

REFUSED = "cannot be solved"
_SHORTCUT_SECONDS = 0.04  # a full search that is estimated to be shorter is always made
_LUMPY_DISPERSION = 2.0


class Figures(NamedTuple):
    """All that a part's result depends on, besides the scenario."""

    holding: float
    lead_time: float
    demand: float
    group_demand: tuple[float, ...] | None
    waiting: float | None


class PartSolution(NamedTuple):
    """Lists are by party. Costs are per member and per time unit."""

    refusal: str
    policies_no_sharing: list[str]
    policies_sharing: list[str]
    costs_no_sharing: list[float]
    changes: list[float]
    verdicts: list[str]
    search: str
    weak: bool


def figures_of(part: Part) -> Figures:
    return Figures(part.holding, part.lead_time, part.demand, part.group_demand, part.waiting)


def is_lumpy(part: Part) -> bool:
    """Variance above twice the mean, and beyond what chance would give Poisson counts."""
    if part.dispersion is None:
        return False
    if part.logged:  # The sizes of its orders are seen, and not estimated.
        return part.dispersion > _LUMPY_DISPERSION
    return part.dispersion > max(_LUMPY_DISPERSION, 1 + 3 * (2 / (part.periods - 1)) ** 0.5)


def demand_by_member(scenario: Scenario, part: Part | Figures) -> Sequence[float]:
    """As the file gives it, or else the part's demand split as the scenario's is."""
    total = total_demand(scenario)
    return part.group_demand or [part.demand * group.demand / total for group in scenario.retailers]


def part_scenario(scenario: Scenario, figures: Figures) -> Scenario:
    """A party's own costs and subsidy keep their ratio to the chain's figure."""
    data, scale = scenario.to_dict(), figures.holding / scenario.costs.holding
    data["times"]["supply"], data["costs"]["holding"] = figures.lead_time, figures.holding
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
        group["demand"] = demand
    return Scenario.from_dict(data)


def solve_part(
    scenario: Scenario, settings: Settings, exhaustive: bool, figures: Figures
) -> Solved:
    game = Game(part_scenario(scenario, figures), settings, sharing=True)
    return solve_both(game, None if exhaustive or game.model.sampled else _SHORTCUT_SECONDS)


def solve_parts(
    scenario: Scenario, settings: Settings, exhaustive: bool, parts: list[Figures]
) -> list[PartSolution]:
    solutions = []
    for figures in parts:
        try:
            solutions.append(summarize_part(solve_part(scenario, settings, exhaustive, figures)))
        except InputError as error:
            solutions.append(PartSolution(f"{REFUSED}: {error}", [], [], [], [], [], "", False))
    return solutions


def summarize_part(solved: Solved) -> PartSolution:
    game, after, alone, before = solved
    judged = judge(*solved, fresh=0)
    (old,) = alone.measure([before.leaf.profile], game.final_effort)
    notes = after.notes, before.notes
    search = "exhaustive" if all(each.exhaustive for each in notes) else "shortcut"
    search = "no equilibrium" if any(each.unstable for each in notes) else search
    first = 0 if game.has_distributor else 1
    return PartSolution(
        "",
        policy_texts(game.chain, before.leaf.profile)[first:],
        policy_texts(game.chain, after.leaf.profile)[first:],
        old.priced.costs(game.share)[old.row, first : first + len(judged)].tolist(),
        [0.0 if each.verdict == "unchanged" else float(np.mean(each.changes)) for each in judged],
        [each.verdict for each in judged],
        "unsettled" if game.cache.unsettled else search,
        any(game.model.weakness(game.chain, each.leaf.profile) for each in (after, before)),
    )


def policy_texts(chain: Chain, profile: Profile) -> list[str]:
    """In units: the distributor's stock, and each group's policy."""
    texts = [str(chain.depot_units(profile.depot))]
    for cohort in profile.cohorts:
        stock, trigger = chain.policy_units(cohort.policy)
        texts.append(say.policy(stock, None if trigger == NEVER else trigger))
    return texts
