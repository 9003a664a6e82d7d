"""The tariff of a catalogue or a plan. Money is per year, and gains are against today."""

from dataclasses import dataclass

from stackelberg.contracts.settlement import Payment
from stackelberg.outcomes.result import GroupPolicy


@dataclass(frozen=True)
class TriedTariff:
    """One tariff of the search.

    Attributes:
        transshipment_price_years, holding_subsidy_share: its terms.
        saving_per_year: estimated on the parts that chose, so the best ones are flattered.
        demands: the length of the run on which retailers chose. The coarse grid's is short.
    """

    transshipment_price_years: float
    holding_subsidy_share: float
    saving_per_year: float
    demands: int


@dataclass(frozen=True)
class PlayedPart:
    """Where selfish play ends on one part of the sample that judged the tariff.

    Attributes:
        part: its id. One with much at stake comes several times, each on other random numbers.
        distributor_stock: the listed one, to which the distributor commits.
        retailers: their policies in units. If play does not settle, the last ones.
        settled: False if best responses went round in a cycle, whose mean cost then counts.
        saving_per_year, optimum_saving_per_year: the chain's on this part, there and at the
            listed stocks. Those are one owner's in a catalogue.
        chose: whether the part also helped to choose the tariff.
    """

    part: str
    distributor_stock: int
    retailers: tuple[GroupPolicy, ...]
    settled: bool
    saving_per_year: float
    optimum_saving_per_year: float
    chose: bool


@dataclass(frozen=True)
class TariffContract:
    """One tariff for all parts, judged by where selfish play by single retailers ends.

    An error is the half-width of a 95% interval. It covers the sampling of parts and simulation
    noise, and not wrong inputs.

    Attributes:
        transshipment_price_years: what a borrower pays the lender for a unit, in years of that
            part's holding cost.
        transshipment_price_share: the same as a share of the part's price; None unless holding
            costs come from prices.
        holding_subsidy_share: by group, the share of its holding cost that the distributor pays.
        saving_per_year, saving_per_year_error: the whole chain's.
        share_of_optimum, share_of_optimum_error: that saving over the one of the listed stocks.
        share_on_other_parts: the same on only those parts that did not help to choose; None if
            there are none, or nothing is to be saved on them.
        gain_per_year, gain_per_year_error: a member's by party, after the terms and lump sums. The
            saving is split in proportion to today's costs.
        undecided: the parties whose gain is too close to call.
        payments, transfer: the yearly lump sums, as who pays whom and as what a member receives.
        parts_tried: how many different parts were played to judge it.
        sample: those parts.
    """

    transshipment_price_years: float
    transshipment_price_share: float | None
    holding_subsidy_share: dict[str, float]
    saving_per_year: float
    saving_per_year_error: float
    share_of_optimum: float
    share_of_optimum_error: float
    share_on_other_parts: float | None
    gain_per_year: dict[str, float]
    gain_per_year_error: dict[str, float]
    undecided: tuple[str, ...]
    payments: tuple[Payment, ...]
    transfer: dict[str, float]
    parts_tried: int
    sample: tuple[PlayedPart, ...]
