"""A retailer's best response. Costs are not convex, so only a bound may rule a policy out."""

import math
from collections.abc import Callable, Iterable
from copy import copy
from functools import cache, partial

from stackelberg.estimation.estimates import CostLine
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import Task, gather
from stackelberg.game.costs import TIE
from stackelberg.game.policies import DIAGONAL_STEPS
from stackelberg.game.profiles import Member, Moves, joined
from stackelberg.search.decision import Bound, Decision, Option, decide
from stackelberg.search.solution import Solution
from stackelberg_solver.chain import NEVER, Policy, Profile

Continuation = Callable[[list[Moves]], Task[list[Solution]]]
"""Where play ends after each of some profiles of a tier."""


def ends_here(estimator: Estimator, depot: int, played: list[Moves]) -> Task[list[Solution]]:
    """Look up the costs of complete profiles. Nobody moves after the last tier, so play ends."""
    estimates = yield from estimator.look_up([Profile(depot, moves) for moves in played])
    return [Solution(each, (each,)) for each in estimates]


class Mover:
    """`size` members of a group, who choose one policy together at one distributor's stock.

    In its methods, `others` are the rest of its tier, and `then` says where play goes from there.

    Attributes:
        holding: what a pack of stock costs a member, after any subsidy.
        lendable, income: the most that a member could lend, and earn by it.
    """

    def __init__(self, estimator: Estimator, group: int, size: int, depot: int = 0) -> None:
        self.estimator, self.group, self.size, self.depot = estimator, group, size, depot
        game, costs = estimator.game, estimator.game.costs
        self.holding = float(costs.holding[group] - costs.subsidy[group])
        self.lendable = self.income = 0.0
        if game.pooled[group] and not game.independent:
            pool = float((costs.demand * game.chain.counts) @ game.pooled)
            others = max(pool - size * float(costs.demand[group]), 0.0)
            self.lendable = others / size * estimator.model.lendable(game.chain, depot)
            self.income = costs.transshipment_price * self.lendable
        self.low_triggers = game.policies.low_triggers(group)
        self.cohort = cache(partial(game.cohort, group, size=size))
        self._member = cache(partial(Member, group))
        self._service = cache(lambda policy: estimator.least_service(Member(group, policy)))

    @property
    def players(self) -> int:
        """How many such movers the group has."""
        return self.estimator.game.chain.counts[self.group] // self.size

    def at(self, depot: int) -> "Mover":
        """This mover at another stock of the distributor, which changes what lending can earn."""
        same = depot == self.depot or not self.estimator.game.costs.transshipment_price
        return self if same else Mover(self.estimator, self.group, self.size, depot)

    def using(self, estimator: Estimator) -> "Mover":
        """This mover in the same game at another R or precision. Its bounds stay as they are."""
        mover = copy(self)
        mover.estimator = estimator
        return mover

    def floor(self, policy: Policy) -> Bound:
        """A proven lower bound on what this policy costs a member, whatever the others do."""
        service, fixed = self._service(policy), self.holding * policy.stock - self.income
        return Bound(fixed + self.estimator.game.retailer_share * service, service)

    def best_response(self, others: Moves, then: Continuation) -> Task[Decision]:
        """Try ever higher stocks, until holding alone costs more than the best policy so far."""
        estimator, options, bounds = self.estimator, list[Option](), list[Bound]()
        at_once = 3 if estimator.evaluator.lanes > 1 else 1  # a pass takes many for the same time
        ceiling, usual = math.inf, estimator.game.policies.usual
        untried = estimator.game.policies.stocks(self.group, estimator.most_stock)
        while levels := untried[:at_once]:
            stocks = [stock for stock in levels if self.holding * stock - self.income <= ceiling]
            policies = []
            for policy in (each for stock in stocks for each in usual(self.group, stock)):
                floor = self.floor(policy)
                if floor.cost > ceiling:
                    bounds.append(floor)
                else:
                    policies.append(policy)
            tried = (yield from self._try(others, policies, then)) if policies else []
            if self.low_triggers:
                lower = yield from gather(self._try_waiting(others, s, then) for s in stocks)
                tried += [each for options_at_stock in lower for each in options_at_stock]
            for each in tried:
                ceiling = min(ceiling, each.high + TIE * abs(each.high))
            options += tried
            untried = untried[len(stocks) :]
            if len(stocks) < len(levels):
                bounds.append(Bound(self.holding * untried[0] - self.income, 0.0))
                break
        return decide(estimator, options, bounds)

    def climb(self, others: Moves, then: Continuation, start: Policy) -> Task[Decision]:
        """Hill climbing, an unproven shortcut: step to the best neighbour until none is better."""
        tried: dict[Policy, Option] = {}
        while True:
            ceiling = tried[start].high * (1 + TIE) if tried else math.inf
            near = self.estimator.game.policies.neighbours(self.group, start, DIAGONAL_STEPS)
            new = [p for p in sorted(near) if p not in tried and self.floor(p).cost <= ceiling]
            if not new:
                return decide(self.estimator, list(tried.values()))
            tried.update(zip(new, (yield from self._try(others, new, then)), strict=True))
            start = min(tried, key=lambda policy: tried[policy].cost)

    def _try(self, others: Moves, policies: list[Policy], then: Continuation) -> Task[list[Option]]:
        solutions = yield from then([joined(others, self.cohort(policy)) for policy in policies])
        r = self.estimator.game.retailer_share
        return [
            Option.of(policy, self._member(policy), solution, r)
            for policy, solution in zip(policies, solutions, strict=True)
        ]

    def _try_waiting(self, others: Moves, stock: int, then: Continuation) -> Task[list[Option]]:
        """Try "never", and then triggers from -2 down until one costs the same at every R."""
        at = self.estimator.game.policies.with_triggers
        never = yield from self._try(others, at(self.group, stock, [NEVER]), then)
        options = list(never)
        for trigger in self.low_triggers[1:]:
            low = yield from self._try(others, at(self.group, stock, [trigger]), then)
            if all(map(_same_line, _lines(low), _lines(never))):
                break
            options += low
        return options


def _lines(options: list[Option]) -> Iterable[CostLine]:
    """What each option costs its player and the distributor."""
    return (o.solution.estimate.line(player) for o in options for player in (o.player, None))


def _same_line(first: CostLine, second: CostLine) -> bool:
    apart = abs(first.base - second.base) + abs(first.slope - second.slope)
    return apart <= TIE * (abs(first.base) + abs(first.slope))
