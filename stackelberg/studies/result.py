"""A study: a row for each instance, and a summary for each level of each factor."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from stackelberg.output.display import Result, plain
from stackelberg.output.latex import as_latex

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StudyRow:
    """One instance. If it failed, all but `values` and `failure` are empty.

    An `_error` is half of a 95% interval for simulation noise, and is None for a formula.

    Attributes:
        values: the instance's level of each factor. A list or a table stands as its JSON text.
        cost_no_sharing, cost_no_sharing_error: the chain's cost in the equilibrium without sharing.
        cost_sharing, cost_sharing_error: the same with sharing.
        cost_optimum, cost_optimum_error: the same under one owner, who need not share.
        price_of_anarchy_no_sharing, price_of_anarchy_no_sharing_error: the cost of the equilibrium
            without sharing over that of the optimum. None if the optimum costs nothing.
        price_of_anarchy_sharing, price_of_anarchy_sharing_error: the same with sharing.
        change, change_error: by party, the rise in a member's cost that sharing brings.
        verdict: by party, "hurt", "helped", "unchanged" or "undecided".
        policies_no_sharing, policies_sharing, policies_optimum: the distributor's stock, and then
            each group's stock and trigger.
        model: the model that gave the figures.
        near_tie: whether noise leaves another equilibrium open. Verdicts allow for that, but the
            errors do not.
        least_regret: whether a game has no pure equilibrium, so that its profile of least regret
            stands in.
        exhaustive, optimum_exhaustive: whether both equilibria, and the optimum, were found
            without an unproven shortcut.
        formula_weak: whether a formula gave the figures and is known to be weak at one of the three
            outcomes, did not settle there, or ignored the scenario's rules for simulation.
        failure: why the instance could not be solved; None if it was.
    """

    values: dict[str, Any]
    cost_no_sharing: float | None = None
    cost_no_sharing_error: float | None = None
    cost_sharing: float | None = None
    cost_sharing_error: float | None = None
    cost_optimum: float | None = None
    cost_optimum_error: float | None = None
    price_of_anarchy_no_sharing: float | None = None
    price_of_anarchy_no_sharing_error: float | None = None
    price_of_anarchy_sharing: float | None = None
    price_of_anarchy_sharing_error: float | None = None
    change: dict[str, float] = field(default_factory=dict)
    change_error: dict[str, float | None] = field(default_factory=dict)
    verdict: dict[str, str] = field(default_factory=dict)
    policies_no_sharing: str | None = None
    policies_sharing: str | None = None
    policies_optimum: str | None = None
    model: str | None = None
    near_tie: bool | None = None
    least_regret: bool | None = None
    exhaustive: bool | None = None
    optimum_exhaustive: bool | None = None
    formula_weak: bool | None = None
    failure: str | None = None


@dataclass(frozen=True)
class LevelSummary:
    """The solved instances that have one level of one factor. With none, the figures are None.

    Attributes:
        factor, level: which they are. Both are None in the summary of all instances.
        solved, failed: how many instances were solved, and how many were not.
        saving: the mean share of the chain's cost that sharing saves.
        price_of_anarchy_no_sharing, price_of_anarchy_sharing: their means.
        highest_price_of_anarchy_no_sharing, highest_price_of_anarchy_sharing: their maxima.
        hurt, undecided: by party, the number of instances with that verdict.
    """

    factor: str | None
    level: Any
    solved: int
    failed: int
    saving: float | None
    price_of_anarchy_no_sharing: float | None
    price_of_anarchy_sharing: float | None
    highest_price_of_anarchy_no_sharing: float | None
    highest_price_of_anarchy_sharing: float | None
    hurt: dict[str, int]
    undecided: dict[str, int]


@dataclass(frozen=True, repr=False)
class Study(Result):
    """What `study` returns.

    Attributes:
        factors: the fields that the instances set.
        parties: the names of all parties of any instance.
        rows: one for each instance, in the order given.
        levels: a summary for each level of each factor that has from 2 to 12 levels.
        overall: the summary of all instances.
        warnings: what to know before relying on it.
    """

    factors: tuple[str, ...]
    parties: tuple[str, ...]
    rows: tuple[StudyRow, ...]
    levels: tuple[LevelSummary, ...]
    overall: LevelSummary
    warnings: tuple[str, ...]

    def summary_frame(self) -> "pd.DataFrame":
        """A row for each of `levels`, and a last one for all instances."""
        import pandas as pd

        summaries = plain([*self.levels, self.overall])
        return pd.DataFrame([self._by_party(each, ("hurt", "undecided")) for each in summaries])

    def to_latex(self) -> str:
        """The summary by factor level, as a LaTeX table that needs no package."""
        return as_latex(self._words().summary_table(self, narrow=True), self.warnings)

    def _records(self) -> Iterator[dict[str, Any]]:
        for row in plain(self.rows):
            values = row.pop("values")
            levels = {factor: values.get(factor) for factor in self.factors}
            yield levels | self._by_party(row, ("change", "change_error", "verdict"))

    def _by_party(self, record: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
        """Give each party a column for each of these keys, as in `change_big_error`."""
        flat = {}
        for key, value in record.items():
            if key == keys[0]:
                for party, own in ((party, own) for party in self.parties for own in keys):
                    stem, _, ending = own.partition("_")
                    flat[f"{stem}_{party}" + f"_{ending}" * bool(ending)] = record[own].get(party)
            elif key not in keys:
                flat[key] = value
        return flat
