"""The R to offer, judged against today: no sharing, at the scenario's own R."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.contrast import spread_of
from stackelberg.comparisons.judgement import Solved, candidates
from stackelberg.comparisons.status_quo import status_quo
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import CONFIDENCE, half_width, standard_error
from stackelberg.estimation.verdict import matched, mean_change, mean_cost
from stackelberg.game.costs import TIE
from stackelberg.models import SIMULATION
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.search.breakpoints import NARROWEST
from stackelberg.search.solution import Solution
from stackelberg.sweeps.result import Offer, Range, merged
from stackelberg.sweeps.stretches import Stretch
from stackelberg_solver.chain import FINAL, Floats, Profile


class _Gain(NamedTuple):
    """A member's gain against today is `base + R * slope`."""

    base: float
    slope: float
    noise: float


class _Candidate(NamedTuple):
    """A range of R that could be offered, with what the chain pays and each member gains there."""

    stretch: Stretch
    low: float
    high: float
    chain_cost: float
    gains: list[_Gain]

    def least_gain(self, share: float) -> float:
        """Less its noise, so that the offer is one that simulation can stand behind."""
        return min(gain.base - gain.noise + share * gain.slope for gain in self.gains)


def best_offer(
    unshared: Estimator,
    equilibrium: Solution,
    stretches: Sequence[Stretch],
    on_grid: bool,
    also: Sequence[Profile],
    check: bool,
) -> Offer:
    """`equilibrium` solves the game `unshared`. On a grid, only midpoints are known.

    `also` are profiles that will be reported, and so can share the final run. With `check`, a
    formula's offer is simulated.
    """
    alone, today = now = status_quo(unshared, equilibrium)
    old = cache(lambda effort: alone.measure([today.profile], effort)[0])
    pieces = [piece for stretch in stretches for piece in stretch.pieces or [stretch]]
    every = [
        _candidate(
            piece, old(piece.solved.sharing.precision.final), alone.game.retailer_share, on_grid
        )
        for piece in pieces
    ]
    # One figure for each equilibrium, whatever the length of the runs that judged it.
    costs = {each.stretch.solved.after.profile: each.chain_cost for each in every}
    every = [e._replace(chain_cost=costs[e.stretch.solved.after.profile]) for e in every]
    fair = [found for each in every if (found := _where_nobody_loses(each))]
    least = min(each.chain_cost for each in fair or every)
    cheapest = [each for each in fair or every if each.chain_cost <= least * (1 + TIE)]
    best, share = max(
        ((each, share) for each in cheapest for share in _corners(each)),
        key=lambda pair: pair[0].least_gain(pair[1]),
    )
    profile = best.stretch.solved.after.profile
    same = [each for each in cheapest if each.stretch.solved.after.profile == profile]
    ends = next(ends for ends in merged(_ends(same)) if ends[0] <= share <= ends[1])
    if not any(each.low == share == each.high for each in same):
        share = _rounded(share, *ends)
    solved = next(each for each in same if each.low <= share <= each.high).stretch.solved.at(share)

    # The offer's own figures come from a run as long as that of `compare`, and so agree with it.
    final = max(solved.sharing.precision.final, FINAL)
    estimator = solved.sharing.anew(final=final, final_depots=None)
    game = estimator.game
    estimator.evaluator.fetch([profile, now.profile_in(estimator)], final, also)
    alone = alone.with_precision(final=final)
    gains = _sampled_gains(estimator, profile, old(final), alone.game.retailer_share)
    means, outcome = gains.mean(axis=1), describe_solution(estimator, solved.after, judged=True)
    means[np.abs(means) <= 10 * TIE * least] = 0.0
    unsure = np.abs(means) < CONFIDENCE * standard_error(gains)
    errors = [half_width(each) for each in gains]
    before = now._replace(estimator=alone).outcome()
    counts, shifts = (np.array(list(game.parties.values())), _shifts_by_near_ties(alone, today))
    saving, rivals = float(means @ counts), means + shifts
    unsure |= (rivals * means < 0).any(axis=0)
    offer = Offer(
        retailer_share=share,
        ranges=merged(_ends([each.stretch for each in fair] if on_grid else fair)),
        needs_payments=not fair,
        gain=dict(zip(game.parties, means.tolist(), strict=True)),
        gain_error=dict(zip(game.parties, errors, strict=True))
        if estimator.model.sampled
        else None,
        undecided=tuple(name for name, own in zip(game.parties, unsure, strict=True) if own),
        saving=saving,
        saving_range=spread_of(saving, rivals @ counts, half_width(counts @ gains)),
        free_riders=tuple(dict.fromkeys(row.name for row in outcome.retailers if row.deviation)),
        outcome=outcome,
        today=before,
        saving_error=half_width(counts @ gains),
    )
    if now.stated:
        (restocked,) = unshared.measure([equilibrium.profile], final)
        without = before.total_cost - float(restocked.chain_samples().mean())
        offer = replace(offer, saving_without_sharing=without)
    return _simulated(offer, solved, today, alone.game.retailer_share) if check else offer


