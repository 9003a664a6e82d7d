"""`evaluate`, `optimize` and `solve`: one outcome each."""

from collections.abc import Mapping, Sequence
from numbers import Integral

from stackelberg import progress
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.game.contest import TIE, Notes
from stackelberg.game.game import Game
from stackelberg.game.optimum import whole_chain
from stackelberg.game.search import Search
from stackelberg.game.settings import MAX_PIPELINE, Settings, check_pipeline
from stackelberg.outcomes.measurement import describe, describe_solution
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import NEVER, Policy, Profile

MAX_STOCK = 1_000_000


def evaluate(
    scenario: Scenario,
    *,
    depot: int,
    policies: Mapping[str, tuple[int, int | None]],
    sharing: bool = True,
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Outcome:
    """What given policies cost.

    `depot` is the distributor's stock level. `policies` maps each group's name to its stock level
    and trigger; a trigger of None means never.
    """
    game = Game(scenario, Settings(model, demands, seed, jobs), sharing)
    check_pipeline(game.chain, MAX_PIPELINE)
    with progress.stage(f"Evaluating ({model})"):
        return describe(game, _profile(game, depot, policies), "given")


def optimize(
    scenario: Scenario,
    *,
    sharing: bool = True,
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Outcome:
    """The centralized optimum: the least cost of the chain, with one policy per group."""
    return centralized([Game(scenario, Settings(model, demands, seed, jobs), sharing)])[1]


def solve(
    scenario: Scenario,
    *,
    sharing: bool = True,
    play: str = "bloc",
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Outcome:
    """The Stackelberg equilibrium: the distributor moves, then each tier of retailers.

    In "bloc" play a group picks one policy together; in "individual" play each retailer picks.
    """
    game = Game(scenario, Settings(model, demands, seed, jobs, play), sharing)
    solution = Search(game).solve()
    with progress.stage("Measuring the outcome"):
        return describe_solution(game, solution)


def centralized(games: Sequence[Game], hints: Sequence[Profile] = ()) -> tuple[Profile, Outcome]:
    """The best of the games' optima, since one owner need not share. Ties go to the first."""
    with progress.stage(f"Finding the centralized optimum ({games[0].model.name})") as advance:
        found = []
        for game in games:
            game.advance, search = advance, whole_chain(game)
            profile, exhaustive = search.solve(hints)
            found.append((search.cost(profile, game.rough_effort), game, profile, exhaustive))
        least = min(cost for cost, *_ in found)
        _, game, profile, _ = next(each for each in found if each[0] <= least * (1 + TIE))
        notes = Notes(exhaustive=all(exhaustive for *_, exhaustive in found))
        return profile, describe(game, profile, "centralized", notes)


def _profile(game: Game, depot: int, policies: Mapping[str, tuple[int, int | None]]) -> Profile:
    names = [group.name for group in game.scenario.retailers]
    for name in policies:
        if name not in names:
            raise InputError(f"policy: no group '{name}'; {suggestion(str(name), names)}")
    cohorts = []
    for group, name in enumerate(names):
        if name not in policies:
            raise InputError(f"policy: none given for '{name}'; add one, such as {name}=1,-1")
        try:
            stock, trigger = policies[name]
        except (TypeError, ValueError):
            raise InputError(f"policy of {name} must be a stock level and a trigger") from None
        stock = _stock(f"the stock of {name}", stock)
        if trigger is not None and not isinstance(trigger, Integral):
            raise InputError(f"the trigger of {name} must be a whole number, or None for never")
        lowest = NEVER if trigger is None else max(int(trigger), NEVER)
        cohorts.append(game.cohort(group, Policy(stock, min(lowest, stock - 1))))
    return Profile(_stock("depot", depot), tuple(cohorts))


def _stock(field: str, value: int) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise InputError(f"{field} must be a whole number, 0 or more; got {value}")
    if value > MAX_STOCK:
        raise LimitError(f"{field} ({value:,}) is above the limit of {MAX_STOCK:,}")
    return int(value)
