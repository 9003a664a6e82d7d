"""Which moves each party has in a payoff table: those that the user lists, or a default box."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple

from stackelberg import budgets
from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.game import Game
from stackelberg.scenario import DISTRIBUTOR
from stackelberg.scenario import tables as fields
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.optimum import optimum
from stackelberg.search.plan import newsvendor
from stackelberg_solver.chain import NEVER, Policy

MAX_PROFILES = 50_000
MAX_PROFILES_TIMES_GROUPS = 200_000
"""Every batch of every profile stays in memory, at about 2 kB for each group."""
_DEPOT_MARGIN, _RETAILER_MARGIN = 2, 1  # How many packs a default box reaches past the outcomes.

Levels = dict[str, list[int]]
"""Stocks or triggers by party, in ascending order."""


class Box(NamedTuple):
    """Every combination of one of the distributor's stocks and one policy of each group.

    Attributes:
        depots: the distributor's stocks, in packs.
        policies: each group's policies in packs, in the order in which ties are broken.
    """

    depots: list[int]
    policies: list[list[Policy]]

    @property
    def size(self) -> int:
        return len(self.depots) * math.prod(map(len, self.policies))


def box_for(estimator: Estimator, stocks: Any, triggers: Any) -> tuple[Game, Box]:
    """The box that the arguments of `payoffs` describe, and the game in whose packs it counts."""
    game = estimator.game
    stocks = _levels("stocks", stocks, list(game.parties))
    triggers = _levels("triggers", triggers, [group.name for group in game.scenario.retailers])
    _check_fixed_moves(game, stocks, triggers)
    packed = _in_packs_that_fit(game, stocks, triggers)
    if set(stocks) != set(game.parties):
        # The newsvendors' box lies inside the default one, so a huge box is refused unsearched.
        lowest = game.policies.depots[0]
        guesses = [newsvendor(game, group, lowest).stock for group in game.groups]
        _box(packed, _stocks_up_to(game, lowest, guesses) | stocks, triggers)
        outcomes = [equilibrium(estimator).profile]
        outcomes.append(optimum(estimator, budgets.SIMULATED_OPTIMUM, outcomes).profile)
        depot = max(each.depot for each in outcomes)
        held = [max(guesses[g], *(o.cohorts[g].stock for o in outcomes)) for g in game.groups]
        stocks = _stocks_up_to(game, depot, held) | stocks
    return packed, _box(packed, stocks, triggers)


def _stocks_up_to(game: Game, depot: int, retailers: Sequence[int]) -> Levels:
    """Each party's stocks in units, from its lowest to a little above the packs that are given."""
    depots = [each for each in game.policies.depots if each <= depot + _DEPOT_MARGIN]
    stocks = {DISTRIBUTOR: list(map(game.chain.depot_units, depots))}
    for number, (group, stock) in enumerate(zip(game.scenario.retailers, retailers, strict=True)):
        packs = game.policies.stocks(number, stock + _RETAILER_MARGIN)
        stocks[group.name] = [each * game.chain.pack for each in packs]
    return stocks


