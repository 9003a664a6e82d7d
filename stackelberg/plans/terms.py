"""Will the dealers keep to the plan? Its tariff, its lump sums, and where selfish play ends."""

from dataclasses import replace

import numpy as np

from stackelberg.contracts.bargaining import in_proportion
from stackelberg.contracts.sampled_play import BASELINE, Candidate, Offer, SampledPlay, Stage
from stackelberg.contracts.tariff import (
    Agreed,
    Stages,
    contract_from,
    price_share_of,
    search_tariff,
    with_saving_acting_alone,
)
from stackelberg.contracts.tariff_choice import around_even_shares
from stackelberg.contracts.tariff_words import contract_warnings
from stackelberg.decisions.options import LEND, PLAN, RESTOCK, TODAY, Option, option_of, recommend
from stackelberg.estimation.settings import Settings
from stackelberg.parts.workers import Workers
from stackelberg.plans.part_plan import LENDS
from stackelberg.plans.planner import Planned
from stackelberg.plans.result import StockPlan
from stackelberg.plans.totals import Totals
from stackelberg.scenario import has_distributor
from stackelberg_solver.chain import Floats

STAGES = Stages(
    Stage(16, 256, 0, held_out=True), Stage(32, 128, 1, held_out=True), Stage(96, 32, 2)
)
WITHOUT_TERMS = Stage(48, 128, 3)


def with_lump_sums(result: StockPlan, totals: Totals) -> StockPlan:
    """With no tariff, lump sums are needed only if the plan might leave some party worse off."""
    *simpler, plan = result.options
    if not (plan.saving > 0 and (plan.hurt or plan.undecided)):
        return result
    gains = in_proportion(plan.saving, totals.costs[0], np.ones(len(plan.gain)))
    sums = gains - list(plan.gain.values())
    lump_sums = dict(zip(plan.gain, sums.tolist(), strict=True))
    return _with_options(replace(result, lump_sums=lump_sums), [*simpler, _with_gains(plan, gains)])


def with_contract(
    result: StockPlan, planned: Planned, totals: Totals, settings: Settings, workers: Workers
) -> StockPlan:
    """Let dealers choose for themselves under each option, and find the plan's tariff."""
    scenario, options = planned.scenario, {option.name: option for option in result.options}
    if options[PLAN].saving <= 0:
        return replace(result, tariffs=())
    play = SampledPlay(scenario, settings, workers, _candidates(planned), shared_turns=True)
    offers = [Offer(name, sharing=LENDS[name]) for name in (LEND, RESTOCK, PLAN)]
    for offer, plays in zip(offers, play.play(WITHOUT_TERMS, offers), strict=True):
        options[offer.agreed] = with_saving_acting_alone(options[offer.agreed], plays, scenario)

    plan, supplied = options[PLAN], has_distributor(scenario)
    search = search_tariff(play, Offer(PLAN), around_even_shares(scenario), STAGES, plan.saving)
    (plays,) = play.play(STAGES.judging, [Offer(PLAN, search.tariff)])
    share = price_share_of([planned.rows[number].part for number in planned.plans], scenario)
    known = Agreed(
        plan.saving,
        plan.saving_error or 0.0,
        totals.costs[0],
        share,
        gains=lambda tariff: totals.gains_under(tariff, supplied),
    )
    contract = contract_from(scenario, search, plays, known, PLAN)
    gains = totals.gains_under(search.tariff, supplied) + list(contract.transfer.values())
    options[PLAN] = replace(
        _with_gains(plan, gains),
        saving_acting_alone=contract.saving_per_year,
        saving_acting_alone_error=contract.saving_per_year_error,
    )
    result = replace(
        result,
        contract=contract,
        tariffs=search.tried,
        lump_sums=contract.transfer,
        saving_without_terms=plan.saving_acting_alone,
        saving_without_terms_error=plan.saving_acting_alone_error,
        warnings=(*result.warnings, *contract_warnings(contract)),
    )
    return _with_options(result, list(options.values()))


def _candidates(planned: Planned) -> list[Candidate]:
    candidates = []
    for number, plan in planned.plans.items():
        levels = dict(zip(planned.options, plan.levels.tolist(), strict=True))
        cost = float(plan.costs[-1].sum())
        # Dealers play around the plan, so what they can spoil is in proportion to its cost.
        part = Candidate(planned.rows[number], levels | {BASELINE: levels[TODAY]}, cost, 0.0)
        candidates.append(part)
    return candidates


def _with_gains(option: Option, gains: Floats) -> Option:
    """The option with other gains, and with its verdicts judged again."""
    kept = {k: v for k, v in vars(option).items() if k not in ("hurt", "undecided", "gain")}
    return option_of(**kept, gain=dict(zip(option.gain, gains.tolist(), strict=True)))


def _with_options(result: StockPlan, options: list[Option]) -> StockPlan:
    return replace(result, options=tuple(options), recommended_option=recommend(options))
