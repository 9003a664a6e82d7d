"""The holding subsidies that bring the equilibrium closest to the centralized optimum.

The chain's cost is a step function of the subsidies, so they are searched on a grid: one share of
holding cost for all, then one per group, then finer steps around the best.
"""

from collections.abc import Iterator
from itertools import product

from stackelberg.errors import LimitError
from stackelberg.game.contest import TIE
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.scenario import tiers
from stackelberg.system import progress
from stackelberg_solver.chain import Profile

Shares = tuple[float, ...]

_SECONDS = 90.0
_SIMULATED_SECONDS = 1.0
_LEVELS = [level / 10 for level in range(10)]
_HIGHEST = 0.975


def subsidized(game: Game, subsidies: dict[str, float]) -> Game:
    return game.twin(True, game.scenario.replace({"game.holding_subsidy": subsidies}))


def best_subsidies(
    game: Game, optimum: float, target: Profile, wanted: bool
) -> tuple[dict[str, float], int]:
    """The subsidy per unit of stock level for each group, and how many offers were tried.

    None are if the search is not `wanted` or would take minutes.
    `target` is the optimum's profile.
    """
    names = [group.name for group in game.scenario.retailers]
    holding = (game.prices.holding / game.chain.pack).tolist()

    def offer(shares: Shares) -> dict[str, float]:
        return {n: float(f"{s * h:.12g}") for n, s, h in zip(names, shares, holding, strict=True)}

    costs: dict[Shares, float] = {}
    best: Shares = tuple((game.prices.subsidy / game.prices.holding).tolist())
    left, plan = _SIMULATED_SECONDS if game.model.sampled else _SECONDS, Search(game).plan
    quick = all(plan.most_profiles) and plan.seconds < _SECONDS / 5
    if not (wanted and game.has_distributor and quick):
        return offer(best), 0
    with progress.stage("Searching holding subsidies") as advance:
        for stage in (_uniform, _coarse, _finer, _finer):
            for shares in stage(game, best):
                if shares in costs:
                    continue
                trial = subsidized(game, offer(shares))
                trial.last_effort = min(game.rough_effort, 2)
                try:
                    search = Search(trial)
                except LimitError:
                    continue
                seconds = search.plan.seconds + 10 * trial.seconds(1, trial.last_effort)
                if costs and (seconds > left or not all(search.plan.most_profiles)):
                    continue
                left -= seconds
                solution = search.solve()
                (leaf,) = trial.measure([solution.leaf.profile], trial.last_effort)
                cost = float(leaf.chain_samples().mean())
                costs[shares] = float("inf") if solution.notes.unstable else cost
                best = shares if costs[shares] < costs.get(best, cost) * (1 - TIE) else best
                advance(1)
                reached = best == shares and leaf.profile == target
                if reached if game.model.sampled else costs[best] <= optimum * (1 + TIE):
                    return offer(best), len(costs)
    return offer(best), len(costs)


def _uniform(game: Game, best: Shares) -> Iterator[Shares]:
    # At 1 - R a retailer bears the same share of its holding cost as of its service cost.
    aligned = min(round(1 - game.share, 6), _HIGHEST)
    return iter([best, *((level,) * len(best) for level in [0.0, aligned, *_LEVELS])])


def _coarse(game: Game, best: Shares) -> Iterator[Shares]:
    blocks = [[group] for group in range(len(best))] if len(best) <= 2 else tiers(game.scenario)
    if len(blocks) <= 2:
        for levels in sorted(product(_LEVELS, repeat=len(blocks)), key=sum):
            share = {g: level for block, level in zip(blocks, levels, strict=True) for g in block}
            yield tuple(share[group] for group in range(len(best)))
    yield from _one_at_a_time(best, [_LEVELS] * len(best))


def _finer(game: Game, best: Shares) -> Iterator[Shares]:
    steps = (-0.2, -0.1, -0.075, -0.05, -0.025, 0.025, 0.05, 0.075, 0.1, 0.2)
    return _one_at_a_time(best, [[round(share + step, 6) for step in steps] for share in best])


def _one_at_a_time(best: Shares, levels: list[list[float]]) -> Iterator[Shares]:
    for group, own in enumerate(levels):
        yield from ((*best[:group], x, *best[group + 1 :]) for x in own if 0 <= x <= _HIGHEST)
