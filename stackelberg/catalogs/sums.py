"""Adding up the parts' figures, with the correction for shared cells and the errors of the sums."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.estimation.noise import sample_error, student
from stackelberg.ingest import length_of
from stackelberg.parts.figures import demand_by_member
from stackelberg.parts.part_game import policies_in
from stackelberg.parts.rows import PartRow
from stackelberg.parts.service import service_sums
from stackelberg.parts.solutions import CHANGES, COSTS, PartOutcome, PartSolution
from stackelberg.scenario import Scenario, party_counts
from stackelberg.search.many_prices import RESAMPLES
from stackelberg_solver.chain import Floats

Pick = Callable[[PartSolution], PartOutcome | None]
"""Takes one outcome from a part's solution, or None to leave the part out."""


class Total(NamedTuple):
    """One outcome over many parts, per year. Each array is a table of figures.

    Attributes:
        values: the estimate.
        errors: its ±. A formula has none.
        correction: how much of the estimate comes from the sample that corrects the cells.
    """

    values: Floats
    errors: Floats | None
    correction: Floats

    @property
    def cost(self) -> float:
        return float(self.values[COSTS, -1])

    @property
    def saving(self) -> float:
        return 0.0 - float(self.values[CHANGES, -1])

    @property
    def cost_error(self) -> float | None:
        return None if self.errors is None else float(self.errors[COSTS, -1])

    @property
    def saving_error(self) -> float | None:
        return None if self.errors is None else float(self.errors[CHANGES, -1])

    def by_party(self, names: Sequence[str], row: int) -> tuple[dict, dict | None]:
        """Give a figure for one member of each party, and the errors of those figures.

        The figure is the cost if `row` is `COSTS`, and the gain if it is `CHANGES`.
        """
        values = self.values[row, :-1] if row == COSTS else 0.0 - self.values[row, :-1]
        errors = None if self.errors is None else self.errors[row, :-1].tolist()
        figures = dict(zip(names, values.tolist(), strict=True))
        return figures, None if errors is None else dict(zip(names, errors, strict=True))


def total_of(rows: Sequence[PartRow], scenario: Scenario, pick: Pick, simulated: bool) -> Total:
    """Add up one outcome of the solved rows.

    The error has three sources. The noise of parts that were solved on their own figures averages
    out, but their biases do not. For the parts in shared cells it is the error of the sample that
    corrects them, which includes that sample's noise.
    """
    counts, year = np.array([*party_counts(scenario).values()]), length_of("year", scenario)
    zeros: Floats = np.zeros((2, len(counts) + 1))

    def table(solution: PartSolution) -> Floats:
        if (outcome := pick(solution)) is None:
            return zeros
        figures = np.array([outcome.costs, outcome.changes])
        return np.column_stack([figures, figures @ counts])

    values, correction, bias, drawn_variance = np.zeros((4, *zeros.shape))
    gaps = {}
    noise: dict[tuple, Floats] = defaultdict(lambda: zeros)
    for row in rows:
        if row.solution is None:
            continue
        values += (own := table(row.solution))
        chance, outcome = row.drawn.chance if row.drawn else 1.0, pick(row.solution)
        if row.drawn and chance < 1:
            gaps[row.drawn.place] = (own - table(row.drawn.in_cell)) / chance
            correction += gaps[row.drawn.place] * (1 - chance)
        if outcome and simulated and not row.in_shared_cell:
            if not outcome.variances:  # A saved run of format 2 has none for the baseline.
                simulated = False
                continue
            bias += np.divide(outcome.biases, chance)
            if chance < 1:
                drawn_variance += np.divide(outcome.variances, chance**2)
            else:  # Equal parts share a run, so their noise adds up in step.
                noise[row.run_key] = noise[row.run_key] + np.sqrt(outcome.variances)
    errors = student(RESAMPLES - 1) * np.sqrt(sum((each**2 for each in noise.values()), zeros))
    if gaps:
        sample = len(gaps) * np.array([gaps[place] for place in sorted(gaps)])
        # Near ties are rare and large, so a sample can look steadier than its own parts are.
        least = student(RESAMPLES - 1) * np.sqrt(drawn_variance)
        errors = np.hypot(errors, np.maximum(sample_error(sample), least))
    errors = year * (errors + np.abs(bias))
    return Total(year * (values + correction), errors if simulated else None, year * correction)


def saving_error(row: PartRow, outcome: PartOutcome | None = None) -> float | None:
    """The ± of one row's saving per time unit, from sharing unless another outcome is given.

    In a shared cell it leaves out the rounding.
    """
    if not (row.solution and (outcome := outcome or row.solution.sharing).variances):
        return None
    noise = student(RESAMPLES - 1) * outcome.variances[CHANGES][-1] ** 0.5
    return noise + abs(outcome.biases[CHANGES][-1])


def units_by_group(row: PartRow, scenario: Scenario) -> Floats:
    """The units that all members of each group together are asked for, per time unit."""
    counts = [group.count for group in scenario.retailers]
    return np.multiply(demand_by_member(scenario, row.figures), counts)


def outcomes_of(rows: Sequence[PartRow], pick: Pick) -> list[tuple[PartRow, PartOutcome]]:
    return [(row, own) for row in rows if row.solution and (own := pick(row.solution))]


def stock_value(rows: Sequence[PartRow], scenario: Scenario, pick: Pick) -> float | None:
    """What the stock levels of one outcome are worth, or None if a price or a level is unknown."""
    counts, value = [group.count for group in scenario.retailers], 0.0
    for row, outcome in outcomes_of(rows, pick):
        if row.part.price is None or not outcome.levels:
            return None
        stocks = [policy.stock for policy in policies_in(outcome.levels, len(counts))]
        value += row.part.price * (outcome.levels[0] + float(np.dot(stocks, counts)))
    return value


def service_by_group(rows: Sequence[PartRow], scenario: Scenario, pick: Pick) -> Floats | None:
    """The sums of service in one outcome, with a row for each group; None if it is not known."""
    outcomes = outcomes_of(rows, pick)
    if not (outcomes and all(outcome.service for _, outcome in outcomes)):
        return None
    units = np.array([units_by_group(row, scenario) for row, _ in outcomes])
    return service_sums(units, np.array([outcome.service for _, outcome in outcomes])).sum(axis=0)
