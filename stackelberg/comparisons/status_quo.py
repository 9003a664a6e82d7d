"""The status quo, from which every gain is measured.

It is the policies of `[today]`, or else the equilibrium. Either way nobody shares.
"""

from typing import NamedTuple

from stackelberg.comparisons.contrast import Solved
from stackelberg.game.contest import Solution
from stackelberg.game.game import Game
from stackelberg.outcomes.measurement import describe, describe_solution
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario import DISTRIBUTOR, Scenario
from stackelberg.scenario import today as table
from stackelberg_solver.chain import NEVER, Policy, Profile


class StatusQuo(NamedTuple):
    """Today's policies, and the game without sharing that prices them.

    Stated stocks need not be whole packs, so that game may count single units where others count
    packs. `profile_in` translates.
    """

    game: Game
    solution: Solution

    @property
    def stated(self) -> bool:
        return self.game.scenario.today is not None

    @property
    def profile(self) -> Profile:
        return self.solution.leaf.profile

    def profile_in(self, game: Game) -> Profile:
        """The nearest profile in that game's packs."""
        if game.chain.pack == self.game.chain.pack:
            return self.profile
        return _stated_profile(self.game, game.chain.pack)

    def outcome(self) -> Outcome:
        if self.stated:
            return describe(self.game, self.profile, "given", deviations=False)
        return describe_solution(self.game, self.solution, judged=True)


def status_quo(alone: Game, equilibrium: Solution) -> StatusQuo:
    """`equilibrium` solves `alone`, the game without sharing."""
    return stated_status_quo(alone) or StatusQuo(alone, equilibrium)


def stated_status_quo(alone: Game) -> StatusQuo | None:
    """That of `[today]`, which needs no search. None if the scenario has no such table."""
    if alone.scenario.today is None:
        return None
    game = alone if _is_whole_packs(alone) else _in_single_units(alone)
    (leaf,) = game.measure([_stated_profile(game, game.chain.pack)], game.final_effort)
    return StatusQuo(game, Solution(leaf, (leaf,)))


def against_today(solved: Solved) -> Solved:
    """The sharing equilibrium beside the status quo, to be judged as two equilibria are."""
    return Solved(solved.sharing, solved.after, *status_quo(solved.alone, solved.before))


def _stated_units(scenario: Scenario) -> tuple[int, list[Policy]]:
    """The distributor's stock, and each group's policy."""
    today: dict = scenario.today or {}
    policies = [today[group.name] for group in scenario.retailers]
    return (
        today.get(DISTRIBUTOR, scenario.distributor.stock),
        [Policy(stock, NEVER if low == table.NEVER else low) for stock, low in policies],
    )


def _stated_profile(game: Game, pack: int) -> Profile:
    depot, policies = _stated_units(game.scenario)
    cohorts = []
    for group, (stock, trigger) in enumerate(policies):
        low = NEVER if trigger == NEVER else round((trigger + 1) / pack) - 1
        cohorts.append(game.cohort(group, Policy(round(stock / pack), low)))
    return Profile(round(depot / pack), tuple(cohorts))


def _is_whole_packs(game: Game) -> bool:
    depot, policies = _stated_units(game.scenario)
    levels = [depot] * (game.chain.fixed_depot is None) + [each.stock for each in policies]
    levels += [each.trigger + 1 for each in policies if each.trigger != NEVER]
    return not any(level % game.chain.pack for level in levels)


def _in_single_units(alone: Game) -> Game:
    game = Game(alone.scenario.replace({"orders.pack": 1}), alone.settings, False)
    game.share, game.final_effort = alone.share, alone.final_effort
    game.has_distributor, game.parties = alone.has_distributor, alone.parties
    return game
