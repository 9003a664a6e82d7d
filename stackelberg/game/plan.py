"""How big a search will be, from a newsvendor's estimate of what each party will pay.

The estimate picks a method, gives starting points and refuses what cannot finish. It never rules
out a move.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackelberg.errors import LimitError
from stackelberg.game.game import MAX_SECONDS, SCREENED_RATIO, Game
from stackelberg.game.replies import Mover
from stackelberg.game.settings import MAX_SEARCH_PIPELINE, check_pipeline
from stackelberg.game.tier import profile_count
from stackelberg.scenario import tiers
from stackelberg_solver.chain import BACKORDERS, EMERGENCY, LOST
from stackelberg_solver.compound import compound_law

_ENUMERATION_SECONDS = 40
_SAMPLED_DEPOTS = 4
_NESTED_SECONDS = 45  # past this, best responses within best responses give way to moving at once
_MOST_TIERS_AT_ONCE = 3
# A simulated profile is kept with all its batches, and close ones are raced.
_SIMULATED_PROFILES = 150_000
_SIMULATED_TIER_PROFILES = 30_000
MAX_PRICE_RATIO = 1e12


@dataclass(frozen=True)
class Plan:
    seconds: float
    """On one core."""
    most_profiles: tuple[float, ...]
    """For each tier, the most profiles to enumerate before turning to best responses."""
    at_once: bool = False
    """Whether even those would take too long, so that all retailers first move at once."""


class Guess(NamedTuple):
    stock: int
    service: float


def newsvendor(game: Game, group: int, depot: int, share: float) -> Guess:
    """A lone retailer's best stock and its service cost there, if its orders were independent."""
    chain, prices = game.in_packs, game.prices
    backlog = compound_law(chain.total_demand * chain.supply, chain.size_law, 1e-12)[depot:]
    delay = float(backlog @ np.arange(len(backlog))) / (chain.total_demand * chain.order_size)
    rate, leave, weights = chain.demand[group], chain.impatient[group], prices.service[group]
    law = compound_law(rate * (chain.regular + delay), chain.size_law, 1e-12)
    short = np.append(law[::-1].cumsum()[::-1], 0.0)
    waiting = np.append(short[:0:-1].cumsum()[::-1], 0.0)
    per_stockout = weights[EMERGENCY] * (1 - leave) + weights[LOST] * rate * leave
    service = per_stockout * short + weights[BACKORDERS] * (1 - leave) * waiting
    service[short < 1e-11] = 0.0
    holding = prices.holding[group] - prices.subsidy[group]
    stock = int((holding * np.arange(len(service)) + share * service).argmin())
    return Guess(stock, float(service[stock]))


def movers_by_tier(game: Game) -> list[list[Mover]]:
    check_searchable(game)  # past the limits, even a mover's bounds take too long
    alone = game.settings.play == "individual" and not game.independent
    order = [list(range(len(game.pooled)))] if game.independent else tiers(game.scenario)
    return [[Mover(game, g, 1 if alone else game.chain.counts[g]) for g in tier] for tier in order]


