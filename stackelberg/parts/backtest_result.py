"""A backtest's result. Costs are the whole chain's, per year.

A catalogue has them for "no_sharing" and "sharing", and a plan has them for each of its options.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Miss:
    """A part whose replayed cost is far from the prediction.

    Attributes:
        part: its id.
        predicted, replayed: its costs per year.
        fitted_demand_per_year: the units that the prediction took.
        replayed_demand_per_year: the units in the periods counted.
    """

    part: str
    predicted: dict[str, float]
    replayed: dict[str, float]
    fitted_demand_per_year: float
    replayed_demand_per_year: float


@dataclass(frozen=True)
class Backtest:
    """What the policies were predicted to cost, and what they cost on the history.

    Attributes:
        periods: how many last periods were kept out of the fit and counted. With 0, all were both
            fitted and counted.
        unit: the length of a period, such as "month".
        parts: how many were replayed.
        left_out: how many solved parts were not: they had no demand to fit or no period to count,
            or were past a limit.
        predicted, replayed: the chain's cost per year over those parts.
        noise: by how much chance alone could part the two, 19 times in 20, if the forecast were
            the truth. It includes the noise of the prediction. None for a formula.
        misses: the parts that miss most.
        fill_rate: the share of the replayed units that came from the shelf. It is None if nothing
            was ordered.
    """

    periods: int
    unit: str
    parts: int
    left_out: int
    predicted: dict[str, float]
    replayed: dict[str, float]
    noise: dict[str, float] | None
    misses: tuple[Miss, ...]
    fill_rate: dict[str, float] | None = None
    _by_part: tuple[tuple[float, ...], ...] = ()
    """For the page: each part's predicted costs, and then its replayed ones."""
