"""A deal on one part as the facts of an `Agreement`."""

from collections.abc import Mapping

from stackelberg.contracts.agreement import AgreedPolicy, Agreement, WorkedLoan, agreement_in
from stackelberg.deals.result import Contract, Deal, Payments
from stackelberg.deals.rules import SHARING
from stackelberg.outcomes.result import Outcome
from stackelberg.output import wording as say
from stackelberg.scenario import Scenario


def chosen_deal(deals: Payments) -> Deal:
    return deals.sharing if deals.chosen.deal == SHARING else deals.coordination


def contract_to_sign(deals: Payments) -> Contract | None:
    """The contract, or None if the chosen deal has lump sums and no other new terms.

    That is so for a sharing deal, which was either asked for or needs no terms.
    """
    contract = deals.contract
    return contract if contract and (contract.as_signed or deals.chosen.deal != SHARING) else None


def is_worth_signing(deals: Payments) -> bool:
    """Whether some deal saves money. A contract that is signed already is always shown."""
    return deals.coordination.surplus > 0 or bool(deals.contract and deals.contract.as_signed)


def agreement_to_sign(deals: Payments) -> Agreement:
    scenario, deal = deals._scenario, chosen_deal(deals)
    assert scenario is not None, "payments_of gives every result its scenario"
    if contract := contract_to_sign(deals):
        return contract_agreement(scenario, contract)
    terms, transfer = scenario.game, deal.rules[deals.chosen.rule].transfer
    prices = terms.transshipment_price, terms.holding_subsidy
    return _agreement(scenario, deal.outcome, transfer, *prices, deal.needs_enforcing)


def contract_agreement(scenario: Scenario, contract: Contract) -> Agreement:
    prices = contract.transshipment_price, contract.holding_subsidy
    return _agreement(scenario, contract.outcome, contract.transfer, *prices, not contract.holds)


def _agreement(
    scenario: Scenario,
    outcome: Outcome,
    lump_sums: Mapping[str, float],
    price: float,
    subsidy: Mapping[str, float],
    stocks_bind: bool,
) -> Agreement:
    return agreement_in(
        scenario,
        period=say.period(scenario.time_unit),
        lump_sums=dict(lump_sums),
        loan_price=price,
        subsidy=dict(subsidy),
        distributor_stock=outcome.distributor.stock,
        policies={r.name: AgreedPolicy(r.stock, r.trigger, r.hold_back) for r in outcome.retailers},
        stocks_bind=stocks_bind,
        worked_loan=_likely_loan(scenario, outcome, price),
        **({} if outcome.shares else {"lenders": ()}),
    )


def _likely_loan(scenario: Scenario, outcome: Outcome, price: float) -> WorkedLoan | None:
    """A loan between the busiest borrower and lender, of two different groups if there is one."""
    groups, loans = {group.name: group for group in scenario.retailers}, []
    for borrower in outcome.retailers:
        group = groups[borrower.name]
        asked = groups if group.turns is None else [name for turn in group.turns for name in turn]
        for lender in outcome.retailers:
            flow = borrower.count * borrower.alpha * group.demand * lender.count * lender.lent
            if flow > 0 and lender.name in asked and (lender is not borrower or lender.count > 1):
                loans.append((lender is not borrower, flow, borrower.name, lender.name))
    return WorkedLoan(*max(loans)[2:], price) if loans else None
