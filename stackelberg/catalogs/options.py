"""A catalogue's options: what each saves as agreed and with firms acting alone, and its tariff."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stackelberg.catalogs import tariff_words
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.shares import at_share
from stackelberg.catalogs.solving import Solver
from stackelberg.catalogs.sums import Pick, outcomes_of, service_by_group, stock_value, total_of
from stackelberg.catalogs.totals import BASELINE, OPTIMUM, SHARING
from stackelberg.contracts import sampled_play
from stackelberg.contracts.sampled_play import Candidate, Offer, SampledPlay, Stage
from stackelberg.contracts.tariff import (
    Agreed,
    Stages,
    contract_from,
    price_share_of,
    search_tariff,
    with_saving_acting_alone,
)
from stackelberg.contracts.tariff_choice import coarse_grid
from stackelberg.contracts.tariff_words import contract_warnings
from stackelberg.decisions import options as names
from stackelberg.decisions.options import Option, option_of, recommend, verdict_on_gain
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.verdict import HELPED
from stackelberg.game.costs import TIE
from stackelberg.models import SIMULATION
from stackelberg.parts.rows import PartRow, chain_total
from stackelberg.parts.service import service_of
from stackelberg.parts.solutions import CHANGES, COSTS
from stackelberg.scenario import Scenario
from stackelberg.scenario.target import Target

MAX_RETAILERS = 100
"""Selfish play is not tried with more, since a simulation cannot then test many moves at once."""
STAGES = Stages(Stage(12, 256, 0, held_out=True), Stage(24, 64, 1, held_out=True), Stage(96, 16, 2))
ACTING_ALONE = Stage(24, 64, 3)


def check_contract(scenario: Scenario, solves: bool) -> None:
    """Refuse a tariff before any work. `solves` is False if the parts are only to be read."""
    if not solves:
        raise InputError(
            "contract needs every part solved, so it cannot go with preview or part",
            field="contract",
        )
    if (count := _retailers(scenario)) > MAX_RETAILERS:
        raise LimitError(
            f"contract: every retailer's moves are tried, and {count:,} retailers are above the "
            f"limit of {MAX_RETAILERS}",
            field="contract",
        )


def with_options(
    catalog: Catalog,
    solver: Solver,
    others: Sequence[float],
    target: Target | None,
    contract: bool,
    acting_alone: bool,
) -> Catalog:
    """Add the table of options and the recommendation, and with `contract` the tariff.

    Args:
        others: the values of R that were solved besides the scenario's own.
        acting_alone: whether to let single retailers choose under the options without a tariff.
    """
    if not catalog.solved:
        return catalog
    picks: dict[str, Pick] = {names.TODAY: BASELINE, names.SHARING: SHARING}
    offers = {names.SHARING: Offer(names.SHARING)}
    if catalog.offer and (share := catalog.offer.retailer_share) in others:
        picks[names.OTHER_SHARE] = at_share(others.index(share))
        offers[names.OTHER_SHARE] = Offer(names.OTHER_SHARE, retailer_share=share)
    options = {name: _option(catalog, name, pick, target) for name, pick in picks.items()}
    if names.OTHER_SHARE in options:
        options[names.OTHER_SHARE] = replace(options[names.OTHER_SHARE], retailer_share=share)

    # A run that an earlier release began may lack the levels of some outcomes.
    playable = {
        n: pick
        for n, pick in (picks | {names.CONTRACT: OPTIMUM}).items()
        if _has_levels(catalog, pick)
    }
    if names.CONTRACT not in playable:
        catalog = replace(
            catalog, warnings=(*catalog.warnings, *[tariff_words.NO_OPTIMUM] * contract)
        )
    elif catalog.cost_no_sharing_per_year and _retailers(solver.scenario) <= MAX_RETAILERS:
        play = _sampled_play(catalog, solver, playable)
        if acting_alone:
            options |= _acting_alone(play, {n: offers[n] for n in offers if n in playable}, options)
        catalog = _with_tariff(catalog, play) if contract else catalog
    elif contract:
        catalog = replace(catalog, tariffs=())
    if terms := catalog.contract or catalog._best_tariff:
        listed = _option(catalog, names.CONTRACT, OPTIMUM, target)
        saving, error = terms.saving_per_year, terms.saving_per_year_error
        options[names.CONTRACT] = option_of(
            names.CONTRACT,
            cost=catalog.cost_no_sharing_per_year - saving,
            cost_error=float(np.hypot(error, catalog.cost_no_sharing_per_year_error or 0.0)),
            saving=saving,
            saving_error=error,
            gain=terms.gain_per_year,
            gain_error=terms.gain_per_year_error,
            saving_acting_alone=saving,
            saving_acting_alone_error=error,
            fill_rate=listed.fill_rate,
            wait=listed.wait,
            stock_value=listed.stock_value,
            meets_target=listed.meets_target,
        )
    every = tuple(options.values())
    return replace(catalog, options=every, recommended_option=recommend(every))


def _option(catalog: Catalog, name: str, pick: Pick, target: Target | None) -> Option:
    scenario, rows = catalog._scenario, catalog._rows
    total = total_of(rows, scenario, pick, catalog.model == SIMULATION)
    gain, errors = total.by_party(list(catalog._counts), CHANGES)
    sums = service_by_group(rows, scenario, pick)
    service = None if sums is None else service_of(sums)
    return option_of(
        name,
        cost=total.cost,
        cost_error=total.cost_error,
        saving=total.saving,
        saving_error=total.saving_error,
        gain=gain,
        gain_error=errors,
        fill_rate=service and service.fill_rate,
        wait=service and service.wait,
        stock_value=stock_value(rows, scenario, pick),
        meets_target=target.shortfall(*service) <= 0 if target and service else None,
    )


def _has_levels(catalog: Catalog, pick: Pick) -> bool:
    return sum(bool(each.levels) for _, each in outcomes_of(catalog._rows, pick)) == catalog.solved


def _sampled_play(catalog: Catalog, solver: Solver, picks: dict[str, Pick]) -> SampledPlay:
    counts, rows = catalog._counts.values(), [row for row in catalog._rows if row.solution]
    outcomes = {name: outcomes_of(rows, pick) for name, pick in picks.items()}

    def candidate(number: int, row: PartRow) -> Candidate:
        levels = {name: own[number][1].levels for name, own in outcomes.items()}
        saving = -chain_total(outcomes[names.CONTRACT][number][1].changes, counts)
        levels[sampled_play.BASELINE] = levels[names.TODAY]
        return Candidate(row, levels, row.cost_no_sharing, saving)

    parts = [candidate(*each) for each in enumerate(rows)]
    return SampledPlay(solver.scenario, solver.settings, solver.workers, parts)


def _acting_alone(
    play: SampledPlay, offers: dict[str, Offer], options: dict[str, Option]
) -> dict[str, Option]:
    """The options of these offers, with what each saves once single retailers have chosen."""
    # A run that was asked to be short gets a smaller sample too.
    parts = ACTING_ALONE.parts * min(play.settings.demands / DEFAULT_DEMANDS, 1)
    stage, played = ACTING_ALONE._replace(parts=int(parts)), {}
    for name, plays in zip(offers, play.play(stage, list(offers.values())), strict=True):
        played[name] = with_saving_acting_alone(options[name], plays, play.scenario)
    return played


def _with_tariff(catalog: Catalog, play: SampledPlay) -> Catalog:
    """Search for the best tariff, and add it to the catalogue if it clearly saves money.

    Under each tariff, the distributor keeps the stock that one owner would choose, and retailers
    start from today's stocks.
    """
    scenario, best = catalog._scenario, catalog.optimum_saving_per_year or 0.0
    if best <= TIE * catalog.cost_no_sharing_per_year:
        return replace(catalog, tariffs=())
    offer = Offer(names.CONTRACT, start=names.TODAY)
    search = search_tariff(play, offer, coarse_grid(scenario), STAGES, best)
    (plays,) = play.play(STAGES.judging, [offer._replace(tariff=search.tariff)])
    today = total_of(catalog._rows, scenario, BASELINE, False).values[COSTS, :-1]
    share = price_share_of([row.part for row in catalog._rows if row.solution], scenario)
    agreed = Agreed(best, catalog.optimum_saving_per_year_error or 0.0, today, share)
    contract = contract_from(scenario, search, plays, agreed, names.CONTRACT)
    saves = verdict_on_gain(contract.saving_per_year, contract.saving_per_year_error, 0.0) == HELPED
    if not (saves or scenario.contract):
        return replace(catalog, tariffs=search.tried, _best_tariff=contract)
    warnings = (*catalog.warnings, *contract_warnings(contract))
    return replace(catalog, contract=contract, tariffs=search.tried, warnings=warnings)


def _retailers(scenario: Scenario) -> int:
    return sum(group.count for group in scenario.retailers)
