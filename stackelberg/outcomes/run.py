"""`evaluate`, `optimize` and `solve`: one outcome each."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import MAX_PIPELINE, check_pipeline
from stackelberg.estimation.settings import Settings, formula_or
from stackelberg.game.game import Game
from stackelberg.outcomes.centralized import centralized
from stackelberg.outcomes.measurement import describe, describe_solution
from stackelberg.outcomes.result import Outcome
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.output.provenance import recorded
from stackelberg.scenario import CHOSEN, Scenario, require_scenario
from stackelberg.scenario.tables import MAX_STOCK
from stackelberg.search.equilibrium import equilibrium
from stackelberg.system import progress
from stackelberg_solver.chain import NEVER, Policy, Profile


@recorded("evaluate")
def evaluate(
    scenario: Scenario,
    *,
    depot: int | None = None,
    policies: Mapping[str, Sequence[int | None]],
    sharing: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Outcome:
    """What given policies cost.

    Args:
        scenario: the chain and its prices.
        depot: the distributor's stock level. It may be left out if the scenario fixes it.
        policies: each group's stock level and trigger, by name. An order is an emergency if it
            leaves net stock at or below the trigger, and None means never. A third number is a
            hold-back level, in place of the scenario's.
        sharing: whether retailers lend to each other.
        model: "refined", "paper" or "simulation". By default the refined formula, or simulation
            if orders have several units.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.

    Returns:
        An `Outcome` of kind "given".

    Example:
        >>> import stackelberg
        >>> policies = {"big": (1, 0), "small": (1, -1)}
        >>> outcome = stackelberg.evaluate(stackelberg.example(), depot=3, policies=policies)
        >>> round(outcome.distributor.cost, 2)
        74.64
    """
    require_scenario(scenario)
    given = _policies(scenario, policies)
    scenario = _with_hold_back(scenario, {n: given[n] for n in given if len(policies[n]) > 2})
    settings = Settings(formula_or(scenario, model), demands, seed, jobs)
    if (stock := scenario.distributor.stock if depot is None else depot) is None:
        raise InputError("depot: give the distributor's stock level", field="depot")
    if scenario.distributor.stock not in (None, stock):
        raise InputError(
            f"depot ({depot}) differs from distributor.stock ({scenario.distributor.stock}); "
            "leave it out, or change the scenario",
            field="depot",
        )
    implied = imply_waiting_cost(scenario, settings, model)
    estimator = Estimator.of(implied.scenario.replace({"orders.pack": 1}), settings, sharing)
    check_pipeline(estimator.game.chain, MAX_PIPELINE)
    with progress.stage(f"Evaluating ({settings.model})"):
        outcome = describe(estimator, _profile(estimator.game, stock, given), "given")
    return implied.told_in(outcome, shown={"given": outcome})


@recorded("optimize")
def optimize(
    scenario: Scenario,
    *,
    sharing: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Outcome:
    """The centralized optimum: the least cost of the chain, with one policy per group.

    If the scenario has a service target, it is the cheapest that meets it.

    Args:
        scenario: the chain and its prices.
        sharing: whether retailers lend to each other.
        model: "refined", "paper" or "simulation". By default the refined formula, or simulation
            if orders have several units.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.

    Returns:
        An `Outcome` of kind "centralized".

    Example:
        >>> import stackelberg
        >>> round(stackelberg.optimize(stackelberg.example()).total_cost, 1)
        182.3
    """
    settings = Settings(formula_or(scenario, model), demands, seed, jobs)
    implied = imply_waiting_cost(scenario, settings, model)
    estimator = Estimator.of(implied.scenario, settings, sharing)
    outcome = centralized([estimator], target=implied.target).outcome()
    return implied.told_in(outcome, shown={"centralized": outcome})


@recorded("solve")
def solve(
    scenario: Scenario,
    *,
    sharing: bool = True,
    play: str = "bloc",
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Outcome:
    """The Stackelberg equilibrium: the distributor moves, then each tier of retailers.

    Args:
        scenario: the chain and its prices.
        sharing: whether retailers lend to each other.
        play: in "bloc" play a group picks one policy together; in "individual" play each
            retailer picks.
        model: "refined", "paper" or "simulation". By default the refined formula, or simulation
            if orders have several units.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.

    Returns:
        An `Outcome` of kind "equilibrium", or "least_regret" if none was found.

    Example:
        >>> import stackelberg
        >>> outcome = stackelberg.solve(stackelberg.example())
        >>> outcome.distributor.stock, [retailer.stock for retailer in outcome.retailers]
        (3, [1, 1])
    """
    settings = Settings(formula_or(scenario, model), demands, seed, jobs, play)
    implied = imply_waiting_cost(scenario, settings, model)
    estimator = Estimator.of(implied.scenario, settings, sharing)
    solution = equilibrium(estimator)
    with progress.stage("Measuring the outcome"):
        outcome = describe_solution(estimator, solution)
    shown = {"sharing" if sharing else "no_sharing": outcome}
    return implied.told_in(outcome, outcome if sharing else None, shown=shown)


def _policies(scenario: Scenario, given: Mapping[str, Sequence[Any]]) -> dict[str, Policy]:
    """By name, in the order of the groups."""
    names, policies = [group.name for group in scenario.retailers], dict[str, Policy]()
    for name in given:
        if name not in names:
            raise InputError(f"policy: no group '{name}'; {suggestion(str(name), names)}")
    for group in scenario.retailers:
        if (name := group.name) not in given:
            raise InputError(f"policy: none given for '{name}'; add one, such as {name}=1,-1")
        try:
            stock, trigger, level = Policy(*given[name])
        except TypeError:
            raise InputError(
                f"policy of {name} must be a stock level and a trigger, and any hold-back level"
            ) from None
        stock = _stock(f"the stock of {name}", stock)
        if trigger is not None and not isinstance(trigger, Integral):
            raise InputError(f"the trigger of {name} must be a whole number, or None for never")
        if contradiction := group.contradiction(stock, "never" if trigger is None else trigger):
            raise InputError(f"policy of {name}: {contradiction}; change one of them")
        if isinstance(group.trigger, int) and stock <= group.trigger:
            raise InputError(
                f"policy of {name}: its stock ({stock}) must be above "
                f"retailers.{name}.trigger ({group.trigger})"
            )
        trigger = NEVER if trigger is None else min(max(int(trigger), NEVER), stock - 1)
        policies[name] = Policy(stock, trigger, _stock(f"the hold-back level of {name}", level))
    return policies


def _with_hold_back(scenario: Scenario, policies: Mapping[str, Policy]) -> Scenario:
    """These policies' levels replace the scenario's fixed ones. A choice stays a choice."""
    groups = (
        group.model_copy(update={"hold_back": policies[group.name].hold_back})
        if group.name in policies and group.hold_back != CHOSEN
        else group
        for group in scenario.retailers
    )
    return scenario.model_copy(update={"retailers": tuple(groups)})


def _profile(game: Game, depot: int, policies: Mapping[str, Policy]) -> Profile:
    cohorts = (
        # A fixed hold-back level is part of the chain, and not of the policy.
        game.cohort(g, policy if game.policies.may_hold_back[g] else policy._replace(hold_back=0))
        for g, policy in enumerate(policies.values())
    )
    return Profile(_stock("depot", depot), tuple(cohorts))


def _stock(field: str, value: int) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise InputError(f"{field} must be a whole number, 0 or more; got {value}")
    if value > MAX_STOCK:
        raise LimitError(f"{field} ({value:,}) is above the limit of {MAX_STOCK:,}")
    return int(value)
