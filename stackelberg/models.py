"""The performance models. Help, validation and wording all follow from the table below.

Imports are late, so that a run loads only the kernels that it uses.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from stackelberg_solver.chain import Model


class ModelOptions(NamedTuple):
    """All that any model is built from. A formula reads only `cores`."""

    cores: int
    demands: int
    seed: int
    supply_spread: float
    donor_by_cover: bool
    wait_for_inbound: bool
    batches: int


class ModelEntry(NamedTuple):
    """How to build a model, and what to call it."""

    build: Callable[[ModelOptions], "Model"]
    title: str
    """As in "by the refined approximation"."""


def _refined(options: ModelOptions) -> "Model":
    from stackelberg_solver.refined import RefinedModel

    return RefinedModel(options.cores)


def _paper(options: ModelOptions) -> "Model":
    from stackelberg_solver.paper import PaperModel

    return PaperModel(options.cores)


def _simulation(options: ModelOptions) -> "Model":
    from stackelberg_solver.simulation import Rules, SimulationModel

    rules = Rules(options.supply_spread, options.donor_by_cover, options.wait_for_inbound)
    return SimulationModel(options.demands, options.seed, rules, options.cores, options.batches)


FORMULA, SIMULATION = "refined", "simulation"
MODELS = {
    "refined": ModelEntry(_refined, "the refined approximation"),
    "paper": ModelEntry(_paper, "the paper's approximation"),
    "simulation": ModelEntry(_simulation, "simulation"),
}
