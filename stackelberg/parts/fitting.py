"""Estimating each part's future demand from the files that were read.

A part either gets a pooled forecast, which borrows from parts that are like it, or is fitted on its
own history alone.
"""

from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from stackelberg.errors import InputError
from stackelberg.estimation.limits import MAX_SEARCH_PIPELINE
from stackelberg.forecast import Forecast, bunching, group_splits, pooled_forecast
from stackelberg.ingest import Export, Part
from stackelberg.parts.figures import Figures
from stackelberg.parts.forecasts import past_orders
from stackelberg.parts.order_sizes import loses_sales, order_size
from stackelberg.parts.rows import PartRow
from stackelberg.parts.skips import TooFast
from stackelberg.scenario import Scenario
from stackelberg.scenario.catalog_table import OWN
from stackelberg_solver.chain import Floats


class Fitting(NamedTuple):
    """The options by which each part's demand is estimated. `rows` applies them to the parts.

    Attributes:
        simulated: False for a formula, which takes each unit for a customer of its own.
        may_pool: False to give every part its own fit, whatever the scenario says.
        every_part: True to pool busy parts and those without demand too, and not just slow ones.
    """

    scenario: Scenario
    max_pipeline: float
    simulated: bool = True
    may_pool: bool = True
    every_part: bool = False

    def rows(self, export: Export, parts: Sequence[Part] | None = None) -> list[PartRow]:
        """Rows that are yet to be solved, with the reasons why some will not be."""
        parts = list(export.records()) if parts is None else parts
        forecasts, splits = self._pooled(export, parts)
        return [
            self.within_limit(self._row(part, forecasts.get(n), splits[n] if splits else None))
            for n, part in enumerate(parts)
        ]

    def within_limit(self, row: PartRow) -> PartRow:
        """The row, skipped if it has too many customers in a lead time."""
        if not row.skips and row.pipeline > self.max_pipeline * (1 + 1e-9):
            return row._replace(skips=(TooFast(row.pipeline, self.max_pipeline),))
        return row

    def _pooled(
        self, export: Export, parts: Sequence[Part]
    ) -> tuple[dict[int, Forecast], list[Floats]]:
        """Give the pooled forecasts, and each part's split of demand among the groups.

        The forecasts are keyed by the part's number, and their rates are per time unit. There are
        no splits unless the file names sites.
        """
        wanted = self.may_pool and self.scenario.catalog.forecast != OWN
        if not wanted or export.calendar.kind == "rate":
            return {}, []
        orders, periods = past_orders(export, parts, self.scenario)
        splits = [] if orders.group is None else list(group_splits(orders, len(parts)))
        if not self.simulated or loses_sales(self.scenario):
            return {}, splits
        fitted = np.array([not part.reasons and part.order_size is None for part in parts], bool)
        prices, covered = np.array([p.holding for p in parts]), fitted if self.every_part else None
        forecasts = pooled_forecast(orders.of(fitted), periods, prices, covered)
        period = export.calendar.length
        return {n: own._replace(rate=own.rate / period) for n, own in forecasts.items()}, splits

    def _row(self, part: Part, forecast: Forecast | None, split: Floats | None) -> PartRow:
        demand, members = part.demand, part.group_demand
        size = order_size(part, self.scenario) if self.simulated else 1.0
        if forecast:
            demand, size = forecast.rate * forecast.mean_size, forecast.mean_size
        if split is not None and not part.reasons:
            counts = [group.count for group in self.scenario.retailers]
            members = tuple((demand * split / counts).tolist())
        elif members and forecast:
            members = tuple(each * demand / part.demand for each in members)
        figures = Figures(part.holding, part.lead_time, demand, members, part.waiting, size)
        return PartRow(part, part.reasons, figures, forecast)


def check_max_pipeline(limit: float) -> None:
    if not (isinstance(limit, Real) and 0 < limit <= MAX_SEARCH_PIPELINE):
        raise InputError(
            f"max_pipeline must be above 0 and within the limit of {MAX_SEARCH_PIPELINE}; got "
            f"{limit}"
        )


def bunching_in(export: Export, rows: Sequence[PartRow], scenario: Scenario) -> float | None:
    """How far the orders of a log come in bunches, or None if they do not, or if it is no log."""
    if export.calendar.kind != "log":
        return None
    return bunching(*past_orders(export, [row.part for row in rows], scenario))
