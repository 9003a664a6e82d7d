"""The least joint cost of a set of parties who choose together: the whole chain, or a coalition."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.errors import LimitError
from stackelberg.estimation.batches import Pricing, Request, most_at_once, run_in_step
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import check_searchable, why_so_large
from stackelberg.estimation.noise import CONFIDENCE, standard_error
from stackelberg.game.costs import TIE
from stackelberg.game.policies import NO_STOCK
from stackelberg.game.profiles import Member, Moves
from stackelberg.search.neighbourhood import DEPOT, FIELDS, POLICIES, STOCKS, distinct, neighbours
from stackelberg.search.plan import newsvendor_policy
from stackelberg_solver.chain import POLICY, Batch, Cohort, Floats, Ints, Policy, Profile

_MOST_RIVALS = 200


@dataclass(frozen=True)
class Team:
    """Retailers, with or without the distributor, who choose one policy per group.

    Attributes:
        sizes: its members in each group.
        pooled: whether they lend to each other.
        depot: the distributor's stock, if it is not in the team.
        outsiders: what the other retailers play, at a stock of the distributor.
        burden: a lower bound on the outsiders' costs that the team bears, at that stock.
    """

    sizes: tuple[int, ...]
    pooled: bool
    depot: int | None = None
    outsiders: Callable[[int], Moves] = lambda depot: ()
    burden: Callable[[int], float] = lambda depot: 0.0


class Optimum(NamedTuple):
    """A team's best profile, with its own cohorts first, and whether that is proven."""

    profile: Profile
    exhaustive: bool


