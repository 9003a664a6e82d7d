"""Both games at one set of values, on runs that are only as long as the verdict needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from stackelberg.comparisons.judgement import Judgement, Solved, candidates, judge
from stackelberg.comparisons.solving import solve_both, until_decided
from stackelberg.comparisons.status_quo import StatusQuo, status_quo
from stackelberg.deals.result import Contract, Split
from stackelberg.deals.signed_deal import (
    FINAL_EFFORT,
    SEARCH_EFFORT,
    Signed,
    drawn_estimator,
    limit_at,
    lump_sums,
    shortfalls_in,
    signed_in,
)
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.verdict import HURT, UNCHANGED, UNDECIDED, mean_cost, verdict_on
from stackelberg.game.game import Game, chain_of
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import Values, scenario_at
from stackelberg.studies.runner import Worker
from stackelberg_solver.chain import Profile

_MOST_FORESEEN = 1500


class Effect(NamedTuple):
    """What sharing or a deal does to the cost of one member of a party. A rise is positive."""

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
    """What every draw needs to know of the scenario as written."""

    scenario: Scenario
    contract: Contract | None
    foreseen: tuple[Profile, ...]
    """What the searches will probably ask for. Fetching it at once changes only the time taken."""
    longer: int = 0
    """How many steps longer than usual a simulation runs, each step four times as long."""
    sharing_split: Split | None = None
    """The lump sums of the sharing deal, if that is judged in place of the contract."""


def foreseen_by(solved: Solved) -> tuple[Profile, ...]:
    estimator = solved.sharing
    seen = (*solved.sharing.memory.estimates, *solved.alone.memory.estimates)
    cheap = estimator.evaluator.lanes > 1 or not estimator.model.sampled
    return tuple(dict.fromkeys(seen)) if cheap and len(seen) <= _MOST_FORESEEN else ()


class Trials:
    """Solves both games at any values of the uncertain inputs, on one worker's evaluators."""

    def __init__(self, setup: Setup, worker: Worker) -> None:
        self.setup, self.worker = setup, worker

    def at(self, values: Values) -> Trial:
        try:
            estimator = self._estimator(scenario_at(self.setup.scenario, values))
            if estimator.model.sampled:
                return self._simulated(estimator)
            return self._trial(solve_both(estimator))
        except LimitError as error:
            raise limit_at(values, error) from None

    def _simulated(self, estimator: Estimator) -> Trial:
        last, final = (effort + self.setup.longer for effort in (SEARCH_EFFORT, FINAL_EFFORT))
        trials = []

        def doubts(solved: Solved) -> tuple[bool, bool]:
            trials.append(trial := self._trial(solved))
            unsure = [each.within_noise for each in trial.sharing + trial.deal if each.undecided]
            return not all(unsure), any(unsure)

        first = estimator.with_precision(last=last, final=final)
        most = replace(first.precision, last=last + 1, final=final + 1)
        solved, signed = solve_both(first), self._signed_profile(first)
        # Each stock of the distributor's takes a pass, so rivals get a final run only at these.
        depots = frozenset(
            each.depot for each in (solved.after.profile, solved.before.profile, *signed)
        )
        until_decided(solved.with_precision(final_depots=depots), signed, most, doubts)
        return trials[-1]

    def _signed_profile(self, estimator: Estimator) -> list[Profile]:
        """That of the contract, if it can share the final run of the equilibria."""
        signed = self.setup.contract and signed_in(estimator, self.setup.contract)
        shares = signed and signed.estimator.evaluator is estimator.evaluator
        return [signed.profile] if signed and shares else []

    def _trial(self, solved: Solved) -> Trial:
        contract = self.setup.contract
        if contract is None:
            return trial_of(solved)
        return _trial_with_deal(solved, contract, self.setup.sharing_split)

    def _estimator(self, scenario: Scenario) -> Estimator:
        setup, worker = self.setup, self.worker
        is_new = not worker.has_evaluated(scenario)
        evaluator = worker.evaluator(scenario)
        evaluator.counts_net_stocks = False  # A draw reports only costs.
        estimator = drawn_estimator(setup.scenario, scenario, worker.settings, True, evaluator)
        game = estimator.game
        if is_new and game.chain.counts == chain_of(setup.scenario).counts:
            evaluator.fetch((p for p in setup.foreseen if p.depot in game.policies.depots), 0)
        return estimator


def trial_of(solved: Solved) -> Trial:
    """With no deal."""
    notes = solved.after.notes, solved.before.notes
    return Trial(
        sharing=_effects(judge(*solved)),
        deal=(),
        least_regret=any(each.unstable for each in notes),
        exhaustive=all(each.exhaustive for each in notes),
        policies=(solved.after.profile, solved.before.profile),
    )


def _trial_with_deal(solved: Solved, contract: Contract, sharing: Split | None) -> Trial:
    estimator, signed = solved.sharing, signed_in(solved.sharing, contract)
    today = status_quo(solved.alone, solved.before)
    if sharing is None:
        deal = _under_the_contract(solved.game, today, signed)
    else:
        paid = lump_sums(solved.game, sharing.transfer)
        deal = _effects(judge(estimator, solved.after, *today, received=paid))
    return trial_of(solved)._replace(
        deal=deal, shortfalls=shortfalls_in(solved.game, today, signed, contract)
    )


def _under_the_contract(game: Game, today: StatusQuo, signed: Signed) -> tuple[Effect, ...]:
    new, old = signed.estimator.final([signed.profile]), candidates(*today)
    effects, r = [], game.retailer_share
    for group, paid in zip(game.party_groups, signed.received, strict=True):
        change = mean_cost(new[0], group, r) - mean_cost(old[0], group, r) - paid
        effects.append(_effect(change, None, *verdict_on(new, old, group, r, paid)))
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
