"""From the outcomes that a search found to each part's solution, at the part's own prices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.catalogs.margins import Samples, correlations
from stackelberg.catalogs.solutions import (
    EXHAUSTIVE,
    NO_SHARING,
    OPTIMUM,
    SHARING,
    SHORTCUT,
    UNSTABLE,
    Change,
    PartSolution,
    levels_of,
    policy_texts,
)
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.verdict import verdict_of
from stackelberg.game.costs import BASE, SLOPE, TIE
from stackelberg.game.game import Game
from stackelberg.search.boxes.box_search import Bootstrapped as Found
from stackelberg_solver.chain import FINAL, Batch, Floats, Profile

Outcomes = Sequence[Found]
"""Without sharing, with it, the optimum, and then with sharing at each other value of R."""

_NOISE_OF_AN_ORDER = 5.0  # a typical standard deviation, in units of the chain's cost


class Priceable(NamedTuple):
    """A part's game, the units in its pack, and the outcomes that were found for it."""

    game: Game
    pack: int
    outcomes: Outcomes


def solutions_of(
    estimator: Estimator, parts: Sequence[Priceable], shares: Sequence[float], seconds: float
) -> list[PartSolution]:
    """The outcomes get a fresh run, so that their luck in the search does not flatter them."""
    profiles = list(dict.fromkeys(found.profile for part in parts for found in _tried(part)))
    samples = estimator.evaluator.evaluate(Batch.of(profiles), FINAL).performance.samples
    assert samples is not None
    fresh = dict(zip(profiles, samples, strict=True))
    solutions, variances, total = [], [], Samples(np.zeros(1), np.zeros(1))
    for part in parts:
        outcomes, figures = _figures(part, fresh, shares)
        variances.append(figures.variances)
        solutions.append(_solution(part._replace(outcomes=outcomes), figures, variances[-1]))
        total = Samples(total.batches + figures.batches, total.shifts + figures.shifts)

    together = correlations(np.array(variances), total.variances).tolist()
    main = list({found.profile for part in parts for found in part.outcomes[: OPTIMUM + 1]})
    seconds += estimator.batch_seconds(main, FINAL) + budgets.PER_PART * len(parts)
    doubt = _doubt(parts, estimator.settings.demands)
    return [
        _with_correlations(each, together)._replace(
            doubt=doubt / len(parts), seconds=seconds / len(parts)
        )
        for each in solutions
    ]


def _tried(part: Priceable) -> list[Found]:
    """The outcomes, and last today's policies with sharing, which one owner could choose too."""
    today = part.outcomes[NO_SHARING]
    cohorts = tuple(part.game.cohort(each.group, each.policy) for each in today.profile.cohorts)
    return [*part.outcomes, today._replace(profile=Profile(today.profile.depot, cohorts))]


def _figures(
    part: Priceable, fresh: dict[Profile, Floats], shares: Sequence[float]
) -> tuple[Outcomes, Samples]:
    """[outcome, figure, sample], with the figures of `Change`. Today is a change from nothing."""
    game, outcomes = part.game, _tried(part)
    rs = np.array([game.retailer_share] * (OPTIMUM + 1) + [*shares, game.retailer_share])
    profiles, counts = [found.profile for found in outcomes], np.array([*game.parties.values()])
    batches = _costs(game, Batch.of(profiles), np.array([fresh[each] for each in profiles]), rs)
    on_the_run = _trial_costs(game, outcomes, rs)
    shifts = on_the_run[..., 1:] - on_the_run[..., :1]
    totals = counts @ batches.mean(axis=2).T
    # The longer run may show that a profile which the search passed over is the cheaper one.
    best = min((OPTIMUM, SHARING, -1), key=totals.__getitem__)
    order = [NO_SHARING, SHARING, best, *range(OPTIMUM + 1, len(outcomes) - 1)]

    def against_today(costs: Floats) -> Floats:
        changes = costs - costs[NO_SHARING]
        changes[NO_SHARING] = costs[NO_SHARING]
        return np.concatenate([changes, (counts @ changes)[:, None], costs], axis=1)

    figures = Samples(against_today(batches[order]), against_today(shifts[order]))
    return [outcomes[n] for n in order], figures


