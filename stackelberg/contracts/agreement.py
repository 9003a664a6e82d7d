"""The facts of an agreement between a distributor and its retailers, for one part or for many."""

from dataclasses import dataclass, field
from typing import Any

from stackelberg.scenario import Scenario, party_counts


@dataclass(frozen=True)
class AgreedPolicy:
    """What each member of a group is to keep of the one part, in units.

    Attributes:
        stock: its stock level.
        trigger: an order is an emergency if it leaves net stock at or below this; None for never.
        hold_back: it lends only while its net stock is above this level.
    """

    stock: int
    trigger: int | None
    hold_back: int = 0


@dataclass(frozen=True)
class WorkedLoan:
    """One loan of one unit, which shows how the money moves.

    Attributes:
        borrower, lender: their groups, which may be the same.
        price: what the borrower pays the lender.
        part: the part's name, if the agreement covers many.
    """

    borrower: str
    lender: str
    price: float
    part: str | None = None


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """Everything that the parties sign. It holds no sentences; `agreement_words` words it.

    An agreement on one part has `policies`, and states its terms in money. One on many parts has
    none, since their stocks are listed apart, and states its terms as shares.

    Attributes:
        parties: the number of members of each. The distributor comes first, if there is one.
        period: what lump sums and subsidies are for, such as "a day" or "a year".
        retailer_share: R, the share of its waiting and emergency costs that a retailer bears.
        loan_freight: what shipping a loan costs beyond a regular shipment.
        lump_sums: what a member of each party receives, or pays if it is negative.
        lenders: the groups that lend and borrow. With none, there are no loans.
        lending_order: for a group that asks only some others, those that it asks in each turn.
        hold_back: by group, a level of stock at or below which it need not lend any part.
        may_hold_back: the groups that may choose such a level for themselves.
        loan_price: what a borrower pays the lender for a unit of the one part.
        loan_price_years, loan_price_share: the same for many parts, in years of a part's holding
            cost or as a share of its price. The share is quoted if both are given.
        subsidy: by group, what the distributor pays for each unit of a member's stock level.
        subsidy_share: the same for many parts, as a share of the holding cost.
        holding_rate: the yearly holding cost as a share of the price, if all parts have one rate.
        distributor_stock: its stock level. None stands for the level that is listed for each part.
        policies: by group, for one part.
        stocks_bind: whether retailers must keep the agreed stocks, and may not choose their own.
        worked_loan: an example.
    """

    parties: dict[str, int]
    period: str
    retailer_share: float
    loan_freight: float
    lump_sums: dict[str, float]
    lenders: tuple[str, ...]
    lending_order: dict[str, tuple[tuple[str, ...], ...]] = field(default_factory=dict)
    hold_back: dict[str, int] = field(default_factory=dict)
    may_hold_back: tuple[str, ...] = ()
    loan_price: float | None = None
    loan_price_years: float | None = None
    loan_price_share: float | None = None
    subsidy: dict[str, float] = field(default_factory=dict)
    subsidy_share: dict[str, float] = field(default_factory=dict)
    holding_rate: float | None = None
    distributor_stock: int | None = None
    policies: dict[str, AgreedPolicy] = field(default_factory=dict)
    stocks_bind: bool = False
    worked_loan: WorkedLoan | None = None


def agreement_in(scenario: Scenario, **terms: Any) -> Agreement:
    """Build an agreement from its `terms`, and from the facts that the scenario already holds.

    The terms are fields of `Agreement`, and must include `period` and `lump_sums`.
    """
    costs, sharers = scenario.costs, [group for group in scenario.retailers if group.shares]
    extra = costs.regular if costs.transshipment is None else costs.transshipment
    has_pool = sum(group.count for group in sharers) > 1
    known: dict[str, Any] = {
        "parties": party_counts(scenario),
        "retailer_share": scenario.game.retailer_share,
        "loan_freight": costs.emergency - costs.regular + extra,
        "lenders": tuple(group.name for group in sharers if has_pool),
        "lending_order": {g.name: tuple(g.turns) for g in sharers if g.turns is not None},
        "hold_back": {g.name: g.fixed_hold_back for g in sharers if g.fixed_hold_back},
        "may_hold_back": tuple(g.name for g in sharers if g.hold_back != g.fixed_hold_back),
    }
    return Agreement(**known | terms)
