"""A payoff table: the finite game on a box of policies."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from stackelberg.errors import InputError
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.verdict import verdict_of
from stackelberg.output.deferred import deferring
from stackelberg.output.display import Result
from stackelberg.payoff_tables.equilibria import RIVAL, End, solve_table, turns_of
from stackelberg.payoff_tables.nfg import as_nfg
from stackelberg.payoff_tables.table import Table
from stackelberg.system.files import check_output, written_whole

if TYPE_CHECKING:
    import pandas as pd

NFG_SUFFIXES = (".nfg",)
_LEVELS = ("stock_", "trigger_", "hold_back_")


@dataclass(frozen=True)
class TableEquilibrium:
    """Where play ends in a payoff table.

    Attributes:
        row: the profile's place in `rows`, which is its index in the frame.
        kind: "equilibrium", or "least_regret" if some turn on the way has no pure equilibrium.
        near_tie: whether simulation noise leaves open that play ends elsewhere.
        on_edge: the parties whose stock is the last that the box offers them.
    """

    row: int
    kind: str
    near_tie: bool
    on_edge: tuple[str, ...]


@deferring("rows")
@dataclass(frozen=True, repr=False)
class Payoffs(Result):
    """What `payoffs` returns.

    Attributes:
        model: the model that gave the performance.
        shares: whether retailers lend to each other.
        time_unit: that of every rate and cost.
        parties: the number of members of each party. A group's members move as one.
        order: the scenario's order of moves. The parties of one turn move at once.
        own_costs: whether the costs come from `with_costs`.
        outcomes: the equilibria in that order of moves.
        rows: each profile, with the columns of `to_frame()`.
        warnings: what to know before relying on the table or on `outcomes`.
    """

    model: str
    shares: bool
    time_unit: str | None
    parties: dict[str, int]
    order: tuple[tuple[str, ...], ...]
    own_costs: bool
    outcomes: tuple[TableEquilibrium, ...]
    rows: tuple[dict[str, Any], ...]
    warnings: tuple[str, ...]
    _table: Table = field(compare=False)
    _title: str = field(compare=False)
    _caveats: tuple[str, ...] = field(compare=False)
    """The warnings that hold whatever the costs and the order of moves are."""

    def to_frame(self) -> "pd.DataFrame":
        """A row for each profile: its policies, each party's cost, and each group's performance.

        Costs and performance are per member and time unit, except for `cost_chain`. An `_error` is
        half of a 95% interval, and is empty for a formula. A trigger of "never" is empty too.
        """
        import pandas as pd

        return pd.DataFrame(self._table.columns(), copy=True)

    def with_costs(self, function: Callable[["pd.DataFrame"], Any]) -> "Payoffs":
        """The same profiles and performance, with costs of your own. Nothing is simulated again.

        Args:
            function: takes the frame, and returns a dict from parties to a member's cost in every
                row. Parties that it leaves out keep their costs. It is also called on each batch
                of the simulation, which gives the errors of the new costs and their differences.

        Returns:
            New `Payoffs`.
        """
        from stackelberg.payoff_tables.user_costs import with_user_costs

        table = with_user_costs(self._table, function)
        return solved(replace(self, own_costs=True, rows=(), _table=table))._with(
            run=self.run, implied_waiting_cost=self.implied_waiting_cost
        )

    def equilibria(
        self, order: Sequence[Sequence[str]] | None = None, *, rivals: bool = False
    ) -> "pd.DataFrame":
        """Solve the game by backward induction, with the tie rules of `solve`.

        A `UserWarning` says if an outcome lies on the edge of the box, or if there is no pure
        equilibrium.

        Args:
            order: the turns, each a list of the parties that move at once. The default is the
                scenario's order. With a single turn, every pure Nash equilibrium is given, and
                the one that the tie rules select comes first.
            rivals: whether to add the profiles that noise cannot rule out as the outcome.

        Returns:
            Rows of `to_frame()`, with three more columns. `kind` is "equilibrium", "least_regret"
            or "rival". `near_tie` says that noise leaves another outcome open. `on_edge` says that
            some party's stock is the last that the box offers it.
        """
        ends = self._ends(self.order if order is None else order)
        for doubt in self._words().box_warnings(self._outcomes(ends)):
            warnings.warn(doubt, stacklevel=2)
        ends = [end for end in ends if rivals or end.kind != RIVAL]
        frame = self.to_frame().iloc[[end.profile for end in ends]]
        return frame.assign(
            kind=[end.kind for end in ends],
            near_tie=np.array([end.near_tie for end in ends], bool),
            on_edge=np.array([bool(self._table.parties_on_edge(e.profile)) for e in ends], bool),
        )

    def difference(
        self, row: int, baseline: int, *, baseline_in: "Payoffs | None" = None
    ) -> "pd.DataFrame":
        """How each party's cost changes from one profile to another, on common random numbers.

        Args:
            row, baseline: two indices of the frame.
            baseline_in: the table whose costs the baseline has, if not this one. To see who gains
                from a contract, give the table on which you called `with_costs`.

        Returns:
            A row for each party, with the `change` in a member's cost, its `change_error`, and a
            `verdict` as `compare` gives it.
        """
        import pandas as pd

        table, records = self._table, []
        old = table if baseline_in is None else getattr(baseline_in, "_table", None)
        if not isinstance(old, Table) or old.performance is not table.performance:
            raise InputError(
                "baseline_in must come from the same call of payoffs, with or without with_costs",
                field="baseline_in",
            )
        for name, value in (("row", row), ("baseline", baseline)):
            if not (isinstance(value, Integral) and 0 <= int(value) < table.size):
                problem = f"{name} must be an index of the frame, from 0 to {table.size - 1:,}"
                raise InputError(f"{problem}; got {value!r:.40}", field=name)
        for party, samples in enumerate(table.samples):
            changes = samples[row] - old.samples[party, baseline]
            before = old.costs[party, baseline]
            change = float(changes.mean())
            (margin,) = table.margin(party, np.array([row]), np.array([baseline]), old)
            verdict = verdict_of(change - margin, change + margin, before)
            records.append((change, half_width(changes), verdict))
        return pd.DataFrame(records, table.names, ["change", "change_error", "verdict"])

    def to_nfg(self, path: str | Path | None = None) -> str:
        """The game in Gambit's format, in which all parties move at once.

        Args:
            path: an NFG file to receive it.

        Returns:
            The text of the file. A party's payoff is minus the cost of one of its members.
        """
        text = as_nfg(self._table, self._title)
        if path is not None:
            check_output(Path(path), NFG_SUFFIXES)
            with written_whole(Path(path)) as scratch:
                scratch.write_text(text, encoding="ascii")
        return text

    def _records(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def _ends(self, order: Any) -> list[End]:
        return solve_table(self._table, turns_of(self._table, order))

    def _outcomes(self, ends: Sequence[End]) -> tuple[TableEquilibrium, ...]:
        edges = self._table.parties_on_edge
        return tuple(TableEquilibrium(*e, edges(e.profile)) for e in ends if e.kind != RIVAL)


def solved(payoffs: Payoffs) -> Payoffs:
    """Fill in the fields that follow from the table: its rows, outcomes and warnings."""
    outcomes, words = payoffs._outcomes(payoffs._ends(payoffs.order)), payoffs._words()
    doubts = (*words.box_warnings(outcomes), *words.noise_warnings(outcomes), *payoffs._caveats)
    rows: Any = partial(_rows, payoffs._table)
    return replace(payoffs, outcomes=outcomes, rows=rows, warnings=doubts)


def _rows(table: Table) -> tuple[dict[str, Any], ...]:
    """The frame as plain values, with None where it is empty."""
    columns = {}
    for name, values in table.columns().items():
        kind = int if name.startswith(_LEVELS) else float
        columns[name] = [None if math.isnan(value) else kind(value) for value in values.tolist()]
    return tuple(dict(zip(columns, r, strict=True)) for r in zip(*columns.values(), strict=True))
