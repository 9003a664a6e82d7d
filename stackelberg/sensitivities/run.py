"""`sensitivity`: does the verdict survive wrong inputs?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path

import numpy as np

from stackelberg import budgets
from stackelberg.comparisons.contrast import check_by_simulation, contrast
from stackelberg.comparisons.judgement import Solved
from stackelberg.comparisons.run import solve_all
from stackelberg.deals.allocation import can_simulate_payments
from stackelberg.deals.result import Payments, Split
from stackelberg.deals.rules import SAFEST, SHARING
from stackelberg.deals.run import payments_of, request_of
from stackelberg.deals.safest import unseen_share
from stackelberg.deals.words import rule_left_out
from stackelberg.defaults import DEFAULT_DEMANDS, DEFAULT_DRAWS
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.output.provenance import recorded
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.scenario import Scenario, needs_simulation, require_scenario, tiers
from stackelberg.scenario.ranges import Range, draw_values, ranges_of, scenario_at
from stackelberg.search.default_model import answering_all
from stackelberg.sensitivities import summary, words, workload
from stackelberg.sensitivities.influence import FEWEST_DRAWS
from stackelberg.sensitivities.result import Sensitivity, UncertainInput
from stackelberg.sensitivities.thresholds import EXACT, SIMULATED, Scan, sides_of, threshold_on
from stackelberg.sensitivities.trials import Setup, Trial, foreseen_by, trial_of
from stackelberg.studies.runner import Instance, Runner
from stackelberg.system.files import check_output

MAX_DRAWS = 16_384


@recorded("sensitivity")
def sensitivity(
    scenario: Scenario,
    *,
    draws: int = DEFAULT_DRAWS,
    out: str | Path | None = None,
    check: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    rule: str | None = None,
    weights: Mapping[str, float] | None = None,
) -> Sensitivity:
    """How often sharing hurts each party, and the deal hurts nobody, when inputs are uncertain.

    Each field of `[uncertain]` is drawn uniformly from its range, and both games are solved again.
    With no such table, each demand, each waiting cost and the supply time vary by 20% either way.

    Args:
        scenario: the chain, its prices and their ranges.
        draws: how many sets of values to try. A power of two covers the ranges most evenly.
        out: a CSV or XLSX file to receive a row for each draw.
        check: False gives the refined formula's quick answer. With a formula named, whether
            simulation checks its verdict at the scenario's own figures.
        model: "refined", "paper" or "simulation". By default simulation, unless the game is too
            big for it.
        demands: the length of a simulation's final run. A draw's is usually far shorter.
        seed: one seed gives one set of draws, and one result.
        jobs: the cores to use; all by default. It never changes a result.
        scheduler: the address of a Dask scheduler on which to run the draws.
        rule, weights: the deal to judge, as `payments` takes them. By default the recommended one.

    Returns:
        A `Sensitivity`.

    Example:
        >>> import stackelberg
        >>> found = stackelberg.sensitivity(stackelberg.example(), draws=32, check=False)
        >>> found.parties[0].name, 0.7 < found.parties[0].hurt_share < 0.95
        ('distributor', True)
    """
    require_scenario(scenario)
    asked, request = Settings(FORMULA, demands, seed, jobs), request_of(scenario, rule, weights)
    if out is not None:
        check_output(Path(out), TABLE_SUFFIXES)
    implied = imply_waiting_cost(scenario, asked, model, check)
    scenario = implied.scenario
    ranges, cases = _drawn(scenario, draws, seed)
    deciding = [scenario, *(case.scenario for case in cases if needs_simulation(case.scenario))]
    settings, too_big = answering_all(deciding, model, check, asked, partial(_can_simulate, cases))
    each = workload.check_workload(cases, settings, math.inf if scheduler else budgets.DRAWS)
    workload.announce(len(cases), each, settings)

    solved, best = solve_all(Estimator.of(scenario, settings), implied.target)
    notes = [words.TOO_BIG] * too_big
    if check and not solved.sharing.model.sampled:
        notes += words.check_warnings(check_by_simulation(solved, contrast(solved)))
    try:
        deal = payments_of(solved, best, False, request=request)
    except LimitError:
        if rule is not None:
            raise
        deal = None
    if deal and request.rule and request.rule != (deal.chosen.deal, deal.chosen.rule):
        notes.append(rule_left_out(request.rule[1], getattr(deal, request.rule[0])))
    found = _sensitivity(solved, deal, ranges, cases, each, True, scheduler)
    found = replace(found, warnings=(*notes, *found.warnings))
    if out is not None:
        write_table(Path(out), found._records())
    if implied.target:
        return implied.told_in(found, contrast(solved).sharing, remark=words.COST_IS_HELD)
    return found


def sensitivity_of(
    solved: Solved, deal: Payments | None, draws: int, most_seconds: float
) -> Sensitivity:
    """On both games and the payments at hand, by their model: no longer runs, and no thresholds.

    Raises `LimitError` before any work if the draws would take over `most_seconds` on one core.
    """
    estimator = solved.sharing
    ranges, cases = _drawn(estimator.game.scenario, draws, estimator.settings.seed)
    for case in () if estimator.model.sampled else cases:
        if field := needs_simulation(case.scenario):
            raise LimitError(words.RANGE_NEEDS_SIMULATION.format(field))
    each = workload.seconds_each(cases, estimator.settings)
    if each * draws > most_seconds:
        raise LimitError(words.estimate(draws, each, estimator.model.name))
    return _sensitivity(solved, deal, ranges, cases, each, False, None)


def _drawn(scenario: Scenario, draws: int, seed: int) -> tuple[list[Range], list[Instance]]:
    if isinstance(draws, bool) or not isinstance(draws, Integral) or draws < 1:
        raise InputError(f"draws must be a whole number, 1 or more; got {draws}", field="draws")
    if draws > MAX_DRAWS:
        raise LimitError(f"draws: {draws:,} is above the limit of {MAX_DRAWS:,}", field="draws")
    ranges = ranges_of(scenario)
    return ranges, workload.cases_of(scenario, draw_values(ranges, int(draws), int(seed)))


def _can_simulate(cases: Sequence[Instance], estimator: Estimator) -> bool:
    """At the usual run length and number of draws, so that neither option changes the model."""
    try:
        each = workload.seconds_each(
            cases[:1], replace(estimator.settings, demands=DEFAULT_DEMANDS)
        )
    except LimitError:
        return False
    return each * DEFAULT_DRAWS <= budgets.DRAWS and can_simulate_payments(estimator)


def _sensitivity(
    solved: Solved,
    deal: Payments | None,
    ranges: Sequence[Range],
    cases: Sequence[Instance],
    each: float,
    thorough: bool,
    scheduler: str | None,
) -> Sensitivity:
    estimator, contract = solved.sharing, deal.contract if deal else None
    game = estimator.game
    scenario, names = game.scenario, list(game.parties)
    split = _sharing_split(deal)
    setup = Setup(scenario, contract, foreseen_by(solved), sharing_split=split)
    runner = Runner(estimator.settings, scheduler, in_processes=thorough)
    as_written, trials = trial_of(solved), workload.try_all(runner, setup, cases, each)
    if thorough:
        trials = workload.retry_close_calls(runner, setup, cases, trials, each)
    written = summary.row_of(names, {}, as_written)
    rows = [summary.row_of(names, c.values, t) for c, t in zip(cases, trials, strict=True)]
    parties = tuple(summary.party_spreads(game.parties, written, rows))
    focus = summary.most_in_doubt(parties)
    inputs = summary.ranked_inputs(ranges, rows, focus)
    if thorough:
        affordable = max(budgets.THRESHOLDS / each, len(cases))
        inputs = list(_with_thresholds(setup, as_written, ranges, inputs, affordable, each, runner))
    holds = [(row.payments_hold, row.payments_undecided) for row in rows]
    warnings = [
        *words.range_warnings(ranges),
        *words.search_warnings(
            len(cases),
            least_regret=sum(trial.least_regret for trial in trials),
            unproven=sum(not trial.exhaustive for trial in trials),
            reordered=sum(tiers(case.scenario) != tiers(scenario) for case in cases),
        ),
        *(() if split and contract else words.deal_warnings(contract)),
        *words.threshold_warnings(
            thorough * sum(not (i.searched or i.value is None) for i in inputs)
        ),
    ]
    held = summary.share_of(so for so, _ in holds) if contract else None
    return Sensitivity(
        model=estimator.model.name,
        time_unit=scenario.time_unit,
        draws=len(rows),
        default_ranges=not scenario.uncertain,
        hurt=written.hurt,
        undecided=written.undecided,
        same_verdict=summary.share_of(row.hurt == written.hurt for row in rows),
        undecided_share=summary.share_of(row.undecided for row in rows),
        parties=parties,
        focus=focus,
        inputs=tuple(inputs),
        payments_hold=held,
        payments_hold_range=summary.share_range(holds) if contract else None,
        rows=tuple(rows),
        warnings=tuple(warnings),
        rule=deal.chosen if deal and contract else None,
        safest_hold=held
        if deal and deal.chosen.rule == SAFEST
        else _safest(estimator, deal, trials),
        _asked=bool(deal and deal.chosen != deal.recommended),
        stated_today=scenario.today is not None,
    )


def _sharing_split(deal: Payments | None) -> Split | None:
    """The sharing deal's lump sums, if it was asked for. Otherwise the contract is judged."""
    if deal is None or deal.chosen.deal != SHARING or deal.chosen == deal.recommended:
        return None
    return deal.sharing.rules[deal.chosen.rule]


