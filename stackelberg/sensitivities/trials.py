"""Both games at one set of values, on runs that are only as long as the verdict needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stackelberg.comparisons.contrast import Solved, solve_both
from stackelberg.comparisons.status_quo import StatusQuo, status_quo
from stackelberg.deals.result import Contract, Split
from stackelberg.deals.signed_deal import (
    Signed,
    drawn_game,
    limit_at,
    lump_sums,
    shortfalls_in,
    signed_in,
)
from stackelberg.errors import LimitError
from stackelberg.game.cache import PerformanceCache
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.settings import Settings, chain_of
from stackelberg.game.verdict import (
    HURT,
    UNCHANGED,
    UNDECIDED,
    Judgement,
    candidates,
    judge,
    mean_cost,
    party_groups,
    rerun,
    verdict_on,
)
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import Values, scenario_at
from stackelberg_solver.chain import FRESH, Profile

SEARCH_EFFORTS = (2, 3)
"""The second only if a near tie between policies leaves a verdict open."""
FINAL_EFFORTS = (FRESH - 2, FRESH - 1)
"""A sixteenth of the usual run; then a quarter, if a verdict is within its noise."""
_MOST_FORESEEN = 1500


class Effect(NamedTuple):
    """On a member of one party, against no sharing."""

    change: float
    error: float | None
    hurt: bool
    """By the best estimate, even if it is undecided."""
    undecided: bool
    within_noise: bool
    """Whether a longer final run could decide it, as it could not a near tie between policies."""


class Trial(NamedTuple):
    """What sharing and the deal do to each party, at one set of values."""

    sharing: tuple[Effect, ...]
    deal: tuple[Effect, ...]
    """Empty if there is none."""
    least_regret: bool
    exhaustive: bool
    policies: tuple[Profile, Profile]
    """With sharing, and without."""
    shortfalls: Sequence[float] = ()
    """How much less than written the contract brings a member of each party."""


@dataclass(frozen=True)
class Setup:
    """All that a worker needs."""

    scenario: Scenario
    settings: Settings
    contract: Contract | None
    foreseen: tuple[Profile, ...]
    """What the searches will probably ask for. Fetching it at once changes only the time taken."""
    overtime: int = 0
    """How many steps longer than usual a simulation runs, each step four times as long."""
    in_processes: bool = True
    """Whether workers may take the draws. Each needs as much memory as this process."""
    sharing_split: Split | None = None
    """The lump sums of the sharing deal, if that is judged in place of the contract."""


def foreseen_by(solved: Solved) -> tuple[Profile, ...]:
    game, seen = solved.sharing, (*solved.sharing.leaves, *solved.alone.leaves)
    cheap = game.cache.lanes > 1 or not game.model.sampled
    return tuple(dict.fromkeys(seen)) if cheap and len(seen) <= _MOST_FORESEEN else ()


def performance_key(scenario: Scenario) -> tuple:
    """Scenarios with one key differ only in prices."""
    return chain_of(scenario), scenario.simulation


class Trials:
    """Trials in a row that differ only in prices share one cache."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._caches: dict[tuple, PerformanceCache] = {}

    def at(self, values: Values) -> Trial:
        try:
            game = self._game(scenario_at(self.setup.scenario, values))
            return self._simulated(game) if game.model.sampled else self._trial(solve_both(game))
        except LimitError as error:
            raise limit_at(values, error) from None

    def _simulated(self, game: Game) -> Trial:
        overtime = self.setup.overtime
        for effort in SEARCH_EFFORTS:
            game.last_effort, game.final_effort = effort + overtime, FINAL_EFFORTS[0] + overtime
            solved = solve_both(game)
            trial = self._trial(solved)
            if not any(e.undecided and not e.within_noise for e in trial.sharing + trial.deal):
                break
        if any(each.within_noise for each in trial.sharing + trial.deal):
            game.final_effort = solved.alone.final_effort = FINAL_EFFORTS[1] + overtime
            trial = self._trial(solved)
        return trial

    def _trial(self, solved: Solved) -> Trial:
        contract = self.setup.contract
        if contract is None:
            return trial_of(solved)
        return _trial_with_deal(solved, contract, self.setup.sharing_split)

    def _game(self, scenario: Scenario) -> Game:
        setup, key = self.setup, performance_key(scenario)
        game = drawn_game(setup.scenario, scenario, setup.settings, True, self._caches.get(key))
        if key not in self._caches and game.chain.counts == chain_of(setup.scenario).counts:
            game.cache.fetch((p for p in setup.foreseen if p.depot in game.depots), 0)
        self._caches = {key: game.cache}
        return game


def trial_of(solved: Solved) -> Trial:
    """With no deal."""
    notes = solved.after.notes, solved.before.notes
    return Trial(
        sharing=_effects(judge(*solved)),
        deal=(),
        least_regret=any(each.unstable for each in notes),
        exhaustive=all(each.exhaustive for each in notes),
        policies=(solved.after.leaf.profile, solved.before.leaf.profile),
    )


def _trial_with_deal(solved: Solved, contract: Contract, sharing: Split | None) -> Trial:
    game, signed = solved.sharing, signed_in(solved.sharing, contract)
    if signed.game.cache is game.cache:  # so that they share a pass
        profiles = [*rerun(game, solved.after), *rerun(solved.alone, solved.before)]
        game.cache.fetch([*profiles, signed.profile], game.final_effort)
    today = status_quo(solved.alone, solved.before)
    if sharing is None:
        deal = _under_the_contract(game, today, signed)
    else:
        paid = lump_sums(game, sharing.transfer)
        deal = _effects(judge(game, solved.after, *today, received=paid))
    return trial_of(solved)._replace(
        deal=deal, shortfalls=shortfalls_in(game, today, signed, contract)
    )


def _under_the_contract(game: Game, today: StatusQuo, signed: Signed) -> tuple[Effect, ...]:
    new, old = signed.game.measure([signed.profile], game.final_effort), candidates(*today)
    effects = []
    for group, paid in zip(party_groups(game), signed.received, strict=True):
        change = mean_cost(new[0], group, game.share) - mean_cost(old[0], group, game.share) - paid
        effects.append(_effect(change, None, *verdict_on(new, old, group, game.share, paid)))
    return tuple(effects)


def _effects(judgements: Sequence[Judgement]) -> tuple[Effect, ...]:
    return tuple(
        _effect(float(j.changes.mean()), half_width(j.changes), j.verdict, j.near_tie)
        for j in judgements
    )


def _effect(change: float, error: float | None, verdict: str, near_tie: bool) -> Effect:
    undecided = verdict == UNDECIDED
    hurt = change > 0 if undecided else verdict == HURT
    change = 0.0 if verdict == UNCHANGED else change
    return Effect(change, error, hurt, undecided, undecided and not near_tie)
