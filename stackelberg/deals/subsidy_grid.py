"""The holding subsidies that bring the equilibrium closest to the centralized optimum.

The chain's cost is a step function of the subsidies, so they are searched on a grid: one share of
holding cost for all, then one per group, then finer steps around the best.
"""

from collections.abc import Iterator
from itertools import product

from stackelberg import budgets
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.scenario import tiers
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import plan_for
from stackelberg.system import progress
from stackelberg_solver.chain import Profile

Shares = tuple[float, ...]

_LEVELS = [level / 10 for level in range(10)]
_HIGHEST = 0.975


def subsidized(estimator: Estimator, subsidies: dict[str, float]) -> Estimator:
    """There are many offers to try, so a simulation's runs are short."""
    scenario, effort = estimator.game.scenario, min(estimator.precision.side, 2)
    offered = estimator.with_prices(scenario.replace({"game.holding_subsidy": subsidies}))
    return offered.with_precision(last=effort, side=effort)


def can_search(estimator: Estimator) -> bool:
    """False if nobody is there to pay subsidies, or if a few offers would take minutes."""
    plan = plan_for(estimator)
    quick = plan.enumerates and plan.seconds < budgets.SUBSIDY_SEARCH / 5
    return quick and estimator.game.has_distributor


def best_subsidies(
    estimator: Estimator, optimum: float, target: Profile
) -> tuple[dict[str, float], int]:
    """The subsidy per unit of stock level for each group, and how many offers were tried.

    `target` is the optimum's profile.
    """
    game = estimator.game
    names = [group.name for group in game.scenario.retailers]
    holding = (game.costs.holding / game.chain.pack).tolist()

    def offer(shares: Shares) -> dict[str, float]:
        return {n: float(f"{s * h:.12g}") for n, s, h in zip(names, shares, holding, strict=True)}

    costs: dict[Shares, float] = {}
    best: Shares = tuple((game.costs.subsidy / game.costs.holding).tolist())
    left = budgets.SIMULATED_SUBSIDY_SEARCH if estimator.model.sampled else budgets.SUBSIDY_SEARCH
    if not can_search(estimator):
        return offer(best), 0
    with progress.stage("Searching holding subsidies") as advance:
        for stage in (_uniform, _coarse, _finer, _finer):
            for shares in stage(estimator, best):
                if shares in costs:
                    continue
                trial = subsidized(estimator, offer(shares))
                try:
                    plan = plan_for(trial)
                except LimitError:
                    continue
                seconds = plan.seconds + 10 * trial.seconds(1, trial.precision.last)
                if costs and (seconds > left or not plan.enumerates):
                    continue
                left -= seconds
                solution = equilibrium(trial, plan)
                (estimate,) = trial.measure([solution.profile], trial.precision.last)
                cost = float(estimate.chain_samples().mean())
                costs[shares] = float("inf") if solution.notes.unstable else cost
                best = shares if costs[shares] < costs.get(best, cost) * (1 - TIE) else best
                advance(1)
                reached = best == shares and estimate.profile == target
                if reached if estimator.model.sampled else costs[best] <= optimum * (1 + TIE):
                    return offer(best), len(costs)
    return offer(best), len(costs)


def _uniform(estimator: Estimator, best: Shares) -> Iterator[Shares]:
    # At 1 - R a retailer bears the same share of its holding cost as of its service cost.
    aligned = min(round(1 - estimator.game.retailer_share, 6), _HIGHEST)
    return iter([best, *((level,) * len(best) for level in [0.0, aligned, *_LEVELS])])


def _coarse(estimator: Estimator, best: Shares) -> Iterator[Shares]:
    """Every pair of levels, for two groups or two tiers; and then one group at a time."""
    game = estimator.game
    blocks = [[group] for group in game.groups] if len(best) <= 2 else tiers(game.scenario)
    if len(blocks) <= 2:
        for levels in sorted(product(_LEVELS, repeat=len(blocks)), key=sum):
            share = {g: level for block, level in zip(blocks, levels, strict=True) for g in block}
            yield tuple(share[group] for group in range(len(best)))
    yield from _one_at_a_time(best, [_LEVELS] * len(best))


def _finer(estimator: Estimator, best: Shares) -> Iterator[Shares]:
    steps = (-0.2, -0.1, -0.075, -0.05, -0.025, 0.025, 0.05, 0.075, 0.1, 0.2)
    return _one_at_a_time(best, [[round(share + step, 6) for step in steps] for share in best])


def _one_at_a_time(best: Shares, levels: list[list[float]]) -> Iterator[Shares]:
    for group, own in enumerate(levels):
        yield from ((*best[:group], x, *best[group + 1 :]) for x in own if 0 <= x <= _HIGHEST)