def _costs(game: Game, batch: Batch, measures: Floats, rs: Floats) -> Floats:
    """[profile, party, sample], with an R for each profile, and only the parties that there are."""
    lines = game.costs.lines(batch, measures)[:, 0 if game.has_distributor else 1 :]
    return lines[:, :, BASE] + rs[:, None, None] * lines[:, :, SLOPE]


def _trial_costs(game: Game, outcomes: Outcomes, rs: Floats) -> Floats:
    """[outcome, party, trial]: where each trial ends, costed on the search's run as it is."""
    ends = Batch(*map(np.concatenate, zip(*(found.ends for found in outcomes), strict=True)))
    measures = np.concatenate([found.measures for found in outcomes])
    costs = _costs(game, ends, measures, np.repeat(rs, len(measures) // len(outcomes)))
    return costs.reshape(len(outcomes), -1, costs.shape[1]).swapaxes(1, 2)


def _solution(part: Priceable, figures: Samples, variances: Floats) -> PartSolution:
    game, outcomes, parties = part.game, part.outcomes, len(part.game.parties)
    means, biases = figures.batches[:, :parties].mean(axis=2), figures.shifts.mean(axis=2)
    means[np.abs(means) <= TIE * np.abs(means[NO_SHARING])] = 0.0
    today, shared, best, *others = (
        Change(
            changes=means[n].tolist(),
            variances=variances[n].tolist(),
            biases=biases[n].tolist(),
            stable=found.stable and outcomes[NO_SHARING].stable,
        )
        for n, found in enumerate(outcomes)
    )
    lows, highs = Samples(*(each[SHARING, :parties] for each in figures)).bounds()
    chain = replace(game.chain, pack=part.pack, fixed_depot=game.scenario.distributor.stock)
    in_units, main = replace(game, chain=chain), [each.profile for each in outcomes[: OPTIMUM + 1]]
    texts = [policy_texts(in_units, profile) for profile in main]
    exhaustive = outcomes[NO_SHARING].exhaustive and outcomes[SHARING].exhaustive
    return PartSolution(
        policies_no_sharing=texts[NO_SHARING],
        policies_sharing=texts[SHARING],
        policies_optimum=texts[OPTIMUM],
        costs_no_sharing=today.changes,
        changes=shared.changes,
        verdicts=list(map(verdict_of, lows, highs, today.changes)),
        search=(EXHAUSTIVE if exhaustive else SHORTCUT) if shared.stable else UNSTABLE,
        levels=[levels_of(chain, profile) for profile in main],
        by_share=[shared, *others],
        today=today,
        optimum=best,
    )


def _with_correlations(solution: PartSolution, by_outcome: list[list[float]]) -> PartSolution:
    assert solution.today and solution.optimum
    changes = solution.today, solution.by_share[0], solution.optimum, *solution.by_share[1:]
    today, shared, best, *others = (
        change._replace(correlations=own) for change, own in zip(changes, by_outcome, strict=True)
    )
    return solution._replace(today=today, by_share=[shared, *others], optimum=best)


def _doubt(parts: Sequence[Priceable], orders: int) -> float:
    """From the search alone: to redo the tasks with an unlucky fresh run would bias the totals."""
    rs, counts = np.full(2, parts[0].game.retailer_share), [*parts[0].game.parties.values()]
    costs = sum(_trial_costs(part.game, part.outcomes[: SHARING + 1], rs) for part in parts)
    before, after = np.array(counts)[:, None] * costs
    ties = (after - before).var(axis=1).sum() + (after - before).sum(axis=0).var()
    cost = np.maximum(before[:, 0], after[:, 0]).sum()
    return float(ties + 4 * (_NOISE_OF_AN_ORDER * cost) ** 2 / orders)
