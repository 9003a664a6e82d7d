"""One instance of a study: both equilibria and the optimum, as `compare` finds them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from stackelberg import budgets
from stackelberg.comparisons.judgement import Solved, judge
from stackelberg.comparisons.solving import solve_both, until_decided
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.verdict import UNCHANGED
from stackelberg.game.game import Game
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.centralized import Centralized, centralized
from stackelberg.outcomes.measurement import group_policies
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.output import wording as say
from stackelberg.scenario import Scenario
from stackelberg.search.default_model import answering, simulated_seconds
from stackelberg.studies.result import StudyRow
from stackelberg.studies.runner import Instance, Worker
from stackelberg_solver.chain import UNSETTLED, Floats, Profile

_MOST_FORESEEN = 24
_ROUGH_EFFORT = 1


def solve_instance(model: str | None, check: bool, instance: Instance, worker: Worker) -> StudyRow:
    """Solve both games and the optimum of one instance, on the model that `compare` would use."""
    scenario = imply_waiting_cost(instance.scenario, worker.settings, model, check).scenario
    settings = answering(scenario, model, check, worker.settings).estimator.settings
    estimator = Estimator.of(scenario, settings, True, worker.evaluator(scenario, settings.model))
    evaluator = estimator.evaluator
    evaluator.counts_net_stocks = False
    if evaluator.lanes > 1 and len(worker.family) > 1 and not evaluator.expected:
        evaluator.expected = _likely_outcomes(estimator, worker.family)
    solved = solve_both(estimator)
    equilibria = [solved.after.profile, solved.before.profile]
    optimum = centralized([estimator, solved.alone], equilibria, instance.scenario.target)
    return _row(instance, until_decided(solved, [optimum.profile]), optimum)


def _likely_outcomes(estimator: Estimator, family: Sequence[Scenario]) -> list[Profile]:
    """Where play may end in the instances that share this evaluator, by a look on short runs.

    A long run takes as long for one profile as for all that fit into its pass. Filling the pass
    with these profiles spares later instances their own long runs, and changes no result.
    """
    outcomes, rivals = list[Profile](), list[Profile]()
    for scenario in family[:: math.ceil(len(family) / _MOST_FORESEEN)]:
        rough = Estimator.of(scenario, estimator.settings, True, estimator.evaluator)
        if scenario.target is not None or simulated_seconds(rough) > budgets.FORESIGHT:
            continue
        solved = solve_both(rough.with_precision(last=_ROUGH_EFFORT))
        for solution in (solved.after, solved.before):
            outcomes.append(solution.profile)
            rivals += [each.profile for each in solution.plausible]
            rivals += sorted(each.profile for each in solution.doubts)
    return list(dict.fromkeys(outcomes + rivals))


def _row(instance: Instance, solved: Solved, optimum: Centralized) -> StudyRow:
    game, solutions = solved.game, (solved.before, solved.after)
    profiles = {
        "no_sharing": solved.before.profile,
        "sharing": solved.after.profile,
        "optimum": optimum.profile,
    }
    estimates = solved.sharing.final(list(profiles.values()))
    costs = {name: each.chain_samples() for name, each in zip(profiles, estimates, strict=True)}
    figures: dict[str, Any] = {}
    for name, samples in costs.items():
        figures |= _with_error(f"cost_{name}", samples)
        figures[f"policies_{name}"] = _policies(game, profiles[name])
        if name != "optimum" and costs["optimum"].mean() > 0:
            figures |= _with_error(f"price_of_anarchy_{name}", _ratio(samples, costs["optimum"]))
    judged = dict(zip(game.parties, judge(*solved), strict=True))
    return StudyRow(
        instance.values,
        model=solved.sharing.model.name,
        **figures,
        change={
            name: 0.0 if each.verdict == UNCHANGED else float(each.changes.mean())
            for name, each in judged.items()
        },
        change_error={name: half_width(each.changes) for name, each in judged.items()},
        verdict={name: each.verdict for name, each in judged.items()},
        near_tie=solved.sharing.model.sampled and any(len(s.plausible) > 1 for s in solutions),
        least_regret=any(each.notes.unstable for each in solutions),
        exhaustive=all(each.notes.exhaustive for each in solutions),
        optimum_exhaustive=optimum.exhaustive,
        formula_weak=_is_formula_weak(solved.sharing, list(profiles.values())),
    )


def _is_formula_weak(estimator: Estimator, profiles: list[Profile]) -> bool:
    evaluated = estimator.evaluator.fetch(profiles, estimator.precision.final)
    return (
        any(ignored_rules(estimator))
        or any(estimator.model.weakness(estimator.game.chain, each) for each in profiles)
        or any(block.performance.flags[row] == UNSETTLED for block, row in evaluated)
    )


def _with_error(name: str, samples: Floats) -> dict[str, float | None]:
    return {name: float(samples.mean()), f"{name}_error": half_width(samples)}


def _ratio(costs: Floats, least: Floats) -> Floats:
    """The ratio of two means in each batch, linearized by the delta method to give its error."""
    ratio = costs.mean() / least.mean()
    return np.asarray(ratio + (costs - ratio * least) / least.mean())


def _policies(game: Game, profile: Profile) -> str:
    """The distributor's stock and then each group's policy, in units, as in "3 (1,0) (1,-1)"."""
    rows, alike = group_policies(game, profile.cohorts), len(profile.cohorts) == len(game.groups)
    policies = [f"{row.count}×" * (not alike) + say.policy(row) for row in rows]
    return " ".join([str(game.chain.depot_units(profile.depot))] * game.has_distributor + policies)
