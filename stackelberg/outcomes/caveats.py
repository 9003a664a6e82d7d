"""What a reader must know before relying on an outcome."""

from collections.abc import Iterator

from stackelberg import budgets
from stackelberg.estimation.estimator import Estimator
from stackelberg.outcomes.result import Caveat, Outcome, Trouble
from stackelberg.search.deviation import lone_gains
from stackelberg.search.solution import Notes
from stackelberg_solver.chain import Profile


def caveats(
    estimator: Estimator, profile: Profile, outcome: Outcome, notes: Notes
) -> Iterator[Caveat]:
    game = estimator.game
    if not outcome.settled:
        yield Caveat(Trouble.UNSETTLED)
    elif estimator.evaluator.unsettled:
        yield Caveat(Trouble.SOME_UNSETTLED)
    if outcome.on_step:
        yield Caveat(Trouble.ON_STEP)
    if outcome.regret is not None:
        yield Caveat(Trouble.NO_EQUILIBRIUM, amount=outcome.regret)
    elif notes.gaps:
        yield Caveat(Trouble.GAPS)
    if notes.at_once:
        yield Caveat(Trouble.AT_ONCE)
    elif outcome.exhaustive is False:
        local = outcome.kind == "centralized"
        yield Caveat(Trouble.LOCAL_SEARCH if local else Trouble.BEST_RESPONSES)
    if not outcome.deviations_searched:
        yield Caveat(Trouble.DEVIATIONS_UNSEARCHED)
    elif outcome.play and any(retailer.deviation for retailer in outcome.retailers):
        yield Caveat(Trouble.FREE_RIDER)
    if game.costs.transshipment_price and not (all(game.policies.may_wait) or game.independent):
        yield from _price_dodgers(estimator, profile, outcome)
    if weaknesses := estimator.model.weakness(game.chain, profile):
        yield Caveat(Trouble.WEAK, weaknesses)
    if game.chain.pack > 1:
        yield Caveat(Trouble.IN_PACKS, amount=game.chain.pack)
    yield from ignored_rules(estimator)


def ignored_rules(estimator: Estimator) -> Iterator[Caveat]:
    rules = estimator.game.scenario.simulation.model_dump(exclude_defaults=True)
    if rules and not estimator.model.sampled:
        yield Caveat(Trouble.IGNORED_RULES, tuple(rules))


def _price_dodgers(estimator: Estimator, profile: Profile, outcome: Outcome) -> Iterator[Caveat]:
    dodging = estimator.with_any_trigger().with_precision(last=estimator.precision.side)
    gains = lone_gains(dodging, profile, budgets.PRICE_DODGING) or []
    for retailer, gain in zip(outcome.retailers, gains, strict=False):
        if gain and gain.policy.trigger < -1:
            yield Caveat(Trouble.PRICE_DODGER, (retailer.name,), gain.amount)
            return
