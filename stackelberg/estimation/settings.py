"""The user's options, and the performance model that they select."""

from dataclasses import dataclass
from numbers import Integral

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.game.game import chain_of
from stackelberg.models import FORMULA, MODELS, SIMULATION, ModelOptions
from stackelberg.scenario import Scenario, needs_simulation, require_scenario
from stackelberg.system.workers import available_cores
from stackelberg_solver.chain import BATCHES, MOST_WARM_UP, Model

PLAYS = ("bloc", "individual")
MAX_DEMANDS = 10**10


@dataclass(frozen=True)
class Settings:
    """The options that every command shares.

    Attributes:
        batches: how many batches a simulation's run has. Users do not set it. Work that needs no
            precise ± asks for fewer, since each batch has its own warm-up and its own tallies.
    """

    model: str = FORMULA
    demands: int = DEFAULT_DEMANDS
    seed: int = 0
    jobs: int | None = None
    play: str = "bloc"
    batches: int = BATCHES

    def __post_init__(self) -> None:
        for name, known in (("model", MODELS), ("play", PLAYS)):
            value = getattr(self, name)
            if value not in tuple(known):
                raise InputError(
                    f"{name}: no '{value}'; {suggestion(str(value), known)}", field=name
                )
        for name, least in (("demands", 1000), ("seed", 0), ("jobs", 1)):
            value = getattr(self, name)
            if name == "jobs" and value in (None, -1):
                continue
            if not isinstance(value, Integral) or int(value) < least:
                raise InputError(
                    f"{name} must be a whole number, {least:,} or more; got {value}", field=name
                )
        if self.demands > MAX_DEMANDS:
            raise LimitError(f"demands: {self.demands:,} is above the limit of {MAX_DEMANDS:,}")

    @property
    def cores(self) -> int:
        available = available_cores()
        return available if self.jobs in (None, -1) else min(int(self.jobs or 1), 4 * available)


def formula_or(scenario: Scenario, model: str | None) -> str:
    """The model asked for. With none, the formula, unless the scenario needs simulation."""
    require_scenario(scenario)
    return (SIMULATION if needs_simulation(scenario) else FORMULA) if model is None else model


def model_of(scenario: Scenario, settings: Settings) -> Model:
    if (field := needs_simulation(scenario)) and settings.model != SIMULATION:
        raise InputError(
            f"model: {MODELS[settings.model].title} cannot follow {field}; "
            "leave the model out, or name simulation",
            field="model",
        )
    asked = scenario.simulation
    spread = {"exponential": 1.0, "fixed": 0.0}.get(asked.supply, asked.supply_spread or 1.0)
    run = settings.cores, int(settings.demands), int(settings.seed)
    rules = spread, asked.donor == "cover", asked.wait_for_inbound
    options = ModelOptions(*run, *rules, settings.batches)
    model = MODELS[settings.model].build(options)
    _check_warm_up(scenario, model, spread)
    return model


def _check_warm_up(scenario: Scenario, model: Model, spread: float) -> None:
    """With single units, the limit on the pipeline is the stricter one."""
    chain = chain_of(scenario)
    if chain.order_size > 1 and (units := model.warm_up_units(chain)) > MOST_WARM_UP:
        name, time = chain.longest_time
        wide = f", the square of simulation.supply_spread ({spread:g})" if spread > 1 else ""
        raise LimitError(
            f"a simulation's warm-up would be {units:,} units, above the limit of "
            f"{MOST_WARM_UP:,.0f}; it grows with the mean order ({chain.order_size:,.6g} units)"
            f"{wide} and the pipeline (total demand x times.{name}: {chain.total_demand * time:g}),"
            " so count stock in larger units, such as boxes"
        )
