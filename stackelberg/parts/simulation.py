"""Solving a task by simulation: one run for the searches of all its parts, and then a fresh one."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from stackelberg import budgets
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import check_searchable
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.parts.bootstrap import Outcomes, solution_of
from stackelberg.parts.figures import Figures, Task
from stackelberg.parts.fresh_run import FreshRun
from stackelberg.parts.part_game import PartGame
from stackelberg.parts.skips import Unsolvable, refused
from stackelberg.parts.solutions import PartSolution
from stackelberg.scenario import Scenario
from stackelberg.search.many_prices import Grid, ManyPrices
from stackelberg_solver.chain import FINAL, Floats, Profile

GROWTH = 4
"""Each level of a task simulates this many times as long as the one before."""
MOST_ORDERS = 640_000
_DEMANDS_PER_FIRST_ORDER = 1600
_FEWEST_ORDERS = 500
_SHARED_GRID = Grid(step=1.5, triggers=2)
_OWN_GRID = Grid(step=1.2)  # It has every stock up to ten packs. A long tail can call for hundreds.
_PRICE_STEP = 1.15  # Parts of a shared cell whose prices lie within this factor get one policy.


def first_orders(demands: int) -> float:
    """The orders in the run on which a task of level 0 searches the game with sharing."""
    return min(max(demands / _DEMANDS_PER_FIRST_ORDER, _FEWEST_ORDERS), MOST_ORDERS)


def estimator_of(part: PartGame, settings: Settings, level: int) -> Estimator:
    """An estimator with random numbers of the part's own, or of its shared cell's.

    Its top effort and its fresh run are four times as long as the search with sharing.
    """
    demands = int(first_orders(settings.demands) * GROWTH ** (level + 1))
    seed = part.seed(int(settings.seed), level)
    return part.estimator(replace(settings, demands=demands, seed=seed))


def solve_task(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> list[PartSolution | Unsolvable]:
    """The solution of each of the task's parts, or the reason why it has none."""
    parts, answers = {}, dict[int, PartSolution | Unsolvable]()
    for number, figures in enumerate(task.parts):
        try:
            part = PartGame(scenario, figures, task.cell)
            check_searchable(part.game)
            parts[number] = part
        except InputError as error:
            answers[number] = refused(error)
    if parts:
        estimator = estimator_of(next(iter(parts.values())), settings, task.level)
        alike = _like_prices({number: part.figures for number, part in parts.items()})
        games = [parts[numbers[len(numbers) // 2]].game for numbers in alike]
        outcomes, seconds = _search(estimator, _grid(task, exhaustive), games, task.shares)
        fresh = FreshRun(estimator.evaluator, (p for own in outcomes for p in own.profiles))
        main = {each.profile for own in outcomes for each in (own.alone, own.sharing, own.optimum)}
        seconds = (seconds + estimator.batch_seconds(list(main), FINAL)) / len(parts)
        for numbers, own in zip(alike, outcomes, strict=True):
            for number in numbers:
                solution = solution_of(parts[number], own, fresh, estimator.settings.demands)
                answers[number] = solution._replace(seconds=seconds + budgets.PER_PART)
    return [answers[number] for number in range(len(task.parts))]


def service_without_sharing(
    scenarios: Sequence[Scenario], settings: Settings, exhaustive: bool, task: Task
) -> Floats:
    """The service in the equilibrium without sharing, for scenarios that differ only in prices.

    The axes are [scenario, part, group, fill rate or wait].
    """
    estimator = estimator_of(PartGame(scenarios[0], task.parts[0], task.cell), settings, task.level)
    search = _without_sharing(estimator, _grid(task, exhaustive))
    alike, profiles = _like_prices(dict(enumerate(task.parts))), dict[tuple[int, int], Profile]()
    for place, scenario in enumerate(scenarios):
        for numbers in alike:
            game = PartGame(scenario, task.parts[numbers[len(numbers) // 2]], task.cell).game
            check_searchable(game)
            profile = search.equilibrium(replace(game, sharing=False)).profile
            profiles |= {(place, number): profile for number in numbers}
    in_order = [profiles[key] for key in sorted(profiles)]
    service = FreshRun(estimator.evaluator, in_order).service(in_order)
    return service.reshape(len(scenarios), len(task.parts), *service.shape[1:])


def rough_seconds(estimator: Estimator, task: Task) -> float:
    """The time of a task that has not been run. `estimator` is that of a typical part."""
    orders = first_orders(estimator.settings.demands) * GROWTH**task.level
    one = 0.01 + 2e-5 * orders * (1 if estimator.evaluator.lanes > 1 else 10)
    return one * max(len(estimator.game.groups) - 1, 1) ** 2 * (3 if task.cell else 1)


def _like_prices(parts: dict[int, Figures]) -> list[list[int]]:
    """Group a task's parts by their prices, so that one search can serve each group.

    What counts is the holding cost of a pack beside the rate of customers, and the waiting cost.
    Steps are counted from the lowest figures, so that they do not depend on the units.
    """
    holding = {n: each.holding * int(each.order_size) / each.customers for n, each in parts.items()}
    least_holding = min(holding.values())
    least_waiting = min((each.waiting for each in parts.values() if each.waiting), default=1.0)
    steps: dict[Hashable, list[int]] = defaultdict(list)
    for number in sorted(parts, key=lambda n: (holding[n], parts[n].waiting or 0)):
        waiting = parts[number].waiting
        ratios = holding[number] / least_holding, waiting and waiting / least_waiting
        steps[tuple(r and 1 + round(math.log(r, _PRICE_STEP)) for r in ratios)].append(number)
    return list(steps.values())


def _search(
    estimator: Estimator, grid: Grid, games: Sequence[Game], shares: Sequence[float]
) -> tuple[list[Outcomes], float]:
    """Each game's outcomes, and the estimated time without the other values of R.

    Those values come last, so that they change nothing in the result at the scenario's own.
    """
    before = _without_sharing(estimator, grid)
    after = ManyPrices(estimator, estimator.model.top_effort - 1, grid)
    alone = [before.equilibrium(replace(game, sharing=False)) for game in games]
    shared = [after.equilibrium(game) for game in games]
    best = [after.optimum(game) for game in games]
    seconds = before.seconds + after.seconds
    others = {r: [after.equilibrium(replace(g, retailer_share=r)) for g in games] for r in shares}
    outcomes = [
        Outcomes.of(game, alone[n], shared[n], best[n], {r: own[n] for r, own in others.items()})
        for n, game in enumerate(games)
    ]
    return outcomes, seconds


def _without_sharing(estimator: Estimator, grid: Grid) -> ManyPrices:
    """The search without sharing. Where its boxes are small, it gets a longer run.

    A distributor is often torn between holding all the stock and leaving it to the retailers, and
    that near tie is most of the doubt in the totals.
    """
    top, alone = estimator.model.top_effort, replace(estimator.game, sharing=False)
    return ManyPrices(estimator, top if alone.independent else top - 1, grid)


def _grid(task: Task, exhaustive: bool) -> Grid:
    if task.is_shared:
        return _SHARED_GRID
    return _OWN_GRID if task.cell and not exhaustive else Grid(exhaustive=exhaustive)
