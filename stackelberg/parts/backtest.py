"""A backtest: policies that were chosen on the early periods, replayed on the last ones."""

import heapq
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from stackelberg.estimation.settings import Settings
from stackelberg.ingest import length_of
from stackelberg.models import SIMULATION
from stackelberg.parts.backtest_result import Backtest, Miss
from stackelberg.parts.backtest_words import replaying
from stackelberg.parts.chance import Stocked, deviations
from stackelberg.parts.history import History
from stackelberg.parts.history_replay import MOST_UNITS, Replay, replay_parts
from stackelberg.parts.order_sizes import order_size
from stackelberg.parts.replay import Replayed, Stocking
from stackelberg.parts.rows import PartRow
from stackelberg.parts.workers import Workers
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats

MISSES = 5
_NINETEEN_IN_TWENTY = 0.95


class Case(NamedTuple):
    """One part in a backtest: its forecast from the early periods, and its whole history.

    Attributes:
        stockings: the ways to stock it that are compared.
        predicted: the chain's cost per time unit under each of them.
    """

    row: PartRow
    history: History
    stockings: Sequence[Stocking]
    predicted: Sequence[float]


class Prediction(NamedTuple):
    """The chain's cost per year, and its ±."""

    cost: float
    error: float


class Replayer(NamedTuple):
    """Runs a backtest: it replays each part's real past orders under the stocks to be compared."""

    scenario: Scenario
    settings: Settings
    workers: Workers

    def backtest(
        self,
        cases: Sequence[Case],
        totals: dict[str, Prediction],
        periods: int,
        unit: str,
        parts: int,
    ) -> Backtest:
        """Compare the predictions with the replays.

        Args:
            totals: the predictions for all cases, by the names of the stockings, in their order.
            periods, unit: how many periods were held back, and what one of them is called.
            parts: how many parts might have been replayed.
        """
        year, names = length_of("year", self.scenario), list(totals)
        found = self.replay_all(cases)
        replayed = year * np.reshape([each.costs for each in found], (-1, len(names)))
        filled, wanted = np.sum([each.filled for each in found], 0), sum(e.wanted for e in found)
        predicted = year * np.reshape([case.predicted for case in cases], (-1, len(names)))
        gaps = np.abs(replayed - predicted).sum(axis=1)

        def named(values: Floats) -> dict[str, float]:
            return dict(zip(names, values.tolist(), strict=True))

        def miss(number: int) -> Miss:
            row, history = cases[number][:2]
            counted = history.starts + history.length / 2 > history.counted_from
            return Miss(
                part=row.part.id,
                predicted=named(predicted[number]),
                replayed=named(replayed[number]),
                fitted_demand_per_year=year * row.figures.demand,
                replayed_demand_per_year=year
                * float(history.units[counted].sum())
                / history.duration,
            )

        noise = None
        if self.settings.model == SIMULATION:
            noise = named(
                np.hypot(year * self._by_chance(cases), [each.error for each in totals.values()])
            )
        return Backtest(
            periods=periods,
            unit=unit,
            parts=len(cases),
            left_out=parts - len(cases),
            predicted={name: each.cost for name, each in totals.items()},
            replayed=named(replayed.sum(axis=0)),
            noise=noise,
            misses=tuple(
                map(miss, heapq.nlargest(MISSES, range(len(cases)), key=gaps.__getitem__))
            ),
            fill_rate=named(filled / wanted) if wanted else None,
            _by_part=tuple(map(tuple, np.hstack([predicted, replayed]).tolist())),
        )

    def replay_all(self, cases: Sequence[Case]) -> list[Replayed]:
        replays = [self._replay(case) for case in cases]
        work = partial(replay_parts, self.scenario, self.settings.seed)
        seconds = [each.seconds for each in replays]
        return list(self.workers.answers(work, replays, seconds, replaying(len(replays))))

    def _replay(self, case: Case) -> Replay:
        row, figures = case.row, case.row.figures
        if not row.forecast:  # A formula's policies are priced by the order too.
            figures = figures._replace(order_size=float(order_size(row.part, self.scenario)))
        return Replay(figures, case.stockings, case.history, row.cell)

    def _by_chance(self, cases: Sequence[Case]) -> Floats | float:
        """How far chance alone moves the cost of a history of this length, 19 times in 20."""
        if not cases:
            return 0.0
        parts = [Stocked(case.row, case.stockings, case.predicted[0]) for case in cases]
        duration = float(np.median([case.history.duration for case in cases]))
        drawn = deviations(parts, self.scenario, duration, self.settings)
        return np.quantile(np.abs(drawn), _NINETEEN_IN_TWENTY, axis=1)


def can_replay(row: PartRow, history: History) -> bool:
    return not row.skips and history.duration > 0 and history.units.sum() <= MOST_UNITS
