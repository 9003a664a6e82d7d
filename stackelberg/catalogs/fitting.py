"""From what was read to the demand that the model takes: a pooled forecast, or a part's own fit."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.catalogs.forecasts import forecasts_of
from stackelberg.catalogs.order_sizes import loses_sales, order_size
from stackelberg.catalogs.parts import Figures
from stackelberg.catalogs.rows import PartRow
from stackelberg.catalogs.skips import TooFast
from stackelberg.forecast import Forecast
from stackelberg.ingest import Export, Part
from stackelberg.scenario import Scenario
from stackelberg.scenario.catalog_table import OWN


class Fitting(NamedTuple):
    """How parts become rows.

    Attributes:
        simulated: False for a formula, which takes each unit for a customer of its own.
        may_pool: False to give every part its own fit, whatever the scenario says.
    """

    scenario: Scenario
    max_pipeline: float
    simulated: bool = True
    may_pool: bool = True

    @property
    def pools(self) -> bool:
        possible = self.simulated and self.may_pool and not loses_sales(self.scenario)
        return possible and self.scenario.catalog.forecast != OWN

    def rows(self, export: Export, parts: Sequence[Part] | None = None) -> list[PartRow]:
        """Rows yet to be solved, with the reasons why some will not be."""
        parts = list(export.records()) if parts is None else parts
        forecasts = forecasts_of(export, parts, self.scenario) if self.pools else {}
        return [self._row(part, forecasts.get(number)) for number, part in enumerate(parts)]

    def _row(self, part: Part, forecast: Forecast | None) -> PartRow:
        figures = Figures(
            holding=part.holding,
            lead_time=part.lead_time,
            demand=part.demand,
            group_demand=part.group_demand,
            waiting=part.waiting,
            order_size=order_size(part, self.scenario) if self.simulated else 1.0,
        )
        figures = self._forecast(figures, forecast) if forecast else figures
        row = PartRow(part, part.reasons, figures, forecast)
        if not row.skips and row.pipeline > self.max_pipeline * (1 + 1e-9):
            return row._replace(skips=(TooFast(row.pipeline, self.max_pipeline),))
        return row

    def _forecast(self, read: Figures, forecast: Forecast) -> Figures:
        """The figures with the forecast's demand in place of the past's."""
        demand, members = forecast.rate * forecast.mean_size, read.group_demand
        if forecast.split:
            shares = zip(forecast.split, self.scenario.retailers, strict=True)
            members = tuple(demand * share / group.count for share, group in shares)
        elif members:
            members = tuple(each * demand / read.demand for each in members)
        return read._replace(demand=demand, group_demand=members, order_size=forecast.mean_size)
