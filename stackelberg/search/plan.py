"""Estimate the size of a search, and choose its method.

The estimate treats each retailer as a newsvendor. It also gives starting points, and refuses a
search that could not finish. It never rules out a move.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import SCREENED_RATIO, check_searchable, why_so_large
from stackelberg.game.game import Game
from stackelberg.scenario import tiers
from stackelberg.search.best_response import Mover
from stackelberg.search.nash import profile_count
from stackelberg_solver.chain import BACKORDERS, EMERGENCY, LOST, Chain, Floats, Policy
from stackelberg_solver.compound import compound_law

_SAMPLED_DEPOTS = 4
_MOST_TIERS_AT_ONCE = 3
# A simulated profile is kept with all its batches, so memory limits their number.
_SIMULATED_PROFILES = 150_000
_SIMULATED_TIER_PROFILES = 30_000
_SIMULATED_PAIR_PROFILES = 60_000  # A profile of two firms has only two cohorts to keep.


class Method(Enum):
    """The ways to an equilibrium."""

    BACKWARD_INDUCTION = auto()
    IN_WORKERS = auto()
    """The same, with each of the distributor's stocks in a worker of its own."""
    HILL_CLIMBING = auto()
    """The same, but a tier of one mover tries only the neighbours of its last response."""
    AT_ONCE = auto()
    """All retailers first move at once; see `at_once.py`."""


@dataclass(frozen=True)
class Plan:
    """How a game will be solved.

    Attributes:
        tiers: the movers, in their order of play.
        seconds: the estimated time on one core.
        most_profiles: for each tier, the most to enumerate before turning to best responses.
    """

    method: Method
    tiers: list[list[Mover]]
    seconds: float
    most_profiles: tuple[float, ...]

    @property
    def enumerates(self) -> bool:
        """Whether it sets out to test every profile of every tier."""
        return all(self.most_profiles)


class Guess(NamedTuple):
    """A retailer's stock, and its service cost there."""

    stock: int
    service: float


def newsvendor(game: Game, group: int, depot: int, r: float | None = None) -> Guess:
    """Guess a retailer's best stock, as if it did not share and its delays were independent.

    If `r` is given, it takes the place of the game's R.
    """
    chain, costs = game.policies.in_packs, game.costs
    rate, leave, weights = chain.demand[group], chain.impatient[group], costs.service[group]
    short, waiting = _shortages(chain, group, depot)
    per_stockout = weights[EMERGENCY] * (1 - leave) + weights[LOST] * rate * leave
    service = per_stockout * short + weights[BACKORDERS] * (1 - leave) * waiting
    holding = costs.holding[group] - costs.subsidy[group]
    r = game.retailer_share if r is None else r
    cheapest = int((holding * np.arange(len(service)) + r * service).argmin())
    stock = game.policies.nearest_stock(group, cheapest)
    return Guess(stock, float(service[min(stock, len(service) - 1)]))


def newsvendor_policy(game: Game, group: int, depot: int, r: float | None = None) -> Policy:
    """A policy from which to start a search: the newsvendor's stock, with a trigger of -1."""
    return game.policies.nearest(group, Policy(newsvendor(game, group, depot, r).stock, -1))


@lru_cache(maxsize=1024)
def _shortages(chain: Chain, group: int, depot: int) -> tuple[Floats, Floats]:
    """Two arrays, by a newsvendor's stock: the chance that none is left, and mean backorders."""
    backlog = compound_law(chain.total_demand * chain.supply, chain.size_law, 1e-12)[depot:]
    delay = float(backlog @ np.arange(len(backlog))) / (chain.total_demand * chain.order_size)
    law = compound_law(chain.demand[group] * (chain.regular + delay), chain.size_law, 1e-12)
    short = np.append(law[::-1].cumsum()[::-1], 0.0)
    waiting = np.append(short[:0:-1].cumsum()[::-1], 0.0)
    return short * (short >= 1e-11), waiting * (short >= 1e-11)


