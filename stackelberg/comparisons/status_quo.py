"""The status quo, from which every gain is measured.

It is the policies of `[today]`, or else the equilibrium. Either way nobody shares.
"""

from dataclasses import replace
from typing import NamedTuple

from stackelberg.comparisons.judgement import Solved
from stackelberg.estimation.estimator import Estimator
from stackelberg.outcomes.measurement import describe, describe_solution
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario import DISTRIBUTOR, Scenario
from stackelberg.scenario import tables as table
from stackelberg.search.solution import Solution
from stackelberg_solver.chain import NEVER, Policy, Profile


class StatusQuo(NamedTuple):
    """Today's policies, and the game without sharing that prices them.

    Stated stocks need not be whole packs, so that game may count single units where others count
    packs. `profile_in` translates.
    """

    estimator: Estimator
    solution: Solution

    @property
    def stated(self) -> bool:
        return self.estimator.game.scenario.today is not None

    @property
    def profile(self) -> Profile:
        return self.solution.profile

    def profile_in(self, estimator: Estimator) -> Profile:
        """The nearest profile in that game's packs."""
        if estimator.game.chain.pack == self.estimator.game.chain.pack:
            return self.profile
        return _stated_profile(self.estimator, estimator.game.chain.pack)

    def outcome(self) -> Outcome:
        if self.stated:
            return describe(self.estimator, self.profile, "given", deviations=False)
        return describe_solution(self.estimator, self.solution, judged=True)


def status_quo(alone: Estimator, equilibrium: Solution) -> StatusQuo:
    """`equilibrium` solves `alone`, the game without sharing."""
    return stated_status_quo(alone) or StatusQuo(alone, equilibrium)


def stated_status_quo(alone: Estimator) -> StatusQuo | None:
    """That of `[today]`, which needs no search. None if the scenario has no such table."""
    if alone.game.scenario.today is None:
        return None
    estimator = alone if _is_whole_packs(alone) else _in_single_units(alone)
    (estimate,) = estimator.final([_stated_profile(estimator, estimator.game.chain.pack)])
    return StatusQuo(estimator, Solution.certain(estimate))


def against_today(solved: Solved) -> Solved:
    """The sharing equilibrium beside the status quo, to be judged as two equilibria are."""
    return Solved(solved.sharing, solved.after, *status_quo(solved.alone, solved.before))


def _stated_units(scenario: Scenario) -> tuple[int, list[Policy]]:
    """The distributor's stock, and each group's policy."""
    today: dict = scenario.today or {}
    policies = [today[group.name] for group in scenario.retailers]
    return (
        today.get(DISTRIBUTOR, scenario.distributor.stock or 0),
        [Policy(stock, NEVER if low == table.NEVER else low) for stock, low in policies],
    )


def _stated_profile(estimator: Estimator, pack: int) -> Profile:
    depot, policies = _stated_units(estimator.game.scenario)
    cohorts = []
    for group, (stock, trigger, *_) in enumerate(policies):
        low = NEVER if trigger == NEVER else round((trigger + 1) / pack) - 1
        cohorts.append(estimator.game.cohort(group, Policy(round(stock / pack), low)))
    return Profile(round(depot / pack), tuple(cohorts))


def _is_whole_packs(estimator: Estimator) -> bool:
    game = estimator.game
    depot, policies = _stated_units(game.scenario)
    levels = [depot] * (game.chain.fixed_depot is None) + [each.stock for each in policies]
    levels += [each.trigger + 1 for each in policies if each.trigger != NEVER]
    return not any(level % game.chain.pack for level in levels)


def _in_single_units(alone: Estimator) -> Estimator:
    game = alone.game
    units = Estimator.of(game.scenario.replace({"orders.pack": 1}), alone.settings, False)
    same = replace(
        units.game, retailer_share=game.retailer_share, has_distributor=game.has_distributor
    )
    return units.anew(same, final=alone.precision.final)
