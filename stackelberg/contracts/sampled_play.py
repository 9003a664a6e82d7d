"""Selfish play on a sample of parts, which stands for a whole catalogue.

What the parties agree to is known for every part. So the sample need only estimate how much of the
saving selfish play loses, which varies less from part to part than the saving itself.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.contracts.moves import NEAR_MOVES, ONE_PASS, near_moves
from stackelberg.contracts.play import SelfishPlay
from stackelberg.contracts.terms import NO_TERMS, Tariff
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.ingest import length_of
from stackelberg.models import SIMULATION
from stackelberg.outcomes.result import GroupPolicy
from stackelberg.output import wording as say
from stackelberg.parts.fresh_run import FreshRun
from stackelberg.parts.part_game import Levels, profile_of
from stackelberg.parts.rows import PartRow
from stackelberg.parts.sampling import cheapest_first, with_repeats
from stackelberg.parts.workers import Workers
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Profile

BASELINE = "baseline"
"""The name of the levels, without sharing, against which every gain is measured."""

_FEWEST_ORDERS = 2000
_FEWEST_PARTS = 3
_FEWEST_TO_SPLIT = 10
_MOST_COPIES = 3  # A sample is at most this many times as large as the catalogue.
_MOST_ALONE = 12  # With more retailers than this, one turn for each would take too long.
_BATCHES_OF_SHARED_TURNS = 8


class Candidate(NamedTuple):
    """A part that may be drawn.

    Attributes:
        levels: its policies by name. One of the names is `BASELINE`.
        cost, saving: the chain's cost under the baseline, and the most that an agreement saves.
    """

    row: PartRow
    levels: Mapping[str, Levels]
    cost: float
    saving: float


class Offer(NamedTuple):
    """What the parties agree to, before each retailer does as it likes.

    Attributes:
        agreed: the name of the agreed levels. The distributor keeps to its own.
        tariff: with None, the terms stay those of the scenario.
        start: the name of the levels from which retailers start, if not the agreed ones.
        retailer_share: R, if the offer changes it.
    """

    agreed: str
    tariff: Tariff | None = None
    start: str | None = None
    sharing: bool = True
    retailer_share: float | None = None


class Stage(NamedTuple):
    """One use of a sample.

    Attributes:
        parts: its size, for a chain of ten retailers.
        shorter: retailers compare their moves on a run of `demands` orders, divided by this.
        number: gives it a sample and random numbers of its own.
        held_out: True to leave every second part out, so that those can judge what this chose.
    """

    parts: int
    shorter: int
    number: int
    held_out: bool = False

    def orders(self, settings: Settings) -> int:
        return max(int(settings.demands) // self.shorter, _FEWEST_ORDERS)


class Played(NamedTuple):
    """Where play on one part ends under one offer.

    Attributes:
        gains: what all members of each party together gain there, per time unit, before lump sums.
        agreed_gains: the same if everyone kept the agreed levels, on the same random numbers.
        policies, settled: the retailers' last policies, and whether they stay there.
    """

    gains: Floats
    agreed_gains: Floats
    policies: tuple[GroupPolicy, ...]
    settled: bool


class Plays(NamedTuple):
    """The play under one offer, on each part of a sample.

    Attributes:
        shares: the chance that one draw picks each of these parts. Dividing a part's figure by its
            chance gives an estimate of the total of that figure over the whole catalogue.
    """

    parts: Sequence[Candidate]
    shares: Floats
    played: Sequence[Played]

    @property
    def losses(self) -> Floats:
        """What selfish play costs the chain over all parts, as estimated from each sampled part."""
        return (
            np.array([(each.agreed_gains - each.gains).sum() for each in self.played]) / self.shares
        )


class SampledPlay:
    """Draws parts in proportion to what is at stake in each, and lets retailers play on them.

    The saving and the cost count equally in a stake. An offer can fail to bring the first, and can
    raise the second where there is nothing to save.

    Args:
        shared_turns: True to let many retailers try a few nearby moves in each turn. That is much
            quicker, and will do if play starts near its end. Large chains always play so.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        workers: Workers,
        parts: Sequence[Candidate],
        shared_turns: bool = False,
    ) -> None:
        self.scenario, self.settings, self._workers = scenario, settings, workers
        self._parts = [parts[number] for number in cheapest_first([each.row for each in parts])]
        figures = np.array([(each.cost, max(each.saving, 0)) for each in self._parts]).T
        stakes = [own for own in figures if own.any()] or [np.ones(len(parts))]
        self._shares = np.mean([own / own.sum() for own in stakes], axis=0)
        retailers = sum(group.count for group in scenario.retailers)
        one_by_one = settings.model == SIMULATION and Evaluator(scenario, settings).lanes == 1
        self._shared_turns = shared_turns or retailers > _MOST_ALONE
        turns = retailers / 2 if self._shared_turns else retailers
        self._slowness = turns / 10 * (10 if one_by_one else 1)

    def play(self, stage: Stage, offers: Sequence[Offer]) -> list[Plays]:
        """Play each offer on the stage's sample."""
        sample, shares = self._sample(stage)
        # A formula gives a part the same result each time, so it plays each only once.
        simulated = self.settings.model == SIMULATION
        firsts = [n if simulated else sample.index(place) for n, place in enumerate(sample)]
        jobs = [(self._parts[sample[n]], n) for n in dict.fromkeys(firsts)]
        work = partial(
            _play_parts,
            self.scenario,
            replace(self.settings, jobs=1),
            self._shared_turns,
            stage,
            offers,
        )
        orders = stage.orders(self.settings) * len(offers)
        seconds = [budgets.PER_ORDER_PLAYED * orders * self._slowness] * len(jobs)
        doing = f"Letting retailers choose, under {say.plural(len(offers), 'set')} of terms"
        answers = self._workers.answers(work, jobs, seconds, doing)
        by_first = dict(zip(dict.fromkeys(firsts), answers, strict=True))
        parts = [self._parts[place] for place in sample]
        return [Plays(parts, shares, [by_first[n][o] for n in firsts]) for o in range(len(offers))]

    def _sample(self, stage: Stage) -> tuple[list[int], Floats]:
        """The places of the parts that are drawn, and their shares. Slow chains get fewer."""
        shares, count = self._shares.copy(), np.count_nonzero(self._shares)
        # With under ten parts, none is held out.
        if stage.held_out and count >= _FEWEST_TO_SPLIT:
            shares[np.argsort(-shares, kind="stable")[1::2]] = 0
        size = max(int(stage.parts / max(self._slowness, 1)), stage.parts // 4, _FEWEST_PARTS)
        size = min(size, _MOST_COPIES * int(np.count_nonzero(shares)) + stage.parts // 16)
        sample = with_repeats(shares, size, (int(self.settings.seed), stage.number))
        return sample.tolist(), self._shares[sample]


def _play_parts(
    scenario: Scenario,
    settings: Settings,
    shared_turns: bool,
    stage: Stage,
    offers: Sequence[Offer],
    jobs: Sequence[tuple[Candidate, int]],
) -> list[list[Played]]:
    return [_play_part(scenario, settings, shared_turns, stage, offers, *job) for job in jobs]


def _play_part(
    scenario: Scenario,
    settings: Settings,
    shared_turns: bool,
    stage: Stage,
    offers: Sequence[Offer],
    candidate: Candidate,
    place: int,
) -> list[Played]:
    """Play every offer on one part, and measure where each ends on a fresh run."""
    part = candidate.row.game_in(scenario)
    year = length_of("year", scenario)
    levels = candidate.levels
    seed = part.seed(int(settings.seed), "play", stage.number, place)
    settings = replace(settings, demands=stage.orders(settings), seed=seed)
    if shared_turns:
        settings = replace(settings, batches=_BATCHES_OF_SHARED_TURNS)
    evaluator, free = part.estimator(settings).evaluator, NO_TERMS.terms_in(part.game, year)

    def under(offer: Offer, game: Game) -> Game:
        return offer.tariff.terms_in(game, year).applied_to(game) if offer.tariff else game

    @cache
    def play_in(sharing: bool, share: float) -> tuple[Game, SelfishPlay]:
        game = replace(free.applied_to(part.game), sharing=sharing, retailer_share=share)
        if shared_turns:
            return game, SelfishPlay(
                game, evaluator, near_moves, per_turn=3 * ONE_PASS // NEAR_MOVES
            )
        return game, SelfishPlay(game, evaluator)

    ends, top = [], evaluator.model.top_effort
    shares = [
        scenario.game.retailer_share if o.retailer_share is None else o.retailer_share
        for o in offers
    ]
    for offer, share in zip(offers, shares, strict=True):
        game, play = play_in(offer.sharing, share)
        terms = under(offer, part.game)
        cohorts = profile_of(game, levels[offer.start or offer.agreed]).cohorts
        start = Profile(profile_of(game, levels[offer.agreed]).depot, cohorts)
        # Most turns go into reaching the region where play ends, and only the last need precision.
        if evaluator.model.sampled and settings.demands >= 16 * _FEWEST_ORDERS and offer.start:
            start = play.end(start, terms, top - 2).states[-1]
        ends.append(play.end(start, terms, top))

    game, members = part.in_lots, np.array([*part.game.parties.values()])
    baseline = profile_of(game, levels[BASELINE], sharing=False)
    agreed = [profile_of(game, levels[offer.agreed], offer.sharing) for offer in offers]
    visited = [
        [part.to_lots(profile, levels[offer.agreed][0]) for profile in end.states]
        for offer, end in zip(offers, ends, strict=True)
    ]
    every = [baseline, *agreed, *(profile for own in visited for profile in own)]
    fresh = FreshRun(part.estimator(settings, game).evaluator, every)
    before, played = fresh.costs(game, [baseline]).mean(axis=2), []
    for offer, share, first, own, end in zip(offers, shares, agreed, visited, ends, strict=True):
        signed = replace(under(offer, game), retailer_share=share)
        gains = members * (before - fresh.costs(signed, [first, *own]).mean(axis=2))
        policies = part.policies(end.states[-1])
        played.append(Played(gains[1:].mean(axis=0), gains[0], policies, end.settled))
    return played