def policy_count(mover: Mover, guess: Guess) -> float:
    """Estimate how many policies the mover tries in one best response."""
    game = mover.estimator.game
    most = guess.stock + (game.retailer_share * guess.service + mover.income) / mover.holding
    return game.policies.count(mover.group, min(most, mover.estimator.most_stock) // 1)


def movers_by_tier(estimator: Estimator) -> list[list[Mover]]:
    """The movers in their order of play. Retailers that cannot affect each other form one tier."""
    game = estimator.game
    check_searchable(game)  # past the limits, even a mover's bounds take too long
    alone = game.play == "individual" and not game.independent
    order = [list(game.groups)] if game.independent else tiers(game.scenario)
    return [[Mover(estimator, g, 1 if alone else game.chain.counts[g]) for g in t] for t in order]


def is_crowded(game: Game, movers: list[list[Mover]]) -> bool:
    """Whether some tier has several players, whose moves affect each other."""
    return not game.independent and any(sum(m.players for m in tier) > 1 for tier in movers)


def plan_for(estimator: Estimator, shortcut_above: float = math.inf) -> Plan:
    """Choose how to solve the game, or raise `LimitError` if no method could finish in time.

    A search of more than `shortcut_above` seconds may climb hills, which proves nothing.
    """
    game, sampled, movers = estimator.game, estimator.model.sampled, movers_by_tier(estimator)
    size, enumerated = _Size(estimator, movers), [True] * len(movers)
    boxes = size.tier_profiles(enumerated=True)
    for t in sorted(range(len(movers)), key=lambda t: -boxes[t]):
        cheaper = size.tier_profiles(enumerated=False)[t] < boxes[t]
        enumerated[t] = not (cheaper and size.seconds(enumerated) > budgets.ENUMERATION)
    seconds, crowded = size.seconds(enumerated), is_crowded(game, movers)
    if seconds > budgets.NESTED_BEST_RESPONSES:
        check_searchable(game, SCREENED_RATIO)
    slow = crowded and seconds > budgets.NESTED_BEST_RESPONSES and not all(enumerated)
    if sampled:
        most = _SIMULATED_TIER_PROFILES if crowded else _SIMULATED_PROFILES
        if crowded and sum(map(sum, size.players)) == 2:
            most = _SIMULATED_PAIR_PROFILES
        slow = seconds > most * size.seconds_each or not all(enumerated)
    if slow and len(movers) <= _MOST_TIERS_AT_ONCE and size.seconds_at_once() < budgets.SEARCH:
        return Plan(Method.AT_ONCE, movers, size.seconds_at_once(), (0.0,) * len(movers))
    if seconds > budgets.SEARCH:
        about = f"about {seconds / 60:.0f} minutes" if seconds < 86_400 else "over a day"
        raise LimitError(
            f"this game would take {about} on the {estimator.model.name} model, above the limit "
            f"of {budgets.SEARCH / 60:.0f} minutes; {why_so_large(game, estimator.settings)}"
        )
    method = Method.BACKWARD_INDUCTION
    if seconds > shortcut_above and not (any(game.policies.may_wait) or game.independent):
        method = Method.HILL_CLIMBING
    elif seconds > budgets.SEARCH_IN_THREADS and not sampled:
        method = Method.IN_WORKERS
    room = max(3 * budgets.ENUMERATION / seconds, 3)  # for the estimate to be wrong
    most_profiles = tuple(box * room * each for box, each in zip(boxes, enumerated, strict=True))
    return Plan(method, movers, seconds, most_profiles)


class _Size:
    """The work of a search, from the policies that movers would try at a few stocks.

    Attributes:
        players: the number of players that each mover stands for, by tier.
        policies: how many policies each mover tries, by sampled stock of the distributor and tier.
        depots: how many stocks the distributor will try.
    """

    def __init__(self, estimator: Estimator, movers: list[list[Mover]]) -> None:
        self.estimator, game = estimator, estimator.game
        self.players = [[mover.players for mover in tier] for tier in movers]
        self.policies: list[list[list[float]]] = []
        ceiling, depots = math.inf, game.policies.depots
        steps = (round((len(depots) - 1) * (i / 6) ** 2) for i in range(_SAMPLED_DEPOTS + 1))
        for depot in sorted({depots[step] for step in steps}):
            if (holding := game.costs.depot_cost(depot)) > ceiling:
                break
            guesses = [newsvendor(game, group, depot) for group in game.groups]
            service = sum(n * g.service for n, g in zip(game.chain.counts, guesses, strict=True))
            ceiling = min(ceiling, holding + (1 - game.retailer_share) * service)
            counts = [[policy_count(m.at(depot), guesses[m.group]) for m in t] for t in movers]
            self.policies.append(counts)
        self.depots = min(ceiling / game.costs.depot_holding + 1, len(depots))
        self.seconds_each = estimator.seconds(sum(min(n, 3) for t in self.players for n in t))

    def tier_profiles(self, enumerated: bool) -> list[float]:
        """The profiles that one subgame of each tier visits, at the distributor's lowest stock."""
        pairs = zip(self.policies[0], self.players, strict=True)
        return [_visits(policies, players, enumerated) for policies, players in pairs]

    def seconds(self, enumerated: list[bool]) -> float:
        """The time that backward induction takes, if just these tiers are enumerated."""
        profiles = [math.prod(map(_visits, at, self.players, enumerated)) for at in self.policies]
        if self.estimator.game.independent:
            profiles = [sum(at[0]) for at in self.policies]
        return self.depots * sum(profiles) / len(profiles) * self.seconds_each

    def seconds_at_once(self) -> float:
        """The time that `solve_at_once` takes.

        It plays some rounds of likely moves at each stock of the distributor, and lets the leaders
        look ahead at a few of those stocks.
        """
        moves = [
            sum(min(n, 2) * min(count, 20) for n, count in zip(*tier, strict=True))
            for tier in zip(self.players, self.policies[len(self.policies) // 2], strict=True)
        ]
        leading = sum(moves[t] * sum(moves[t + 1 :]) for t in range(len(moves)))
        profiles = 6 * self.depots * sum(moves) + 2 * min(self.depots, 3) * leading
        cohorts = sum(min(n, 2) for tier in self.players for n in tier)
        return profiles * self.estimator.seconds(cohorts, 2 * self.estimator.model.sampled)


def _visits(policies: list[float], players: list[int], enumerated: bool) -> float:
    """The profiles that one subgame of a tier visits, from each mover's policies and players."""
    if enumerated or sum(players) == 1:
        return min(math.prod(map(profile_count, policies, players)), 1e100)
    return 4 * sum(count * min(n, 1 + n / 2) for count, n in zip(policies, players, strict=True))
