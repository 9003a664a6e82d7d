"""What `plan` returns. Money is per year, unless it is paid once, and stock is in units."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from stackelberg.contracts.tariff_result import TariffContract, TriedTariff
from stackelberg.decisions.options import PLAN, RESTOCK, Option
from stackelberg.errors import InputError
from stackelberg.output.display import Result
from stackelberg.parts.backtest_result import Backtest
from stackelberg.parts.rows import PartRow
from stackelberg.plans.stock_list import MOVE_COLUMNS, StockChanges
from stackelberg.scenario import Scenario, party_counts

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Measures:
    """What one option means for the chain, for one party or for one class of parts.

    Attributes:
        cost: before any terms or lump sums.
        gain: how much less that is than today. It is None without a stock file.
        fill_rate, wait: the share of units that come from the shelf, and the mean wait for a unit.
            The distributor has neither.
        stock_value: what the stock levels are worth. It is None if a part has no price.
    """

    cost: float
    gain: float | None
    fill_rate: float | None
    wait: float | None
    stock_value: float | None


@dataclass(frozen=True)
class Breakdown:
    """One option in detail, before any terms or lump sums.

    Attributes:
        chain: all planned parts and all parties together.
        parties: the distributor, and each dealer by the name of its site.
        classes: each class of `catalog.waiting_by`. Parts without a class are under "".
        emergency_freight: what emergency shipments cost the chain beyond regular ones.
        hurt, undecided: the parties that pay more than today, and those too close to call.
    """

    chain: Measures
    parties: dict[str, Measures]
    classes: dict[str, Measures]
    emergency_freight: float
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]


@dataclass(frozen=True)
class Transition:
    """The way from the stock on hand to the levels of the planned parts.

    Units are valued at the part's price. The values and `cash` are None if a part has no price.

    Attributes:
        buy_value: what the chain lacks in all, and must buy unless it is on order already.
        move_value: what sites above their new level send to sites below it.
        surplus_value: what is left over. It cannot be sold, and is used up before more is bought.
        cash: what each party receives once for what it sends, less what it pays for what it
            receives or buys.
        moves, move_cost: the number of shipments between sites, and their freight.
        saving_by_year: the saving in each of the first three years, less the cost of holding the
            surplus that is still there. The freight comes off the first.
        surplus_cost: what each party pays in the first year to hold its surplus. That comes off
            its gain.
    """

    buy_value: float | None
    move_value: float | None
    surplus_value: float | None
    cash: dict[str, float] | None
    moves: int
    move_cost: float
    saving_by_year: tuple[float, ...]
    surplus_cost: dict[str, float]


@dataclass(frozen=True)
class DeadStock:
    """A part that had no demand, and of which the plan holds less than is on hand.

    Attributes:
        part, description: its id and its name.
        units, value: the surplus, and what it is worth if the part has a price.
    """

    part: str
    description: str | None
    units: int
    value: float | None


@dataclass(frozen=True, repr=False)
class StockPlan(Result):
    """What `plan` returns. `to_frame` is the stock list, and `moves_frame` lists the shipments.

    Attributes:
        model: the model that gave the costs, which is always "simulation".
        time_unit: the scenario's, which is that of the waits.
        distributor: the distributor's site.
        dealers: the names of the other sites.
        parts: how many had demand or have stock.
        planned: how many of them were planned. Costs are over these.
        skipped: how many were not, by reason. They keep their rows and today's levels.
        order_times: "borrowed years" if orders follow real years of the log, or else "poisson".
        options: "today"; "lend", with today's levels; "restock", without lending; and "plan", with
            both. Gains under the plan are after its terms and lump sums. Without a stock file there
            is no today, and so there are no options.
        recommended_option: the name of the one to take.
        breakdown: each option by party and by class, before any terms.
        lump_sums: what each party receives under the plan, or pays if it is negative. Without a
            contract, there are none unless some party would otherwise lose.
        contract: the tariff under which selfish dealers stay near the plan.
        tariffs: those that were tried. It is None if no contract was sought.
        saving_without_terms, saving_without_terms_error: what the plan saves once selfish dealers
            have chosen their own stock, with no tariff. They are None if that was not played.
        transition: how to get from the stock on hand to the plan.
        restock_transition: the same for the new levels without lending.
        dead_stock: the most valuable first.
        backtest: with `backtest`, the predicted costs beside those of the history replayed.
        notes: how the files were understood.
        warnings: reasons to doubt what was read or found.
    """

    model: str
    time_unit: str | None
    distributor: str
    dealers: tuple[str, ...]
    parts: int
    planned: int
    skipped: dict[str, int]
    order_times: str
    options: tuple[Option, ...]
    recommended_option: str | None
    breakdown: dict[str, Breakdown]
    lump_sums: dict[str, float]
    contract: TariffContract | None
    tariffs: tuple[TriedTariff, ...] | None
    saving_without_terms: float | None
    saving_without_terms_error: float | None
    transition: Transition | None
    restock_transition: Transition | None
    dead_stock: tuple[DeadStock, ...]
    backtest: Backtest | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _scenario: Scenario
    _rows: tuple[PartRow, ...]
    _changes: dict[str, StockChanges]
    _details: bool = False

    @property
    def _counts(self) -> dict[str, int]:
        return party_counts(self._scenario)

    @property
    def _listed_option(self) -> str:
        """The option whose stock list and transition are described to the user."""
        return RESTOCK if self.recommended_option == RESTOCK else PLAN

    @property
    def _listed_transition(self) -> Transition | None:
        return self.restock_transition if self._listed_option == RESTOCK else self.transition

    def to_frame(self, option: str = PLAN) -> "pd.DataFrame":
        """The stock list that leads to an option, which is "plan" or "restock"."""
        import pandas as pd

        changes = self._changes_to(option)
        return pd.DataFrame(list(changes.rows()), columns=list(changes.columns))

    def moves_frame(self, option: str = PLAN) -> "pd.DataFrame":
        """That list's shipments between sites, with the columns part, from, to and units."""
        import pandas as pd

        return pd.DataFrame(list(self._changes_to(option).moves()), columns=list(MOVE_COLUMNS))

    def _changes_to(self, option: str) -> StockChanges:
        if option not in (PLAN, RESTOCK):
            problem = f'option must be "{PLAN}" or "{RESTOCK}", which have new levels'
            raise InputError(f"{problem}; got {option!r:.40}", field="option")
        return self._changes[option]

    def _records(self) -> Iterator[dict[str, Any]]:
        return self._changes[PLAN].rows()