def _safest(estimator: Estimator, deal: Payments | None, trials: Sequence[Trial]) -> float | None:
    """The draws at hand stand in for those of the rule, so that this costs no simulation."""
    if not (deal and deal.contract and deal.coordination.surplus > 0):
        return None
    if len(trials) < FEWEST_DRAWS:
        return None
    sizes = list(estimator.game.parties.values())
    shortfalls = [trial.shortfalls for trial in trials]
    return unseen_share(deal.coordination.surplus, np.array(sizes), np.array(shortfalls))


def _with_thresholds(
    setup: Setup,
    written: Trial,
    ranges: Sequence[Range],
    inputs: Sequence[UncertainInput],
    trials: float,
    each: float,
    runner: Runner,
) -> Iterator[UncertainInput]:
    """The most influential inputs are searched, as far as this many trials go."""
    fineness = SIMULATED if runner.settings.model == "simulation" else EXACT
    by_name = {own.name: own for own in ranges if own.value is not None}
    most = int(trials / 2 / fineness.usual_trials)
    names = [own.name for own in inputs if own.name in by_name][:most]
    sides = [side for name in names for side in sides_of(by_name[name])]
    thresholds = runner.solve_all(
        partial(threshold_on, written, fineness, setup),
        [
            Scan(side, scenario_at(setup.scenario, {side.range.name: side.ends[1]}))
            for side in sides
        ],
        each * fineness.usual_trials,
        "Finding where the verdict changes",
    )
    by_side = {(s.range.name, s.upward): t for s, t in zip(sides, thresholds, strict=True)}
    for own in inputs:
        below, above = (by_side.get((own.name, upward)) for upward in (False, True))
        yield replace(own, searched=own.name in names, below=below, above=above)
