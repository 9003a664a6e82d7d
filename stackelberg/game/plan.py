"""How big a search will be, from a newsvendor's estimate of what each party will pay.

The estimate picks a method, gives starting points and refuses what cannot finish. It never rules
out a move.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stackelberg.errors import LimitError
from stackelberg.game.game import MAX_SECONDS, Game
from stackelberg.game.replies import Mover
from stackelberg.game.settings import MAX_SEARCH_PIPELINE, check_pipeline
from stackelberg.game.tier import profile_count
from stackelberg.scenario import tiers
from stackelberg_solver.chain import BACKORDERS, EMERGENCY, LOST
from stackelberg_solver.poisson import beyond

_ENUMERATION_SECONDS = 40
_SAMPLED_DEPOTS = 4


@dataclass(frozen=True)
class Plan:
    seconds: float
    """On one core."""
    most_profiles: tuple[float, ...]
    """For each tier, the most profiles to enumerate before turning to best responses."""


class Guess(NamedTuple):
    stock: int
    service: float


def newsvendor(game: Game, group: int, depot: int, share: float) -> Guess:
    """A lone retailer's best stock and its service cost there, with Poisson orders outstanding."""
    chain, prices = game.chain, game.prices
    delay = beyond(chain.total_demand * chain.supply, depot)[1] / chain.total_demand
    rate, leave = chain.demand[group], chain.impatient[group]
    mean, weights = rate * (chain.regular + delay), prices.service[group].tolist()
    per_stockout = weights[EMERGENCY] * (1 - leave) + weights[LOST] * rate * leave
    holding = float(prices.holding[group] - prices.subsidy[group])
    least, best = math.inf, Guess(0, 0.0)
    stock, log_p, short, waiting = 0, -mean, 1.0, mean
    while holding * stock <= least:
        service = max(per_stockout * short + weights[BACKORDERS] * (1 - leave) * waiting, 0.0)
        least, best = min((least, best), (holding * stock + share * service, Guess(stock, service)))
        stock += 1
        short -= math.exp(log_p)
        if short < 1e-11:
            return Guess(stock, 0.0) if holding * stock < least else best
        log_p += math.log(mean / stock)
        waiting -= short
    return best


def movers_by_tier(game: Game) -> list[list[Mover]]:
    alone = game.settings.play == "individual" and not game.independent
    order = [list(range(len(game.pooled)))] if game.independent else tiers(game.scenario)
    return [[Mover(game, g, 1 if alone else game.chain.counts[g]) for g in tier] for tier in order]


def plan(game: Game, movers: list[list[Mover]]) -> Plan:
    check_pipeline(game.chain, MAX_SEARCH_PIPELINE)
    counts, share = game.chain.counts, game.share
    players = [[counts[mover.group] // mover.size for mover in tier] for tier in movers]
    ceiling, sampled = math.inf, []
    for depot in sorted(
        {round(game.most_depot * (i / 6) ** 2) for i in range(_SAMPLED_DEPOTS + 1)}
    ):
        if game.prices.depot_holding * depot > ceiling:
            break
        guesses = [newsvendor(game, group, depot, share) for group in range(len(counts))]
        service = sum(n * cost for n, (_, cost) in zip(counts, guesses, strict=True))
        ceiling = min(ceiling, game.prices.depot_holding * depot + (1 - share) * service)
        sampled.append([[policy_count(m, *guesses[m.group]) for m in tier] for tier in movers])
    depots = min(ceiling / game.prices.depot_holding, game.most_depot) + 1

    def seconds(enumerated: list[bool]) -> float:
        profiles = [math.prod(map(_tier_size, sizes, players, enumerated)) for sizes in sampled]
        cohorts = sum(min(n, 3) for tier in players for n in tier)
        if game.independent:
            profiles = [sum(sizes[0]) for sizes in sampled]
        return depots * sum(profiles) / len(profiles) * game.seconds(cohorts)

    enumerated = [True] * len(movers)
    boxes = [_tier_size(sizes, n, True) for sizes, n in zip(sampled[0], players, strict=True)]
    for t in sorted(range(len(movers)), key=lambda t: -boxes[t]):
        cheaper = _tier_size(sampled[0][t], players[t], False) < boxes[t]
        enumerated[t] = not (cheaper and seconds(enumerated) > _ENUMERATION_SECONDS)
    total = seconds(enumerated)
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
    low_triggers = -game.lowest_trigger(mover.group) * 0.7 if game.may_wait else 0
    return (top + 1) * (top / 2 + 1 + low_triggers)


def _tier_size(policies: list[float], players: list[int], enumerated: bool) -> float:
    """Profiles that one subgame of the tier visits."""
    if enumerated or sum(players) == 1:
        return min(math.prod(map(profile_count, policies, players)), 1e100)
    return 4 * sum(count * min(n, 1 + n / 2) for count, n in zip(policies, players, strict=True))
