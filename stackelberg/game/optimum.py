"""The least joint cost of a set of parties who choose together: the whole chain, or a coalition."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackelberg.errors import LimitError
from stackelberg.game.contest import TIE, Moves
from stackelberg.game.game import MAX_SECONDS, Game
from stackelberg.game.joint_pricing import Pricing, Request, most_at_once
from stackelberg.game.neighbourhood import DEPOT, POLICIES, STOCKS, distinct, neighbours
from stackelberg.game.plan import check_searchable, newsvendor
from stackelberg.game.prices import CONFIDENCE, standard_error
from stackelberg.game.replies import usual_policies
from stackelberg_solver.chain import (
    BACKORDERS,
    EMERGENCY,
    STOCK,
    TRIGGER,
    Batch,
    Cohort,
    Floats,
    Ints,
    Policy,
    Profile,
)

_MOST_RIVALS = 200
_FEW_SECONDS = 0.01  # an enumeration this short is quicker than local search


@dataclass(frozen=True)
class Team:
    """Retailers, with or without the distributor, who choose one policy per group."""

    sizes: tuple[int, ...]
    pooled: bool
    depot: int | None = None
    """The distributor's stock if it is not in the team."""
    outsiders: Callable[[int], Moves] = lambda depot: ()
    burden: Callable[[int], float] = lambda depot: 0.0
    """The least that the team pays on the outsiders' account."""


class Optimum(NamedTuple):
    profile: Profile
    """The team's cohorts come first."""
    exhaustive: bool


