"""From the outcomes that a search found to a part's solution, with its errors.

An error has two sources. The batches of the fresh run give its noise. The bootstrap replicates of
the search show how far near ties could move the policies, and the costs with them.
"""

from typing import NamedTuple

import numpy as np

from stackelberg.estimation.noise import CONFIDENCE, standard_error
from stackelberg.estimation.verdict import verdict_of
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.parts.fresh_run import FreshRun
from stackelberg.parts.part_game import PartGame
from stackelberg.parts.solutions import (
    CHANGES,
    COSTS,
    EXHAUSTIVE,
    SHORTCUT,
    UNSTABLE,
    PartOutcome,
    PartSolution,
)
from stackelberg.search.many_prices import Bootstrapped
from stackelberg_solver.chain import Batch, Floats, Profile

# The cost of a single order typically has a standard deviation of this many times its mean.
_NOISE_OF_AN_ORDER = 5.0


class Outcomes(NamedTuple):
    """What the searches found at one set of prices.

    Attributes:
        alone, sharing: the equilibria without sharing and with it.
        optimum: the cheapest policies that were found for one owner.
        kept: the policies of `alone`, but with sharing. One owner could choose these too.
        other_shares: the equilibrium with sharing at each other value of R.
    """

    alone: Bootstrapped
    sharing: Bootstrapped
    optimum: Bootstrapped
    kept: Bootstrapped
    other_shares: dict[float, Bootstrapped]

    @classmethod
    def of(
        cls,
        game: Game,
        alone: Bootstrapped,
        sharing: Bootstrapped,
        optimum: Bootstrapped,
        other_shares: dict[float, Bootstrapped],
    ) -> "Outcomes":
        depot, cohorts = alone.profile
        pooled = Profile(depot, tuple(game.cohort(each.group, each.policy) for each in cohorts))
        return cls(alone, sharing, optimum, alone._replace(profile=pooled), other_shares)

    @property
    def every(self) -> list[Bootstrapped]:
        return [self.alone, self.sharing, self.optimum, self.kept, *self.other_shares.values()]

    @property
    def profiles(self) -> list[Profile]:
        return [each.profile for each in self.every]


def solution_of(part: PartGame, outcomes: Outcomes, fresh: FreshRun, orders: int) -> PartSolution:
    """Price the outcomes for one part. `orders` is the length of the fresh run."""
    game, every, profiles = part.game, outcomes.every, outcomes.profiles
    own = [game.retailer_share] * (len(every) - len(outcomes.other_shares))
    shares = np.array([*own, *outcomes.other_shares])
    batches = _against_the_first(game, fresh.costs(game, profiles, shares))
    replicates = _against_the_first(game, _replicate_costs(game, every, shares))
    shifts = replicates[..., 1:] - replicates[..., :1]
    means, noise = batches.mean(axis=-1), standard_error(batches)
    means[:, CHANGES][np.abs(means[:, CHANGES]) <= TIE * np.abs(means[0, COSTS])] = 0.0
    variances, biases = noise**2 + shifts.var(axis=-1, ddof=1), shifts.mean(axis=-1)
    service = fresh.service(profiles)

    def outcome(row: int) -> PartOutcome:
        return PartOutcome(
            part.levels(profiles[row]),
            part.policy_texts(profiles[row]),
            costs=means[row, COSTS, :-1].tolist(),
            changes=means[row, CHANGES, :-1].tolist(),
            variances=variances[row].tolist(),
            biases=biases[row].tolist(),
            stable=every[row].stable and outcomes.alone.stable,
            service=service[row].tolist(),
        )

    alone, sharing, optimum, kept, *others = range(len(every))
    # The fresh run may show that a profile which the search passed over is the cheaper one.
    best = min((optimum, sharing, kept), key=lambda row: means[row, COSTS, -1])
    changes = [each[sharing, CHANGES, :-1] for each in (means, noise, shifts)]
    search = EXHAUSTIVE if outcomes.alone.exhaustive and outcomes.sharing.exhaustive else SHORTCUT
    # The doubt comes from the search alone. Redoing unlucky fresh runs would bias the totals.
    members = np.array([*game.parties.values(), 1])
    ties = (members**2 * replicates[sharing, CHANGES].var(axis=-1)).sum()
    cost = replicates[[alone, sharing], COSTS, -1, 0].max()
    return PartSolution(
        baseline=outcome(alone),
        sharing=outcome(sharing),
        optimum=outcome(best),
        other_shares=[outcome(row) for row in others],
        verdicts=list(map(_verdict, *changes, means[alone, COSTS])),
        search=search if outcomes.alone.stable and outcomes.sharing.stable else UNSTABLE,
        doubt=float(ties + 4 * (_NOISE_OF_AN_ORDER * cost) ** 2 / orders),
    )


def _against_the_first(game: Game, costs: Floats) -> Floats:
    """Turn costs with the axes [outcome, party, sample] into a table of figures for each outcome.

    The first outcome is the baseline, and the samples stay on the last axis.
    """
    of_the_chain = np.array([*game.parties.values()]) @ costs
    costs = np.concatenate([costs, of_the_chain[:, None]], axis=1)
    return np.stack([costs, costs - costs[0]], axis=1)


def _replicate_costs(game: Game, outcomes: list[Bootstrapped], shares: Floats) -> Floats:
    """The costs where each replicate of each search ends, as [outcome, party, replicate].

    All are measured on the search's run as it is, so that they differ only by their policies.
    """
    ends = Batch(*map(np.concatenate, zip(*(each.ends for each in outcomes), strict=True)))
    measures = np.concatenate([each.measures for each in outcomes])
    costs = game.paid(ends, measures, np.repeat(shares, len(measures) // len(outcomes)))
    return costs.reshape(len(outcomes), -1, costs.shape[1]).swapaxes(1, 2)


def _verdict(change: float, noise: float, shifts: Floats, cost: float) -> str:
    """A change must survive the noise, and the near ties of all replicates but one."""
    _, lowest, *_, highest, _ = sorted(shifts.tolist())
    margin = CONFIDENCE * noise
    return verdict_of(change - margin + min(lowest, 0), change + margin + max(highest, 0), cost)
