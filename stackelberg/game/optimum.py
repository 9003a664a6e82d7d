"""The least joint cost of a set of parties who choose together: the whole chain, or a coalition."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np

from solver.chain import BACKORDERS, EMERGENCY, NEVER, Batch, Cohort, Floats, Ints, Profile
from stackelberg.errors import LimitError
from stackelberg.game.contest import TIE, Moves
from stackelberg.game.game import MAX_SECONDS, Game, Policy
from stackelberg.game.plan import newsvendor
from stackelberg.game.prices import CONFIDENCE, standard_error
from stackelberg.game.replies import usual_policies
from stackelberg.game.settings import MAX_SEARCH_PIPELINE, check_pipeline

_BLOCK = 5000
_MOST_RIVALS = 200


@dataclass(frozen=True)
class Team:
    """Retailers, with or without the distributor, who choose one policy per group."""

    sizes: tuple[int, ...]
    pooled: bool
    depot: int | None = None
    """The distributor's stock if it is not in the team."""
    outsiders: Callable[[int], Moves] = lambda depot: ()


class Optimum(NamedTuple):
    profile: Profile
    """The team's cohorts come first."""
    exhaustive: bool


class JointSearch:
    """A choice is a row: the distributor's stock, then a stock and a trigger for each group."""

    def __init__(self, game: Game, team: Team, seconds: float) -> None:
        check_pipeline(game.chain, MAX_SEARCH_PIPELINE)
        self.game, self.team = game, team
        self.groups = [group for group, size in enumerate(team.sizes) if size]
        self.sizes = np.array([team.sizes[group] for group in self.groups], np.int64)
        self.whole = team.depot is None
        self.each = game.table.seconds(len(self.groups) + 1, team.pooled, 0) + 1e-6
        self.most = seconds / self.each

    def solve(self, hints: Sequence[Profile] = ()) -> Optimum:
        """Local search finds a good choice; its cost then bounds the enumeration of all."""
        starts = self._starts() + self.choices(hints)
        best, cost = min((self._descend(start) for start in starts), key=lambda end: end[1])
        choices = self.affordable(cost)
        exhaustive = choices is not None
        choices = self.neighbours(best) if choices is None else np.vstack([best, choices])
        return Optimum(self.profile(self._race(np.unique(choices, axis=0))), exhaustive)

    def affordable(self, ceiling: float) -> Ints | None:
        """Every choice whose lower bound is within `ceiling`, or None if they are too many."""
        game, ceiling = self.game, ceiling + TIE * abs(ceiling)
        depots = np.arange(game.most_depot + 1) if self.whole else np.array([self.team.depot])
        floors = depots * game.prices.depot_holding * self.whole
        choices, floors = depots[floors <= ceiling, None], floors[floors <= ceiling]
        for group in self.groups:
            priced = []
            for entry in self._priced_policies(group, ceiling):
                priced.append(entry)
                if len(priced) > self.most:
                    return None
            priced.sort()
            extra = np.array([floor for floor, _ in priced])
            takes = np.searchsorted(extra, ceiling - floors, side="right")
            if takes.sum() > self.most:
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
            Cohort(g, self.team.sizes[g], *numbers[2 * i : 2 * i + 2], self._pooled(g))
            for i, g in enumerate(self.groups)
        )
        return depot, members + self.team.outsiders(depot)

    def choices(self, profiles: Sequence[Profile]) -> list[Ints]:
        """The choices behind those profiles of the whole chain that have one policy per group."""
        return [
            np.array([depot, *(n for cohort in cohorts for n in (cohort.stock, cohort.trigger))])
            for depot, cohorts in profiles
            if len(cohorts) == len(self.groups)
        ]

    def party_costs(self, choices: Ints, effort: int) -> Iterator[tuple[Floats, Floats]]:
        """Block by block: costs [choice, party, batch] and their least errors [choice, party]."""
        game, parties = self.game, len(self.groups) + 1
        for start in range(0, len(choices), _BLOCK):
            batch = self._batch(choices[start : start + _BLOCK])
            priced = game.price(game.table.evaluate(batch, effort), effort)
            least = priced.resolution[..., 0] + game.share * priced.resolution[..., 1]
            game.advance(len(batch.depots) * self.each)
            yield priced.sampled_costs(game.share)[:, :parties], least[:, :parties]

    def _costs(self, choices: Ints, effort: int) -> tuple[Floats, Floats]:
        weights = np.concatenate([[self.whole], self.sizes])
        blocks = [(weights @ c, least @ weights) for c, least in self.party_costs(choices, effort)]
        return np.concatenate([b[0] for b in blocks]), np.concatenate([b[1] for b in blocks])

    def _pooled(self, group: int) -> bool:
        return self.team.pooled and self.game.pooled[group]

    def _batch(self, choices: Ints) -> Batch:
        depots, which = np.unique(choices[:, 0], return_inverse=True)
        blank = np.zeros(choices.shape[1] - 1, np.int64)
        cohorts = Batch.of([self.profile(np.append(d, blank)) for d in depots]).cohorts[which]
        cohorts[:, : len(self.groups), 2:4] = choices[:, 1:].reshape(len(choices), -1, 2)
        return Batch(np.ascontiguousarray(choices[:, 0]), cohorts)

    def _priced_policies(self, group: int, ceiling: float) -> Iterator[tuple[float, Policy]]:
        game, size = self.game, self.team.sizes[group]
        holding = game.prices.holding[group] - (0 if self.whole else game.prices.subsidy[group])
        weights = game.prices.service[group] * (1 if self.whole else game.share) * (1 - 1e-6)
        low = [NEVER, *range(game.lowest_trigger(group) + 1, -1)] if game.may_wait else []
        for stock in range(int(ceiling / (size * holding)) + 1):
            for policy in [(stock, trigger) for trigger in low] + usual_policies(stock):
                urgent, back = game.model.floors(game.chain, group, *policy)
                service = weights[EMERGENCY] * urgent + weights[BACKORDERS] * back
                yield size * (holding * stock + service), policy

    def _starts(self) -> list[Ints]:
        game, share = self.game, 1.0 if self.whole else self.game.share
        pipeline = min(round(game.chain.total_demand * game.chain.supply), game.most_depot)
        starts = []
        for depot in {0, pipeline} if self.team.depot is None else {self.team.depot}:
            stocks = [newsvendor(game, group, depot, share)[0] for group in self.groups]
            starts.append([depot, *(n for stock in stocks for n in (stock, -1))])
        starts.append([starts[-1][0], *(0, -1) * len(self.groups)])
        return list(np.unique(np.array(starts, np.int64), axis=0))

    def neighbours(self, choice: Ints) -> Ints:
        """One group's policy or the distributor's stock changed, or a unit moved between two."""
        count, sizes = len(self.groups), self.sizes.tolist()
        steps: list[dict[int, int]] = [{}]
        for i in range(count):
            own = [(up, more) for up in (-1, 0, 1) for more in (-1, 0, 1)]
            steps += [{2 * i + 1: up, 2 * i + 2: more} for up, more in own]
            steps += [{2 * i + 1: up, 0: -up * n} for up in (-1, 1) for n in {1, sizes[i]}]
        steps += [{0: up} for up in (-2, -1, 1, 2)]
        pairs = permutations(range(count), 2) if count <= 12 else ()
        steps += [{2 * i + 1: 1, 2 * j + 1: -1} for i, j in pairs]
        near = np.tile(choice, (len(steps), 1))
        for row, step in zip(near, steps, strict=True):
            row[list(step)] += np.array(list(step.values()), np.int64)
        near[:, 0] = near[:, 0].clip(0, self.game.most_depot) if self.whole else choice[0]
        near[:, 1::2] = near[:, 1::2].clip(0)
        near[:, 2::2] = near[:, 2::2].clip(NEVER if self.game.may_wait else -1, near[:, 1::2] - 1)
        near[:, 2::2][near[:, 2::2] < NEVER // 2] = NEVER
        for i in range(count if self.game.may_wait else 0):
            switched = choice.copy()
            switched[2 * i + 2] = -2 if choice[2 * i + 2] == NEVER else NEVER
            near = np.vstack([near, switched])
        return np.unique(near, axis=0)

    def _descend(self, choice: Ints) -> tuple[Ints, float]:
        """Returns a local optimum, and a cost that it surely does not exceed."""
        cost = math.inf
        while True:
            near = self.neighbours(choice)
            if len(near) * self.each * (len(self.groups) + 10) > MAX_SECONDS:
                raise LimitError(
                    f"the centralized optimum would pass the limit of {MAX_SECONDS // 60} minutes; "
                    "merge like retailers into fewer groups"
                )
            samples, least = self._costs(near, 0)
            means = samples.mean(axis=1)
            best = int(means.argmin())
            if means[best] + TIE * abs(means[best]) >= cost:
                noise = CONFIDENCE * (standard_error(samples[best]) + least[best])
                return choice, cost + float(noise)
            choice, cost = near[best], float(means[best])

    def _race(self, choices: Ints) -> Ints:
        """Drop what is clearly worse, and look harder at the rest. Ties go to the lowest stock."""
        for effort in range(self.game.last_effort + 1):
            samples, least = self._costs(choices, effort)
            best = int(samples.mean(axis=1).argmin())
            gaps, tie = samples - samples[best], TIE * abs(samples[best].mean())
            noise = CONFIDENCE * np.hypot(standard_error(gaps), np.maximum(least, least[best]))
            last = effort == self.game.last_effort
            kept = np.flatnonzero(gaps.mean(axis=1) <= tie + (0 if last else noise))
            room = _MOST_RIVALS // 2**effort if self.game.model.sampled else len(kept)
            choices = choices[kept[np.argsort(gaps[kept].mean(axis=1), kind="stable")[:room]]]
            if len(choices) == 1:
                break
        return min(choices, key=lambda c: (c[0] + self.sizes @ c[1::2], c.tolist()))


def whole_chain(game: Game, seconds: float = 10.0) -> JointSearch:
    """`seconds` is the most to spend on enumeration."""
    return JointSearch(game, Team(game.chain.counts, game.sharing), seconds)