def _shifts_by_near_ties(alone: Estimator, today: Solution) -> Floats:
    """[plausible outcome, party]: how much more a member would pay today."""
    estimates = candidates(alone, today) if alone.model.sampled else [today.estimate]
    groups = alone.game.party_groups
    costs = np.array(
        [
            [mean_cost(estimate, group, alone.game.retailer_share) for group in groups]
            for estimate in estimates
        ]
    )
    return costs - costs[0]


def _simulated(offer: Offer, solved: Solved, today: Solution, share_today: float) -> Offer:
    estimator = solved.sharing.with_settings(model=SIMULATION)
    _, old = estimator.final([solved.after.profile, today.profile])
    sampled = _sampled_gains(estimator, solved.after.profile, old, share_today)
    gains = dict(zip(estimator.game.parties, sampled, strict=True))
    return replace(
        offer,
        simulated_gain={name: float(own.mean()) for name, own in gains.items()},
        simulated_gain_error={name: half_width(own) or 0.0 for name, own in gains.items()},
    )


def _candidate(stretch: Stretch, old: Estimate, today: float, on_grid: bool) -> _Candidate:
    """Every equilibrium that near ties leave plausible counts against it."""
    estimator, gains = stretch.solved.sharing, []
    estimates = candidates(estimator, stretch.solved.after)
    for new in estimates:
        for group in estimator.game.party_groups:
            for player, was, _ in matched(new, old, group, stretch.middle):
                line = new.line(player)
                noise = 0.0
                if new is estimates[0] and estimator.model.sampled:
                    gaps = old.samples(was, today) - new.samples(player, stretch.middle)
                    noise = CONFIDENCE * float(standard_error(gaps))
                gains.append(_Gain(old.cost(was, today) - line.base, -line.slope, noise))
    ends = (stretch.middle, stretch.middle) if on_grid else (stretch.low, stretch.high)
    return _Candidate(stretch, *ends, float(estimates[0].chain_samples().mean()), gains)


def _where_nobody_loses(candidate: _Candidate) -> _Candidate | None:
    """The part of its range in which nobody pays more than today. That may be a single R."""
    low, high, slack = candidate.low, candidate.high, TIE * candidate.chain_cost
    for base, slope, _ in candidate.gains:
        if slope > slack:
            low = max(low, -base / slope)
        elif slope < -slack:
            high = min(high, -base / slope)
    if high - low < NARROWEST:  # a single R, give or take rounding errors
        low = high = min(max(round((low + high) / 2, 12), candidate.low), candidate.high)
        if low in (0, 1) and candidate.low < candidate.high:
            return None  # ties can change the equilibrium there, so each end is its own candidate
    loses = any(gain.base + low * gain.slope < -slack for gain in candidate.gains)
    if loses or candidate.stretch.solved.after.notes.unstable:
        return None
    return candidate._replace(low=low, high=high)


def _corners(candidate: _Candidate) -> Iterator[float]:
    """The least gain is greatest at an end, or where two gains cross. The middle wins a tie."""
    yield from ((candidate.low + candidate.high) / 2, candidate.low, candidate.high)
    for first, second in combinations(candidate.gains, 2):
        if first.slope * second.slope < 0:
            share = (second.base - second.noise - first.base + first.noise) / (
                first.slope - second.slope
            )
            if candidate.low < share < candidate.high:
                yield share


def _ends(spans: Sequence[_Candidate | Stretch]) -> list[Range]:
    return sorted((each.low, each.high) for each in spans)


def _rounded(share: float, low: float, high: float) -> float:
    """To three decimals, or more where it takes them to stay clear of the ends."""
    for digits in range(3, 13):
        near = (round(share + steps * 10.0**-digits, digits) for steps in (0, 1, -1))
        if inside := [each for each in near if low < each < high]:
            return inside[0]
    return share


def _sampled_gains(estimator: Estimator, profile: Profile, old: Estimate, today: float) -> Floats:
    """[party, batch]: the mean gain of its members against `old`, which is at the R of `today`."""
    game, (new,) = estimator.game, estimator.final([profile])
    r = game.retailer_share
    return 0.0 - np.array([mean_change(new, old, group, r, today) for group in game.party_groups])
