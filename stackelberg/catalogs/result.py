"""A catalogue's result. The summary is per year; the rows are per time unit of the scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.catalogs.columns import records
from stackelberg.contracts.settlement import Payment
from stackelberg.contracts.tariff_result import TariffContract, TriedTariff
from stackelberg.decisions.options import Option
from stackelberg.output.display import Result
from stackelberg.parts.backtest_result import Backtest
from stackelberg.parts.rows import PartRow
from stackelberg.scenario import Scenario, party_counts


@dataclass(frozen=True)
class Portfolio:
    """The outcome of sharing a set of parts, against today: no sharing, at the scenario's R.

    An error is the half-width of a 95% interval. It covers simulation noise, near ties between
    policies and the use of shared cells, and not wrong inputs. A formula has none.

    Attributes:
        parts: how many are shared.
        saving_per_year: the whole chain's.
        gain_per_year: that of one member of each party, before payments.
        hurt: the parties that clearly lose.
        payments: per year, the least that leaves nobody worse off. None can, if the saving is
            negative.
        undecided: the parties whose gain is too close to call.
        saving_per_year_error, gain_per_year_error: the errors of those figures.
        cost_per_year: that of one member of each party with sharing, before payments.
        cost_per_year_error: its error.
        retailer_share: the R under which the parts are shared.
    """

    parts: int
    saving_per_year: float
    gain_per_year: dict[str, float]
    hurt: tuple[str, ...]
    payments: tuple[Payment, ...]
    undecided: tuple[str, ...]
    saving_per_year_error: float | None
    gain_per_year_error: dict[str, float] | None
    cost_per_year: dict[str, float]
    cost_per_year_error: dict[str, float] | None
    retailer_share: float


@dataclass(frozen=True)
class ShareOffer:
    """The one R to offer for the whole catalogue.

    Attributes:
        retailer_share: of the values tried, the one that saves most while every party clearly
            gains or loses nothing; or, if there is none, the one that saves most.
        needs_payments: whether some party loses there, or may.
        as_good: the other values that qualify alike, and whose saving is within the errors of it.
    """

    retailer_share: float
    needs_payments: bool
    as_good: tuple[float, ...]


@dataclass(frozen=True)
class PartCheck:
    """One part by simulation: a check of a formula, or else the part's own figures.

    Attributes:
        saving_per_year: the whole chain's.
        saving_error: the half-width of its 95% interval.
        hurt: the parties that sharing clearly hurts.
        undecided: those whose change is within the noise.
        solved_again: whether both games were solved anew, and not just their equilibria simulated.
        disagrees: whether it names other losers than the formula.
    """

    saving_per_year: float
    saving_error: float
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    solved_again: bool
    disagrees: bool


@dataclass(frozen=True)
class TopPart:
    """One of the parts with the largest saving or loss.

    Attributes:
        part: its id.
        saving_per_year: the whole chain's.
        hurt: the parties that sharing it hurts.
        lumpy: whether its history is much lumpier than Poisson demand.
        simulated: what simulation found, if it ran.
        from_cell: whether its figures come from a cell that it shares with like parts.
    """

    part: str
    saving_per_year: float
    hurt: tuple[str, ...]
    lumpy: bool
    simulated: PartCheck | None
    from_cell: bool = False


@dataclass(frozen=True)
class CellCorrection:
    """What the totals add to the sum of the rows, to correct the rows that come from shared cells.

    Attributes:
        parts_in_cells: how many rows come from such a cell.
        parts_sampled: how many others were drawn at random, and solved on their own figures too.
        cost_no_sharing_per_year, saving_per_year, optimum_saving_per_year: the corrections.
    """

    parts_in_cells: int
    parts_sampled: int
    cost_no_sharing_per_year: float
    saving_per_year: float
    optimum_saving_per_year: float


@dataclass(frozen=True, repr=False)
class Catalog(Result):
    """What `catalog` returns. `to_dict` is the summary, and `to_frame` has a row per part.

    Attributes:
        model: the model that gave the costs.
        time_unit: the scenario's, which the rows use.
        parts: how many were read.
        solved: how many of them were solved.
        skipped: how many were skipped, by reason. A part may have several.
        cost_no_sharing_per_year: the chain's, over the solved parts.
        all_parts: sharing every solved part.
        paying_parts: sharing only the parts on which it lowers the chain's cost.
        lumpy_parts: how many solved parts have a history much lumpier than Poisson demand.
        lumpy_saving_per_year: the saving on those.
        shortcuts: on how many parts the search took an unproven shortcut.
        top_parts: the largest savings or losses.
        notes: how the file was understood.
        warnings: reasons to doubt what was read or found.
        undecided_parts: on how many parts some party's verdict is in doubt.
        by_share: with `shares`, sharing every part at each R and the scenario's own, in order.
        offer: with `shares`, the R to offer. None if the chain loses at every one.
        backtest: with `backtest`, the predicted costs beside those of the history replayed.
        cost_no_sharing_per_year_error: the error of that cost, as in `Portfolio`.
        optimum_saving_per_year: what one owner of the whole chain would save against today, with
            sharing. None in a run that an earlier release began.
        optimum_saving_per_year_error: its error.
        year_range: the lowest and highest that one year's figure is in 8 years of 10, if the
            forecast is right. It has the chain's cost for "no_sharing" and "sharing", and the
            "saving" between them. None for a formula.
        pooled_parts: how many solved parts have the pooled forecast, and not their own fit.
        contract: with `contract`, one tariff for all parts. None if none clearly beats today.
        tariffs: those that were tried; None if no contract was asked for.
        cell_correction: how the totals differ from the sum of the rows. None if they do not.
        bunching: how far a log's orders come in bunches, as the squared coefficient of variation
            of a part's quarterly rate. None if they do not, or if the file is no log.
        options: today, sharing, any other R to offer and any contract, all against today.
        recommended_option: the name of the one to take. None if no part was solved.
    """

    model: str
    time_unit: str | None
    parts: int
    solved: int
    skipped: dict[str, int]
    cost_no_sharing_per_year: float
    all_parts: Portfolio
    paying_parts: Portfolio
    lumpy_parts: int
    lumpy_saving_per_year: float
    shortcuts: int
    top_parts: tuple[TopPart, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    undecided_parts: int
    by_share: tuple[Portfolio, ...]
    offer: ShareOffer | None
    backtest: Backtest | None
    _scenario: Scenario
    _rows: tuple[PartRow, ...]
    cost_no_sharing_per_year_error: float | None = None
    optimum_saving_per_year: float | None = None
    optimum_saving_per_year_error: float | None = None
    year_range: dict[str, tuple[float, float]] | None = None
    pooled_parts: int = 0
    _details: bool = False
    contract: TariffContract | None = None
    tariffs: tuple[TriedTariff, ...] | None = None
    _best_tariff: TariffContract | None = None
    cell_correction: CellCorrection | None = None
    bunching: float | None = None
    options: tuple[Option, ...] = ()
    recommended_option: str | None = None

    @property
    def _counts(self) -> dict[str, int]:
        return party_counts(self._scenario)

    def _records(self) -> Iterator[dict[str, Any]]:
        return records(self._rows, self._scenario)
