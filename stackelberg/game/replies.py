"""A retailer's best reply. Costs are not convex, so only a bound may rule a policy out."""

import math
from collections.abc import Callable

from stackelberg.game.contest import TIE, Bound, Contest, Moves, Option, Solution, decide, option
from stackelberg.game.game import Game
from stackelberg.game.leaf import CostLine, Member
from stackelberg.game.tasks import Task, gather
from stackelberg_solver.chain import BACKORDERS, EMERGENCY, NEVER, Cohort, Policy, Profile

Outcomes = Callable[[list[Moves]], Task[list[Solution]]]
"""Where play ends after each of some profiles of a tier."""

NO_STOCK = Policy(0, -1)


def joined(others: Moves, cohort: Cohort) -> Moves:
    """The cohorts in their one canonical order, with those of equal policy merged."""
    group, size, stock, trigger, *_ = cohort
    for c, other in enumerate(others):
        if other.group < group:
            continue
        place = (other.group, other.stock, other.trigger)
        if place == (group, stock, trigger):
            return (*others[:c], other._replace(size=other.size + size), *others[c + 1 :])
        if place > (group, stock, trigger):
            return (*others[:c], cohort, *others[c:])
    return (*others, cohort)


def without(moves: Moves, c: int, size: int) -> Moves:
    """The cohorts once `size` members have left number c."""
    left = moves[c].size - size
    return moves[:c] + ((moves[c]._replace(size=left),) if left else ()) + moves[c + 1 :]


def ends_here(game: Game, depot: int, played: list[Moves]) -> Task[list[Solution]]:
    """The outcomes of full profiles, after which nobody moves."""
    leaves = yield from game.reach([Profile(depot, moves) for moves in played])
    return [Solution(leaf, (leaf,)) for leaf in leaves]


def usual_policies(stock: int) -> list[Policy]:
    return [Policy(stock, trigger) for trigger in range(-1, max(stock, 0))]


class Mover:
    """`size` members of a group, who choose one policy together at one distributor's stock."""

    def __init__(self, game: Game, group: int, size: int, depot: int = 0) -> None:
        self.game, self.group, self.size, self.depot = game, group, size, depot
        prices = game.prices
        self.holding = float(prices.holding[group] - prices.subsidy[group])
        self.lendable = self.income = 0.0
        """The most that a member could lend, and earn by it."""
        if game.pooled[group] and not game.independent:
            pool = float((prices.demand * game.chain.counts) @ game.pooled)
            others = max(pool - size * float(prices.demand[group]), 0.0)
            self.lendable = others / size * game.model.lendable(game.chain, depot)
            self.income = prices.transshipment_price * self.lendable
        self.low_triggers = game.low_triggers(group)
        self._floors: dict[Policy, Bound] = {}
        self._cohorts: dict[Policy, Cohort] = {}

    def at(self, depot: int) -> "Mover":
        """The distributor's stock matters only to what lending can earn."""
        same = depot == self.depot or not self.game.prices.transshipment_price
        return self if same else Mover(self.game, self.group, self.size, depot)

    def policies(self, stock: int) -> list[Policy]:
        return usual_policies(stock) + [Policy(stock, trigger) for trigger in self.low_triggers]

    def cohort(self, policy: Policy) -> Cohort:
        if policy not in self._cohorts:
            self._cohorts[policy] = self.game.cohort(self.group, policy, self.size)
        return self._cohorts[policy]

    def floor(self, policy: Policy) -> Bound:
        """A proven lower bound on the cost, and its slope in R."""
        game = self.game
        if policy not in self._floors:
            urgent, back = game.model.floors(game.chain, self.group, *policy)
            weights = game.prices.service[self.group].tolist()
            service = (weights[EMERGENCY] * urgent + weights[BACKORDERS] * back) * (1 - 1e-6)
            self._floors[policy] = Bound(self.holding * policy.stock - self.income, service)
        base, slope = self._floors[policy]
        return Bound(base + game.share * slope, slope)

    def attempt(self, others: Moves, policies: list[Policy], then: Outcomes) -> Task[list[Option]]:
        solutions = yield from then([joined(others, self.cohort(policy)) for policy in policies])
        return [
            option(policy, Member(self.group, *policy), solution, self.game.share)
            for policy, solution in zip(policies, solutions, strict=True)
        ]

    def reply(self, others: Moves, then: Outcomes) -> Task[Contest]:
        """A formula tries one stock level at a time. Lanes are cheap, and take three."""
        options: list[Option] = []
        bounds: list[Bound] = []
        ceiling, first, count = math.inf, 0, 3 if self.game.cache.lanes > 1 else 1
        while first <= self.game.most_stock:
            levels = range(first, min(first + count, self.game.most_stock + 1))
            stocks = [stock for stock in levels if self.holding * stock - self.income <= ceiling]
            policies = []
            for policy in (each for stock in stocks for each in usual_policies(stock)):
                floor = self.floor(policy)
                if floor.cost > ceiling:
                    bounds.append(floor)
                else:
                    policies.append(policy)
            tried = (yield from self.attempt(others, policies, then)) if policies else []
            if self.low_triggers:
                lower = yield from gather(self._low_triggers(others, s, then) for s in stocks)
                tried += [each for found in lower for each in found]
            for each in tried:
                ceiling = min(ceiling, each.high + TIE * abs(each.high))
            options += tried
            first += len(stocks)
            if len(stocks) < len(levels):
                bounds.append(Bound(self.holding * first - self.income, 0.0))
                break
        return decide(self.game, options, bounds)

    def climb(self, others: Moves, then: Outcomes, start: Policy) -> Task[Contest]:
        """An unproven shortcut: step to the best neighbouring policy until none is better."""
        tried: dict[Policy, Option] = {}
        while True:
            stock, trigger = start
            ceiling = tried[start].high * (1 + TIE) if tried else math.inf
            steps = [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0), (-1, 1), (1, -1), (-1, -1)]
            near = {
                Policy(stock + up, max(min(trigger + more, stock + up - 1), -1))
                for up, more in steps
            }
            fresh = [p for p in sorted(near - set(tried)) if p.stock >= 0]
            fresh = [policy for policy in fresh if self.floor(policy).cost <= ceiling]
            if not fresh:
                return decide(self.game, list(tried.values()))
            tried.update(zip(fresh, (yield from self.attempt(others, fresh, then)), strict=True))
            start = min(tried, key=lambda policy: tried[policy].cost)

    def _low_triggers(self, others: Moves, stock: int, then: Outcomes) -> Task[list[Option]]:
        """Never, and triggers from -2 down until they cost the same as never at every R."""
        found = yield from self.attempt(others, [Policy(stock, NEVER)], then)
        never = found[0]
        for trigger in self.low_triggers[1:]:
            (low,) = yield from self.attempt(others, [Policy(stock, trigger)], then)
            ours, theirs = low.solution.leaf, never.solution.leaf
            pairs = (
                (ours.line(low.seat), theirs.line(never.seat)),
                (ours.line(None), theirs.line(None)),
            )
            if all(_same_line(*pair) for pair in pairs):
                break
            found.append(low)
        return found


def _same_line(first: CostLine, second: CostLine) -> bool:
    apart = abs(first.base - second.base) + abs(first.slope - second.slope)
    return apart <= TIE * (abs(first.base) + abs(first.slope))