def is_crowded(game: Game, movers: list[list[Mover]]) -> bool:
    """Whether some tier has several players, whose moves affect each other."""
    players = (sum(game.chain.counts[m.group] // m.size for m in tier) for tier in movers)
    return not game.independent and max(players) > 1


def check_searchable(game: Game, most_ratio: float = MAX_PRICE_RATIO) -> None:
    check_pipeline(game.chain, MAX_SEARCH_PIPELINE)
    if (ratio := game.prices.widest_ratio) > most_ratio:
        raise LimitError(
            f"a price is {min(ratio, 1e308):.0e} times a holding cost, above the limit of "
            f"{most_ratio:.0e} for this search; check the costs and game.transshipment_price"
        )


def plan(game: Game, movers: list[list[Mover]]) -> Plan:
    counts, share = game.chain.counts, game.share
    players = [[counts[mover.group] // mover.size for mover in tier] for tier in movers]
    ceiling, sampled = math.inf, []
    steps = (round((len(game.depots) - 1) * (i / 6) ** 2) for i in range(_SAMPLED_DEPOTS + 1))
    for depot in sorted({game.depots[step] for step in steps}):
        if game.prices.depot_cost(depot) > ceiling:
            break
        guesses = [newsvendor(game, group, depot, share) for group in range(len(counts))]
        service = sum(n * cost for n, (_, cost) in zip(counts, guesses, strict=True))
        ceiling = min(ceiling, game.prices.depot_cost(depot) + (1 - share) * service)
        sampled.append([[policy_count(m.at(depot), *guesses[m.group]) for m in t] for t in movers])
    depots = min(ceiling / game.prices.depot_holding + 1, len(game.depots))
    cohorts = sum(min(n, 3) for tier in players for n in tier)

    def seconds(enumerated: list[bool]) -> float:
        profiles = [math.prod(map(_tier_size, sizes, players, enumerated)) for sizes in sampled]
        if game.independent:
            profiles = [sum(sizes[0]) for sizes in sampled]
        return depots * sum(profiles) / len(profiles) * game.seconds(cohorts)

    enumerated = [True] * len(movers)
    boxes = [_tier_size(sizes, n, True) for sizes, n in zip(sampled[0], players, strict=True)]
    for t in sorted(range(len(movers)), key=lambda t: -boxes[t]):
        cheaper = _tier_size(sampled[0][t], players[t], False) < boxes[t]
        enumerated[t] = not (cheaper and seconds(enumerated) > _ENUMERATION_SECONDS)
    total = seconds(enumerated)
    if total > _NESTED_SECONDS:
        check_searchable(game, SCREENED_RATIO)
    crowded = is_crowded(game, movers)
    slow = crowded and total > _NESTED_SECONDS and not all(enumerated)
    if game.model.sampled:
        most = _SIMULATED_TIER_PROFILES if crowded else _SIMULATED_PROFILES
        slow = total > most * game.seconds(cohorts) or not all(enumerated)
    if slow and len(movers) <= _MOST_TIERS_AT_ONCE:
        quick = _seconds_at_once(game, players, sampled[len(sampled) // 2], depots)
        if quick < MAX_SECONDS:
            return Plan(quick, (0.0,) * len(movers), at_once=True)
    if total > MAX_SECONDS:
        about = f"about {total / 60:.0f} minutes" if total < 86_400 else "over a day"
        advice = "each tier multiplies the work, so use fewer tiers or groups"
        if any(mover.income > 2 * mover.holding for tier in movers for mover in tier):
            advice = "game.transshipment_price widens every search, so lower it"
        if game.settings.play != "bloc":
            advice += ", or use bloc play, which also reports each retailer's best lone move"
        raise LimitError(
            f"this game would take {about} on the {game.model.name} model, "
            f"above the limit of {MAX_SECONDS // 60} minutes; {advice}"
        )
    room = max(3 * _ENUMERATION_SECONDS / total, 3)
    return Plan(total, tuple(box * room * e for box, e in zip(boxes, enumerated, strict=True)))


def policy_count(mover: Mover, stock: int, service: float) -> float:
    game = mover.game
    top = min(stock + (game.share * service + mover.income) / mover.holding, game.most_stock) // 1
    low_triggers = (len(mover.low_triggers) + 1) * 0.7 if mover.low_triggers else 0
    return (top + 1) * (top / 2 + 1 + low_triggers)


def _seconds_at_once(
    game: Game, players: list[list[int]], policies: list[list[float]], depots: float
) -> float:
    """Some rounds of nearby moves at each stock of the distributor, and the leaders' at a few."""
    moves = [
        sum(min(n, 2) * min(count, 20) for n, count in zip(*tier, strict=True))
        for tier in zip(players, policies, strict=True)
    ]
    leading = sum(moves[t] * sum(moves[t + 1 :]) for t in range(len(moves)))
    profiles = 6 * depots * sum(moves) + 2 * min(depots, 3) * leading
    cohorts = sum(min(n, 2) for tier in players for n in tier)
    return profiles * game.seconds(cohorts, 2 * game.model.sampled)


def _tier_size(policies: list[float], players: list[int], enumerated: bool) -> float:
    """Profiles that one subgame of the tier visits."""
    if enumerated or sum(players) == 1:
        return min(math.prod(map(profile_count, policies, players)), 1e100)
    return 4 * sum(count * min(n, 1 + n / 2) for count, n in zip(policies, players, strict=True))
