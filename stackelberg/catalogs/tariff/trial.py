"""One part under some tariffs: where play ends, and what each party then pays."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.cells import game_in_cell
from stackelberg.catalogs.parts import digest_of, part_scenario
from stackelberg.catalogs.rows import PartRow
from stackelberg.catalogs.simulation import searched
from stackelberg.catalogs.solutions import NO_SHARING, OPTIMUM
from stackelberg.catalogs.tariff.play import SelfishPlay
from stackelberg.catalogs.tariff.terms import NO_TERMS, Tariff, with_tariff
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.game.costs import BASE, SLOPE
from stackelberg.game.game import Game
from stackelberg.outcomes.measurement import group_policies
from stackelberg.outcomes.result import GroupPolicy
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import FINAL, GROUP, SIZE, Batch, Floats, Profile


class Trial(NamedTuple):
    """A part to play, and on which run.

    Attributes:
        orders: the length of the run on which retailers choose.
        seed: gives it random numbers of its own.
        starts_short: whether play starts on a far shorter run. Most turns go into reaching the
            region where it ends, and only the last ones need precision.
    """

    row: PartRow
    tariffs: tuple[Tariff, ...]
    orders: int
    seed: tuple[int, ...]
    starts_short: bool


class Played(NamedTuple):
    """A trial's result. Costs are per time unit, and for all members of a party together.

    Attributes:
        gains: [tariff, party], against today and before any lump sum.
        optimum_saving: the whole chain's, on the same run.
        policies, settled: for each tariff, where play ends, in units; and whether it stays there.
    """

    gains: Floats
    optimum_saving: float
    distributor_stock: int
    policies: list[tuple[GroupPolicy, ...]]
    settled: list[bool]


def play_all(scenario: Scenario, settings: Settings, trials: Sequence[Trial]) -> list[Played]:
    return [_play(scenario, settings, trial) for trial in trials]


def _play(scenario: Scenario, settings: Settings, trial: Trial) -> Played:
    row, part = trial.row, searched(scenario, trial.row)
    assert row.solution
    seed = digest_of(int(settings.seed), "tariff", trial.seed) % 2**63
    evaluator = Evaluator(part.simulated, replace(settings, demands=trial.orders, seed=seed))

    def game_under(tariff: Tariff) -> Game:
        terms = with_tariff(scenario, tariff, row.figures.holding)
        if row.cell:
            return game_in_cell(terms, row.figures, Game.of(part.simulated))
        return part.game.with_prices(part_scenario(terms, row.figures))

    free, *signed = map(game_under, (NO_TERMS, *trial.tariffs))
    today, optimum = part.profiles[NO_SHARING], part.profiles[OPTIMUM]
    play = SelfishPlay(free, evaluator, optimum.depot)
    top, ends = evaluator.model.top_effort, []
    for game in signed:
        start = today
        if trial.starts_short and evaluator.model.sampled:
            start = play.end(start, game.costs, top - 2).profiles[-1]
        ends.append(play.end(start, game.costs, top))

    # A fresh run, so that a policy's luck in the play does not flatter it.
    profiles = list(dict.fromkeys([today, optimum, *(p for end in ends for p in end.profiles)]))
    found = evaluator.evaluate(Batch.of(profiles), FINAL)

    def paid(game: Game, some: Sequence[Profile]) -> Floats:
        rows = [profiles.index(profile) for profile in some]
        batch = Batch(found.batch.depots[rows], found.batch.cohorts[rows])
        return _party_costs(game, batch, found.performance.values[rows]).mean(axis=0)

    before = paid(part.game, [today])
    gains = [before - paid(game, end.profiles) for game, end in zip(signed, ends, strict=True)]
    in_units = replace(free, chain=replace(free.chain, pack=part.pack))
    return Played(
        gains=np.array(gains),
        optimum_saving=float((before - paid(free, [optimum])).sum()),
        distributor_stock=row.solution.levels[OPTIMUM][0],
        policies=[group_policies(in_units, end.profiles[-1].cohorts) for end in ends],
        settled=[end.settled for end in ends],
    )


def _party_costs(game: Game, batch: Batch, values: Floats) -> Floats:
    """[profile, party]: what all of its members pay together."""
    lines = game.costs.lines(batch, values[..., None])[..., 0]
    costs = lines[..., BASE] + game.retailer_share * lines[..., SLOPE]
    members = (batch.cohorts[..., GROUP, None] == game.groups) * batch.cohorts[..., SIZE, None]
    groups = np.einsum("pc,pcg->pg", costs[:, 1:], members)
    return np.column_stack([costs[:, 0], groups]) if game.has_distributor else groups