class JointSearch:
    """A choice is a row: the distributor's stock, then a stock and a trigger for each group."""

    def __init__(self, game: Game, team: Team, seconds: float) -> None:
        check_searchable(game)
        self.game, self.team = game, team
        self.groups = [group for group, size in enumerate(team.sizes) if size]
        self.sizes = np.array([team.sizes[group] for group in self.groups], np.int64)
        self.whole = team.depot is None
        self.depots = game.depots if team.depot is None else range(team.depot, team.depot + 1)
        self.each = game.cache.seconds(len(self.groups) + 1, team.pooled, 0) + 1e-6
        self.most = seconds / self.each

    def solve(self, hints: Sequence[Profile] = (), descents: int = 6) -> Pricing[Optimum]:
        """A good choice bounds the enumeration of all. Local search finds one where needed."""
        starts = distinct(np.array(self._starts() + self.choices(hints)))
        samples, least = yield from self._costs(starts, 0)
        ceilings = _surely_above(samples, least)
        order = np.argsort(ceilings, kind="stable")
        best = starts[order[0]]
        choices = self.affordable(ceilings[order[0]], min(self.most, _FEW_SECONDS / self.each))
        if choices is None:
            ends = []
            for start in order[: 1 if self.game.model.sampled else descents]:
                ends.append((yield from self._descend(starts[start])))
            best, ceiling = ends[int(np.argmin([ceiling for _, ceiling in ends]))]
            choices = self.affordable(ceiling, self.most)
        exhaustive = choices is not None
        if choices is None and self.game.model.sampled:  # short runs mislead a long descent
            best, _ = yield from self._descend(best, min(2, self.game.last_effort))
        choices = self.neighbours(best) if choices is None else np.vstack([best, choices])
        return Optimum(self.profile((yield from self._race(distinct(choices)))), exhaustive)

    def cost(self, profile: Profile, effort: int) -> Pricing[float]:
        samples, _ = yield from self._costs(np.array(self.choices([profile])), effort)
        return float(samples.mean())

    def affordable(self, ceiling: float, most: float) -> Ints | None:
        """Every choice whose lower bound is within `ceiling`, or None if more than `most`."""
        game, ceiling = self.game, ceiling + TIE * abs(ceiling)
        depots = np.array(self.depots)
        floors = game.prices.depot_cost(depots) * self.whole
        depots, floors = depots[floors <= ceiling], floors[floors <= ceiling]
        floors = floors + [self.team.burden(depot) for depot in depots.tolist()]
        choices, floors = depots[floors <= ceiling, None], floors[floors <= ceiling]
        for group in self.groups:
            priced = []
            for entry in self._priced_policies(group, ceiling - floors.min(initial=ceiling)):
                priced.append(entry)
                if len(priced) > most:
                    return None
            priced.sort()
            extra = np.array([floor for floor, _ in priced])
            takes = np.searchsorted(extra, ceiling - floors, side="right")
            if takes.sum() > most:
                return None
            rows = np.repeat(np.arange(len(floors)), takes)
            picks = np.arange(len(rows)) - np.repeat(np.cumsum(takes) - takes, takes)
            policies = np.array([policy for _, policy in priced], np.int64).reshape(-1, 2)
            choices, floors = (
                np.hstack([choices[rows], policies[picks]]),
                floors[rows] + extra[picks],
            )
        return choices

    def profile(self, choice: Ints) -> Profile:
        depot, *numbers = choice.tolist()
        members = tuple(
            Cohort(g, self.team.sizes[g], numbers[2 * i], numbers[2 * i + 1], self._pooled(g))
            for i, g in enumerate(self.groups)
        )
        return Profile(depot, members + self.team.outsiders(depot))

    def choices(self, profiles: Sequence[Profile]) -> list[Ints]:
        """The team's part of each profile. A group's first cohort stands for it."""
        rows = []
        for depot, cohorts in profiles:
            policies = {cohort.group: cohort.policy for cohort in reversed(cohorts)}
            chosen = depot if self.team.depot is None else self.team.depot
            rows.append(np.array([chosen, *(n for g in self.groups for n in policies[g])]))
        return rows

    def party_costs(self, choices: Ints, effort: int) -> Pricing[tuple[Floats, Floats]]:
        """Costs [choice, party, batch] and their least errors [choice, party]."""
        return self._weighted(choices, effort, np.eye(len(self.groups) + 1))

    def _costs(self, choices: Ints, effort: int) -> Pricing[tuple[Floats, Floats]]:
        return self._weighted(choices, effort, np.concatenate([[self.whole], self.sizes]))

    def _weighted(
        self, choices: Ints, effort: int, weights: Floats
    ) -> Pricing[tuple[Floats, Floats]]:
        parties, blocks = len(self.groups) + 1, []
        size = most_at_once(self.game) // parties
        for start in range(0, len(choices), size):
            costs, least = yield Request(self._batch(choices[start : start + size]), effort)
            blocks.append((weights @ costs[:, :parties], least[:, :parties] @ weights))
        samples, least = map(np.concatenate, zip(*blocks, strict=True))
        return samples, least

    def _pooled(self, group: int) -> bool:
        return self.team.pooled and self.game.pooled[group]

    def _batch(self, choices: Ints) -> Batch:
        depots, which = np.unique(choices[:, DEPOT], return_inverse=True)
        blank = np.zeros(choices.shape[1] - 1, np.int64)
        cohorts = Batch.of([self.profile(np.append(d, blank)) for d in depots]).cohorts[which]
        cohorts[:, : len(self.groups), [STOCK, TRIGGER]] = choices[:, POLICIES].reshape(
            len(choices), -1, 2
        )
        return Batch(np.ascontiguousarray(choices[:, DEPOT]), cohorts)

    def _priced_policies(self, group: int, ceiling: float) -> Iterator[tuple[float, Policy]]:
        game, size = self.game, self.team.sizes[group]
        holding = game.prices.holding[group] - (0 if self.whole else game.prices.subsidy[group])
        weights = game.prices.service[group] * (1 if self.whole else game.share) * (1 - 1e-6)
        low = game.low_triggers(group)
        for stock in range(int(min(ceiling / (size * holding), game.most_stock)) + 1):
            for policy in [Policy(stock, trigger) for trigger in low] + usual_policies(stock):
                urgent, back = game.model.floors(game.chain, group, *policy)
                service = weights[EMERGENCY] * urgent + weights[BACKORDERS] * back
                yield size * (holding * stock + service), policy

    def _starts(self) -> list[Ints]:
        game, share = self.game, 1.0 if self.whole else self.game.share
        pipeline = round(float(game.prices.demand @ game.chain.counts) * game.chain.supply)
        starts = []
        for depot in (self.depots[0], self.depots[min(pipeline, len(self.depots) - 1)]):
            stocks = [newsvendor(game, group, depot, share).stock for group in self.groups]
            starts.append([depot, *(n for stock in stocks for n in (stock, -1))])
        starts.append([starts[-1][0], *(0, -1) * len(self.groups)])
        return list(np.array(starts, np.int64))

    def neighbours(self, choice: Ints) -> Ints:
        low = [self.game.may_wait[group] for group in self.groups]
        return neighbours(choice, tuple(self.sizes.tolist()), self.depots, low)

    def _descend(self, choice: Ints, effort: int = 0) -> Pricing[tuple[Ints, float]]:
        """Returns a local optimum, and a cost that it surely does not exceed."""
        cost = math.inf
        while True:
            near = self.neighbours(choice)
            if len(near) * self.each * (len(self.groups) + 10) > MAX_SECONDS:
                raise LimitError(
                    f"the centralized optimum would pass the limit of {MAX_SECONDS // 60} minutes; "
                    "merge like retailers into fewer groups"
                )
            samples, least = yield from self._costs(near, effort)
            means = samples.mean(axis=1)
            best = int(means.argmin())
            if means[best] + TIE * abs(means[best]) >= cost:
                return choice, float(_surely_above(samples, least)[best])
            choice, cost = near[best], float(means[best])

    def _race(self, choices: Ints) -> Pricing[Ints]:
        """Drop what is clearly worse, and look harder at the rest. Ties go to the lowest stock."""
        for effort in range(self.game.last_effort + 1):
            samples, least = yield from self._costs(choices, effort)
            best = int(samples.mean(axis=1).argmin())
            gaps, tie = samples - samples[best], TIE * abs(samples[best].mean())
            noise = CONFIDENCE * np.hypot(standard_error(gaps), np.maximum(least, least[best]))
            last = effort == self.game.last_effort
            kept = np.flatnonzero(gaps.mean(axis=1) <= tie + (0 if last else noise))
            room = _MOST_RIVALS // 2**effort if self.game.model.sampled else len(kept)
            choices = choices[kept[np.argsort(gaps[kept].mean(axis=1), kind="stable")[:room]]]
            if len(choices) == 1:
                break
        return min(choices, key=lambda c: (c[DEPOT] + self.sizes @ c[STOCKS], c.tolist()))


def _surely_above(samples: Floats, least: Floats) -> Floats:
    return samples.mean(axis=1) + CONFIDENCE * (standard_error(samples) + least)


def whole_chain(game: Game, seconds: float = 10.0) -> JointSearch:
    """`seconds` is the most to spend on enumeration."""
    return JointSearch(game, Team(game.chain.counts, game.sharing), seconds)
