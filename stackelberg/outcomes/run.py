"""`evaluate`, `optimize` and `solve`: one outcome each."""

from collections.abc import Mapping
from numbers import Integral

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
from stackelberg.scenario import Scenario
from stackelberg.scenario.tables import MAX_STOCK
from stackelberg.search.equilibrium import equilibrium
from stackelberg.system import progress
from stackelberg_solver.chain import NEVER, Policy, Profile


@recorded("evaluate")
def evaluate(
    scenario: Scenario,
    *,
    depot: int | None = None,
    policies: Mapping[str, tuple[int, int | None]],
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
            leaves net stock at or below the trigger, and None means never.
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
        return implied.told_in(
            describe(estimator, _profile(estimator.game, stock, policies), "given")
        )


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
    return implied.told_in(centralized([estimator]).outcome())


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
    return implied.told_in(outcome, outcome if sharing else None)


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