class JointSearch:
    """Branch and bound over a team's choices, which are rows as in `neighbourhood.py`.

    Args:
        seconds: the most to spend on trying every choice that the bound leaves.
    """

    def __init__(self, estimator: Estimator, team: Team, seconds: float) -> None:
        self.estimator, self.game, self.team = estimator, estimator.game, team
        check_searchable(self.game)
        self.groups = [group for group, size in enumerate(team.sizes) if size]
        self.sizes = np.array([team.sizes[group] for group in self.groups], np.int64)
        self.has_distributor, self.depots = team.depot is None, self.game.policies.depots
        if team.depot is not None:
            self.depots = range(team.depot, team.depot + 1)
        self.each = estimator.evaluator.model_seconds(len(self.groups) + 1, team.pooled, 0) + 1e-6
        self.most = seconds / self.each

    def solve(self, hints: Sequence[Profile] = (), descents: int = 6) -> Pricing[Optimum]:
        """Find the team's best profile.

        The cost of any good choice rules out all but a finite list of others. If the best starting
        point leaves too long a list, local search from up to `descents` starts finds a better one.
        """
        sampled, starts = self.estimator.model.sampled, self._starts() + self.choices(hints)
        first = distinct(np.array(starts))
        ceilings = _surely_above(*(yield from self._costs(first, 0)))
        order = np.argsort(ceilings, kind="stable")
        best, few = first[order[0]], min(self.most, budgets.SHORT_ENUMERATION / self.each)
        choices = self.affordable(ceilings[order[0]], few)
        if choices is None:
            ends = []
            for start in order[: 1 if sampled else descents]:
                ends.append((yield from self._descend(first[start])))
            best, ceiling = min(ends, key=lambda end: end[1])
            choices = self.affordable(ceiling, self.most)
        exhaustive = choices is not None
        if choices is None and sampled:  # short runs mislead a long descent
            best, _ = yield from self._descend(best, min(2, self.estimator.precision.last))
        choices = self.neighbours(best) if choices is None else np.vstack([best, choices])
        return Optimum(self.profile((yield from self._race(distinct(choices)))), exhaustive)

    def cost(self, profile: Profile, effort: int) -> Pricing[float]:
        samples, _ = yield from self._costs(np.array(self.choices([profile])), effort)
        return float(samples.mean())

    def affordable(self, ceiling: float, most: float) -> Ints | None:
        """Every choice whose lower bound is within `ceiling`, or None if more than `most`."""
        ceiling, depots = ceiling + TIE * abs(ceiling), np.array(self.depots)
        floors = self.game.costs.depot_cost(depots) * self.has_distributor
        depots, floors = depots[floors <= ceiling], floors[floors <= ceiling]
        floors = floors + [self.team.burden(depot) for depot in depots.tolist()]
        choices, floors = depots[floors <= ceiling, None], floors[floors <= ceiling]
        for group in self.groups:  # each choice so far is joined by every policy that still fits
            room = ceiling - floors.min(initial=ceiling)
            bounded = sorted(islice(self._policy_floors(group, room), int(most) + 1))
            extra = np.array([floor for floor, _ in bounded])
            takes = np.searchsorted(extra, ceiling - floors, side="right")
            if max(len(bounded), takes.sum()) > most:
                return None
            rows = np.repeat(np.arange(len(floors)), takes)
            picks = np.arange(len(rows)) - np.repeat(np.cumsum(takes) - takes, takes)
            policies = np.array([policy for _, policy in bounded], np.int64).reshape(-1, FIELDS)
            choices = np.hstack([choices[rows], policies[picks]])
            floors = floors[rows] + extra[picks]
        return choices

    def neighbours(self, choice: Ints) -> Ints:
        return neighbours(self.game.policies, self.team.sizes, self.depots, choice)

    def profile(self, choice: Ints) -> Profile:
        depot, team = int(choice[DEPOT]), self.team
        members = tuple(
            Cohort.of(g, team.sizes[g], Policy(*policy), team.pooled and self.game.pooled[g])
            for g, policy in zip(
                self.groups, choice[POLICIES].reshape(-1, FIELDS).tolist(), strict=True
            )
        )
        return Profile(depot, members + team.outsiders(depot))

    def choices(self, profiles: Sequence[Profile]) -> list[Ints]:
        """The team's part of each profile. A group's first cohort stands for it."""
        rows = []
        for depot, cohorts in profiles:
            policies = {cohort.group: cohort.policy for cohort in reversed(cohorts)}
            rows.append(self._choice(depot, [policies[group] for group in self.groups]))
        return rows

    def party_costs(self, choices: Ints, effort: int) -> Pricing[tuple[Floats, Floats]]:
        """Each party's costs as [choice, party, batch], and the least errors of their means."""
        return self._weighted(choices, effort, np.eye(len(self.groups) + 1))

    def _costs(self, choices: Ints, effort: int) -> Pricing[tuple[Floats, Floats]]:
        """The team's costs [choice, batch] and their least errors."""
        return self._weighted(choices, effort, np.concatenate([[self.has_distributor], self.sizes]))

    def _weighted(
        self, choices: Ints, effort: int, weights: Floats
    ) -> Pricing[tuple[Floats, Floats]]:
        parties, blocks = len(self.groups) + 1, []
        size = most_at_once(self.estimator) // parties
        for start in range(0, len(choices), size):
            costs, least = yield Request(self._batch(choices[start : start + size]), effort)
            blocks.append((weights @ costs[:, :parties], least[:, :parties] @ weights))
        samples, least = map(np.concatenate, zip(*blocks, strict=True))
        return samples, least

    def _choice(self, depot: int, policies: Sequence[Policy]) -> Ints:
        chosen = depot if self.team.depot is None else self.team.depot
        return np.array([chosen, *(number for policy in policies for number in policy)], np.int64)

    def _batch(self, choices: Ints) -> Batch:
        """One profile is built for each stock of the distributor, and the policies written in."""
        _, first, which = np.unique(choices[:, DEPOT], return_index=True, return_inverse=True)
        cohorts = Batch.of([self.profile(choice) for choice in choices[first]]).cohorts[which]
        policies = choices[:, POLICIES].reshape(len(choices), -1, FIELDS)
        cohorts[:, : len(self.groups), POLICY] = policies
        return Batch(np.ascontiguousarray(choices[:, DEPOT]), cohorts)

    def _policy_floors(self, group: int, ceiling: float) -> Iterator[tuple[float, Policy]]:
        """The least that the team pays under each policy whose holding cost is within `ceiling`."""
        costs, size = self.game.costs, self.team.sizes[group]
        holding = costs.holding[group] - (0 if self.has_distributor else costs.subsidy[group])
        borne = 1 if self.has_distributor else self.game.retailer_share
        highest = int(min(ceiling / (size * holding), self.estimator.most_stock))
        for stock in self.game.policies.stocks(group, highest):
            for policy in self.game.policies.every(group, stock):
                service = self.estimator.least_service(Member(group, policy))
                yield size * (holding * stock + borne * service), policy

    def _starts(self) -> list[Ints]:
        """Three choices from which to start a local search.

        Retailers are newsvendors under an empty distributor and under a well-stocked one, or they
        hold as little as they may.
        """
        game, r = self.game, 1.0 if self.has_distributor else None
        pipeline = round(float(game.costs.demand @ game.chain.counts) * game.chain.supply)
        starts = []
        for depot in (self.depots[0], self.depots[min(pipeline, len(self.depots) - 1)]):
            policies = [newsvendor_policy(game, group, depot, r) for group in self.groups]
            starts.append(self._choice(depot, policies))
        least = [game.policies.nearest(group, NO_STOCK) for group in self.groups]
        return [*starts, self._choice(depot, least)]

    def _descend(self, choice: Ints, effort: int = 0) -> Pricing[tuple[Ints, float]]:
        """Returns a local optimum, and a cost that it surely does not exceed."""
        cost = math.inf
        while True:
            near = self.neighbours(choice)
            if len(near) * self.each * (len(self.groups) + 10) > budgets.SEARCH:
                raise LimitError(
                    f"the centralized optimum would pass the limit of {budgets.SEARCH / 60:.0f} "
                    f"minutes; {why_so_large(self.game, self.estimator.settings)}"
                )
            samples, least = yield from self._costs(near, effort)
            means = samples.mean(axis=1)
            best = int(means.argmin())
            if means[best] + TIE * abs(means[best]) >= cost:
                return choice, float(_surely_above(samples, least)[best])
            choice, cost = near[best], float(means[best])

    def _race(self, choices: Ints) -> Pricing[Ints]:
        """Find the best choice, by dropping the clearly worse and simulating the rest for longer.

        Ties go to the lowest stock.
        """
        last = self.estimator.precision.last
        for effort in range(last + 1):
            samples, least = yield from self._costs(choices, effort)
            best = int(samples.mean(axis=1).argmin())
            gaps, tie = samples - samples[best], TIE * abs(samples[best].mean())
            noise = CONFIDENCE * np.hypot(standard_error(gaps), np.maximum(least, least[best]))
            kept = np.flatnonzero(gaps.mean(axis=1) <= tie + (0 if effort == last else noise))
            room = _MOST_RIVALS // 2**effort if self.estimator.model.sampled else len(kept)
            choices = choices[kept[np.argsort(gaps[kept].mean(axis=1), kind="stable")[:room]]]
            if len(choices) == 1:
                break
        return min(choices, key=lambda c: (c[DEPOT] + self.sizes @ c[STOCKS], c.tolist()))


def _surely_above(samples: Floats, least: Floats) -> Floats:
    return samples.mean(axis=1) + CONFIDENCE * (standard_error(samples) + least)


def optimum(estimator: Estimator, seconds: float, hints: Sequence[Profile] = ()) -> Optimum:
    """What one owner would choose, by a search that is brief enough for one of many parts.

    `hints` are profiles that may lie near the optimum.
    """
    return run_in_step(estimator, [whole_chain(estimator, seconds).solve(hints, descents=2)])[0]


def whole_chain(estimator: Estimator, seconds: float) -> JointSearch:
    game = estimator.game
    return JointSearch(estimator, Team(game.chain.counts, game.sharing), seconds)
