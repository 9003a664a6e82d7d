"""Figures at another R under the same policies, where every cost is a line in R."""

from dataclasses import replace
from typing import TypeVar

from stackelberg.comparisons.formula_error import NOT_SERVICE
from stackelberg.comparisons.result import Change
from stackelberg.outcomes.result import (
    CostParts,
    DistributorOutcome,
    Outcome,
    RetailerOutcome,
    Trouble,
    mean_parts,
)
from stackelberg.outcomes.words import warning
from stackelberg.scenario import DISTRIBUTOR

Party = TypeVar("Party", DistributorOutcome, RetailerOutcome)


def outcome_at(outcome: Outcome, share: float) -> Outcome:
    """Lone moves and ties were looked for at the outcome's own R only, so they are left out."""
    distributor = _scaled(outcome.distributor, (1 - share) / (1 - outcome.retailer_share))
    retailers = (_scaled(row, share / outcome.retailer_share) for row in outcome.retailers)
    about_lone_moves = (Trouble.FREE_RIDER, Trouble.PRICE_DODGER)
    caveats = tuple(each for each in outcome._caveats if each.kind not in about_lone_moves)
    return replace(
        outcome,
        retailer_share=share,
        distributor=distributor,
        retailers=tuple(replace(row, deviation=None) for row in retailers),
        deviations_searched=False,
        alternatives=(),
        distributor_cost_range=(distributor.cost, distributor.cost),
        warnings=tuple(warning(each, outcome) for each in caveats),
        _caveats=caveats,
    )


def change_at(change: Change, before: Outcome, after: Outcome, old_share: float) -> Change:
    """`change` was measured at `old_share`, and both outcomes are at the new R."""
    old, new = mean_parts(before, change.name), mean_parts(after, change.name)
    parts = {part: new[part] - old[part] for part in old}
    amount = 0.0 if change.verdict == "unchanged" else sum(parts.values())
    share = after.retailer_share
    factor = (1 - share) / (1 - old_share) if change.name == DISTRIBUTOR else share / old_share
    return replace(
        change,
        cost_no_sharing=sum(old.values()),
        cost_sharing=sum(new.values()),
        change=amount,
        change_error=change.change_error and factor * change.change_error,
        change_parts=CostParts(**parts),
        change_range=None,
    )


def _scaled(party: Party, factor: float) -> Party:
    """With its share of the service costs multiplied by `factor`."""
    parts = {
        part: cost if part in NOT_SERVICE else factor * cost
        for part, cost in vars(party.cost_parts).items()
    }
    return replace(
        party,
        cost=sum(parts.values()),
        cost_error=party.cost_error and factor * party.cost_error,
        cost_parts=CostParts(**parts),
    )
