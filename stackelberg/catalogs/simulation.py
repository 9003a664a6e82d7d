"""A task by simulation: searches on one run for all of its parts, and then a fresh run."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from stackelberg.catalogs.cells import cell_scenario, game_in_cell
from stackelberg.catalogs.parts import Figures, Task, digest_of, part_scenario
from stackelberg.catalogs.pricing import Outcomes, Priceable, solutions_of
from stackelberg.catalogs.rows import PartRow
from stackelberg.catalogs.solutions import NO_SHARING, PartSolution, in_packs, profile_of, refused
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import check_searchable
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.scenario import Scenario
from stackelberg.search.boxes.grid import Grid
from stackelberg.search.many_prices import ManyPrices
from stackelberg_solver.chain import Profile

GROWTH = 4
MOST_ORDERS = 640_000
CELL_GRID = Grid(step=1.5, triggers=2)
_DEMANDS_PER_FIRST_ORDER = 1600
_FEWEST_ORDERS = 500
_PRICE_STEP = 1.15  # parts of a cell whose prices lie within this factor get the same policies


def first_orders(demands: int) -> float:
    """In the run on which a task of level 0 searches the game with sharing."""
    return min(max(demands / _DEMANDS_PER_FIRST_ORDER, _FEWEST_ORDERS), MOST_ORDERS)


def simulated_scenario(scenario: Scenario, task: Task) -> Scenario:
    if task.cell:
        return cell_scenario(scenario, task.cell)
    return part_scenario(scenario, task.parts[0])


def estimator_of(scenario: Scenario, settings: Settings, task: Task) -> Estimator:
    """For the chain that the task simulates, with random numbers of its own.

    Its top effort, and its fresh run, are four times as long as the search with sharing.
    """
    demands = int(first_orders(settings.demands) * GROWTH ** (task.level + 1))
    seed = digest_of(int(settings.seed), task.cell or task.parts[0], task.level) % 2**63
    return Estimator.of(
        simulated_scenario(scenario, task), replace(settings, demands=demands, seed=seed)
    )


def game_of(scenario: Scenario, task: Task, figures: Figures, simulated: Game) -> Game:
    """One part's game on the task's chain. Raises `InputError` if it is past a limit."""
    game = game_in_cell(scenario, figures, simulated) if task.cell else simulated
    check_searchable(game)
    return game


class Searched(NamedTuple):
    """A solved part as its search saw it, for questions that go on from there.

    Attributes:
        simulated: the scenario whose chain was simulated: its cell's, or its own.
        game: on that chain, with sharing, at the part's own prices.
        pack: the part's units in one of that game's packs.
        profiles: in those packs, the outcomes without sharing, with it, and the optimum.
    """

    simulated: Scenario
    game: Game
    pack: int
    profiles: list[Profile]


def searched(scenario: Scenario, row: PartRow) -> Searched:
    assert row.solution
    task = Task((row.figures,), row.cell)
    simulated = simulated_scenario(scenario, task)
    game = game_of(scenario, task, row.figures, Game.of(simulated))
    pack = _pack(task, 0, game)
    profiles = [
        profile_of(replace(game, sharing=n != NO_SHARING), in_packs(each, len(game.groups), pack))
        for n, each in enumerate(row.solution.levels)
    ]
    return Searched(simulated, game, pack, profiles)


def solve_task(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> list[PartSolution]:
    """A solution for each of the task's parts."""
    estimator, refusals, games = estimator_of(scenario, settings, task), {}, {}
    for number, figures in enumerate(task.parts):
        try:
            games[number] = game_of(scenario, task, figures, estimator.game)
        except InputError as error:
            refusals[number] = refused(error)
    if not games:
        return list(refusals.values())
    alike = like_prices({number: task.parts[number] for number in games})
    grid = _grid(task, exhaustive)
    outcomes, seconds = _search(
        estimator, grid, [games[n[len(n) // 2]] for n in alike], task.shares
    )
    parts = {
        number: Priceable(games[number], _pack(task, number, estimator.game), found)
        for numbers, found in zip(alike, outcomes, strict=True)
        for number in numbers
    }
    solved = solutions_of(estimator, list(parts.values()), task.shares, seconds)
    solutions = refusals | dict(zip(parts, solved, strict=True))
    return [solutions[number] for number in range(len(task.parts))]


def today_at(
    scenarios: Sequence[Scenario], settings: Settings, exhaustive: bool, task: Task
) -> tuple[Estimator, list[list[Profile]]]:
    """The equilibrium without sharing, as [scenario, part], for scenarios that differ in prices."""
    estimator, alike = (
        estimator_of(scenarios[0], settings, task),
        like_prices(dict(enumerate(task.parts))),
    )
    search, found = _without_sharing(estimator, _grid(task, exhaustive)), []
    for scenario in scenarios:
        simulated = estimator.game if task.cell else Game.of(simulated_scenario(scenario, task))
        by_part: dict[int, Profile] = {}
        for numbers in alike:
            game = game_of(scenario, task, task.parts[numbers[len(numbers) // 2]], simulated)
            by_part |= dict.fromkeys(
                numbers, search.equilibrium(replace(game, sharing=False)).profile
            )
        found.append([by_part[number] for number in range(len(task.parts))])
    return estimator, found


def like_prices(parts: dict[int, Figures]) -> list[list[int]]:
    """The numbers of a cell's parts, in lists that face about the same prices, the cheapest first.

    What counts is the holding cost of a pack beside the rate of customers, and the waiting cost.
    """
    holding = {n: each.holding * int(each.order_size) / each.customers for n, each in parts.items()}
    steps: dict[Hashable, list[int]] = defaultdict(list)
    for number in sorted(parts, key=holding.__getitem__):
        prices = holding[number], parts[number].waiting
        steps[tuple(each and round(math.log(each, _PRICE_STEP)) for each in prices)].append(number)
    return list(steps.values())


def rough_seconds(estimator: Estimator, task: Task) -> float:
    """For a task that has not been run. `estimator` is that of a typical part."""
    orders = first_orders(estimator.settings.demands) * GROWTH**task.level
    one = 0.01 + 2e-5 * orders * (1 if estimator.evaluator.lanes > 1 else 10)
    return one * max(len(estimator.game.groups) - 1, 1) ** 2 * (3 if task.cell else 1)


def _search(
    estimator: Estimator, grid: Grid, games: Sequence[Game], shares: Sequence[float]
) -> tuple[list[Outcomes], float]:
    """Each game's outcomes, and the estimated time without the other values of R.

    Those values come last, so that they change nothing in the result at the scenario's own.
    """
    before = _without_sharing(estimator, grid)
    after = ManyPrices(estimator, estimator.model.top_effort - 1, grid)
    today = [before.equilibrium(replace(game, sharing=False)) for game in games]
    shared = [after.equilibrium(game) for game in games]
    best = [after.optimum(game) for game in games]
    seconds = before.seconds + after.seconds
    others = [[after.equilibrium(replace(g, retailer_share=r)) for g in games] for r in shares]
    return list(zip(today, shared, best, *others, strict=True)), seconds


def _without_sharing(estimator: Estimator, grid: Grid) -> ManyPrices:
    """Retailers that cannot affect each other have small boxes, so those get a longer run.

    A distributor is often torn between holding all the stock and leaving it to the retailers, and
    that near tie is most of the totals' doubt.
    """
    top, alone = estimator.model.top_effort, replace(estimator.game, sharing=False)
    return ManyPrices(estimator, top if alone.independent else top - 1, grid)


def _grid(task: Task, exhaustive: bool) -> Grid:
    return CELL_GRID if task.cell else Grid(exhaustive=exhaustive)


def _pack(task: Task, number: int, simulated: Game) -> int:
    return int(task.parts[number].order_size) if task.cell else simulated.chain.pack