def _box(game: Game, stocks: Levels, triggers: Levels) -> Box:
    """List the policies, but stop with a `LimitError` as soon as there are too many."""
    space, pack = game.policies, game.chain.pack
    most = min(MAX_PROFILES, MAX_PROFILES_TIMES_GROUPS // len(game.groups))
    is_fixed = game.chain.fixed_depot is not None
    box = Box(list(space.depots) if is_fixed else [s // pack for s in stocks[DISTRIBUTOR]], [])
    for number, group in enumerate(game.scenario.retailers):
        given = [k if k == NEVER else (k + 1) // pack - 1 for k in triggers.get(group.name, ())]
        policies: list[Policy] = []
        for stock in (units // pack for units in stocks[group.name]):
            for trigger in _triggers_at(game, number, stock, given):
                policies += space.with_triggers(number, stock, [trigger])
                if box.size * len(policies) > most:
                    raise LimitError(
                        f"the box has more than the limit of {most:,} profiles; list fewer stocks "
                        "or triggers, or merge groups"
                    )
        if not policies:
            raise InputError(
                f"stocks: {group.name} has no policy, because each stock must be above the trigger",
                field="stocks",
            )
        box.policies.append(policies)
    return box


def _triggers_at(game: Game, group: int, stock: int, given: list[int]) -> Sequence[int]:
    """The triggers to pair with this stock. Only those below it make a policy."""
    if (fixed := game.fixed[group].trigger) is not None:
        return [fixed]
    return [trigger for trigger in given if trigger < stock] if given else range(-1, stock)


def _in_packs_that_fit(game: Game, stocks: Levels, triggers: Levels) -> Game:
    """The same game, with a smaller pack if some listed level is no whole number of packs."""
    chosen = [name for name in stocks if name != DISTRIBUTOR or game.chain.fixed_depot is None]
    levels = [stock for name in chosen for stock in stocks[name]]
    levels += [trigger + 1 for own in triggers.values() for trigger in own if trigger != NEVER]
    if (pack := math.gcd(game.chain.pack, *levels)) == game.chain.pack:
        return game
    return Game.of(game.scenario.replace({"orders.pack": pack}), game.sharing)


def _levels(argument: str, given: Any, names: list[str]) -> Levels:
    """Validate `stocks` or `triggers`. A single level stands for a list of one."""
    if not isinstance(given, Mapping | None):
        example = {names[-1]: [0, 1, 2] if argument == "stocks" else [-1, 0]}
        raise InputError(f"{argument} must map names to lists, as in {example}", field=argument)
    levels = {}
    for name, values in (given or {}).items():
        if name not in names:
            kind = "party" if argument == "stocks" else "group"
            problem = f"{argument}: no {kind} '{name}'; {suggestion(str(name), names)}"
            raise InputError(problem, field=argument)
        several = isinstance(values, Iterable) and not isinstance(values, str)
        listed = list(islice(values, MAX_PROFILES + 1)) if several else [values]
        if not listed:
            raise InputError(f"{argument}: {name} needs at least one level", field=argument)
        if len(listed) > MAX_PROFILES:
            problem = f"{argument}: {name} has more levels than the limit of {MAX_PROFILES:,}"
            raise LimitError(problem, field=argument)
        levels[name] = sorted({_level(argument, name, value) for value in listed})
    return levels


def _level(argument: str, name: str, value: Any) -> int:
    is_trigger = argument == "triggers"
    if is_trigger and (value is None or (isinstance(value, str) and value == fields.NEVER)):
        return NEVER
    lowest = -fields.MAX_STOCK if is_trigger else 0
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not (is_whole and lowest <= value <= fields.MAX_STOCK):
        raise InputError(
            f"{argument}: the levels of {name} must be whole numbers from {lowest:,} to "
            f"{fields.MAX_STOCK:,}{', or never' * is_trigger}; got {value!r:.60}",
            field=argument,
        )
    return int(value)


def _check_fixed_moves(game: Game, stocks: Levels, triggers: Levels) -> None:
    """Refuse listed levels that the scenario does not allow."""
    checks: list[tuple[str, str, list[int] | None, int | str | None]] = [
        ("stocks", "distributor.stock", stocks.get(DISTRIBUTOR), game.chain.fixed_depot)
    ]
    for group in game.scenario.retailers:
        table = f"retailers.{group.name}"
        checks.append(("stocks", f"{table}.stock", stocks.get(group.name), group.stock))
        checks.append(("triggers", f"{table}.trigger", triggers.get(group.name), group.trigger))
    for argument, field, listed, fixed in checks:
        if listed and fixed is not None and listed != [NEVER if fixed == fields.NEVER else fixed]:
            raise InputError(
                f"{argument}: the levels listed contradict {field} ({fixed}); leave one out",
                field=argument,
            )
