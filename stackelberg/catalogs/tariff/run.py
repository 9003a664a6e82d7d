"""Choosing a tariff on one sample of parts, and judging it on another."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.catalogs import tariff_words as words
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.solving import Solver
from stackelberg.catalogs.tariff.choice import Losses, choose
from stackelberg.catalogs.tariff.contract_file import write_tariff_file
from stackelberg.catalogs.tariff.estimate import contract_from, losses_of
from stackelberg.catalogs.tariff.sample import Stake, may_choose, sample_of, stakes_of
from stackelberg.catalogs.tariff.terms import Tariff
from stackelberg.catalogs.tariff.trial import Played, Trial, play_all
from stackelberg.catalogs.tariff_result import TriedTariff
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.game.costs import TIE
from stackelberg.ingest import length_of
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario

MAX_RETAILERS = 100
"""Each takes its own turn, and a simulation of more cannot try many moves at once."""


class Stage(NamedTuple):
    """One use of a sample.

    Attributes:
        parts: its size, for a chain of ten retailers.
        shorter: how many times shorter than `demands` the run is on which retailers choose.
        number: gives it a sample and random numbers of its own.
    """

    parts: int
    shorter: int
    number: int

    def orders(self, settings: Settings) -> int:
        return max(int(settings.demands) // self.shorter, _FEWEST_ORDERS)


ROUGH, CAREFUL, JUDGING = Stage(12, 256, 0), Stage(24, 64, 1), Stage(96, 16, 2)
_FEWEST_ORDERS = 2000
_MOST_COPIES = 3  # a sample is at most this many times as large as the catalogue


def check_contract(scenario: Scenario, solves: bool) -> None:
    """Before any work. `solves` is False if the parts are only to be read."""
    if not solves:
        raise InputError(
            "contract needs every part solved, so it cannot go with preview or part",
            field="contract",
        )
    if (count := sum(group.count for group in scenario.retailers)) > MAX_RETAILERS:
        raise LimitError(
            f"contract: each retailer takes its own turn, and {count:,} are above the limit of "
            f"{MAX_RETAILERS}",
            field="contract",
        )


def with_contract(catalog: Catalog, solver: Solver, path: str | Path | None) -> Catalog:
    """`path` is a file to receive the terms."""
    found = _with_tariff(catalog, solver)
    if path is not None and found.contract is None:
        return replace(found, warnings=(*found.warnings, words.not_written(path)))
    if path is not None and found.contract is not None:
        write_tariff_file(Path(path), found, found.contract)
    return found


def _with_tariff(catalog: Catalog, solver: Solver) -> Catalog:
    scenario, settings, best = catalog._scenario, solver.settings, catalog.optimum_saving_per_year
    if best is None:
        return replace(catalog, warnings=(*catalog.warnings, words.NO_OPTIMUM))
    if best <= TIE * catalog.cost_no_sharing_per_year:
        return replace(catalog, tariffs=())

    stakes = stakes_of([row for row in catalog._rows if row.solution], [*catalog._counts.values()])
    choosers, year = may_choose(stakes), length_of("year", scenario)
    rough, careful = (_sample(scenario, settings, choosers, stage) for stage in (ROUGH, CAREFUL))

    def measure(sample: list[Stake], stage: Stage, tariffs: Sequence[Tariff]) -> Losses:
        played = _played(solver, sample, stage, tariffs)
        return dict(zip(tariffs, losses_of(sample, played).T, strict=True))

    chosen = choose(scenario, partial(measure, rough, ROUGH), partial(measure, careful, CAREFUL))
    judging = _sample(scenario, settings, stakes, JUDGING)
    played = _played(solver, judging, JUDGING, [chosen.tariff])
    contract = contract_from(catalog, chosen.tariff, judging, played, rough + careful)
    by_tariff = {
        tariff: TriedTariff(*tariff, best - year * float(own.mean()), stage.orders(settings))
        for stage, losses in ((ROUGH, chosen.rough), (CAREFUL, chosen.careful))
        for tariff, own in losses.items()
    }
    tried = tuple(by_tariff[tariff] for tariff in sorted(by_tariff))
    if contract.saving_per_year <= contract.saving_per_year_error:
        return replace(catalog, tariffs=tried, _best_tariff=contract)
    warnings = (*catalog.warnings, *words.warnings(contract))
    return replace(catalog, contract=contract, tariffs=tried, warnings=warnings)


def _sample(
    scenario: Scenario, settings: Settings, stakes: Sequence[Stake], stage: Stage
) -> list[Stake]:
    """Slower chains get smaller samples, down to a quarter."""
    size = max(int(stage.parts / max(_slowness(scenario, settings), 1)), stage.parts // 4)
    size = min(size, _MOST_COPIES * len(stakes) + stage.parts // 16)
    return sample_of(stakes, size, (int(settings.seed), stage.number))


def _slowness(scenario: Scenario, settings: Settings) -> float:
    """How long a play takes, beside one of ten retailers that is simulated in lanes."""
    one_by_one = settings.model == SIMULATION and Evaluator(scenario, settings).lanes == 1
    return sum(group.count for group in scenario.retailers) / 10 * (10 if one_by_one else 1)


def _played(
    solver: Solver, sample: Sequence[Stake], stage: Stage, tariffs: Sequence[Tariff]
) -> list[Played]:
    scenario, settings = solver.scenario, solver.settings
    orders = stage.orders(settings)
    # A formula gives a part the same result each time, so it plays each only once.
    places = np.arange(len(sample))
    if settings.model != SIMULATION:
        places = np.array([[each is own for each in sample].index(True) for own in sample])
    trials = [
        Trial(
            sample[n].row,
            tuple(tariffs),
            orders,
            (stage.number, n),
            starts_short=stage is not ROUGH,
        )
        for n in np.unique(places).tolist()
    ]
    seconds = budgets.PER_ORDER_PLAYED * orders * len(tariffs) * _slowness(scenario, settings)
    work = partial(play_all, scenario, replace(settings, jobs=1))
    doing = words.playing(len(tariffs), len(sample))
    chunks = solver.workers.spread(work, trials, [seconds] * len(trials), doing)
    found = {trial.seed[-1]: played for chunk in chunks for trial, played in chunk}
    return [found[n] for n in places.tolist()]
