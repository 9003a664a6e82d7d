"""The deal as a term sheet, for the terminal and the page."""

from collections.abc import Iterator, Sequence

from stackelberg.comparisons.words import NEIGHBOURS_ONLY, needs_no_sharing, span
from stackelberg.deals.details import STARTS, details
from stackelberg.deals.result import (
    NEAR_ENOUGH,
    Contract,
    Coordination,
    Deal,
    Ground,
    Payment,
    PaymentCheck,
    Payments,
    Safety,
    Split,
)
from stackelberg.deals.rules import COORDINATION, DEALS, RULES, SAFEST, SHARING
from stackelberg.outcomes.result import Outcome, Trouble
from stackelberg.outcomes.words import TRIGGER_NOTE, policies_text, policy_cells
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.scenario.ranges import DEFAULT_MARGIN

NEGATIVE_SURPLUS = "the surplus is negative"
NO_CONTRACT = "no contract was found, as there are too many lone moves to try within the limit"
NO_CONTRACT_WARNING = f"{NO_CONTRACT.capitalize()}."
OTHER_DEAL_IN_FILE = (
    "The file holds the contract for the centralized optimum, with its own terms and lump sums, "
    "and not the sharing deal shown here."
)
_NO_MONEY = "No lump sum need change hands."
_MOST_FAULTS = 3
_SETTLED_BY_A_CONTRACT = (Trouble.FREE_RIDER, Trouble.PRICE_DODGER, Trouble.DEVIATIONS_UNSEARCHED)
"""A contract brings its own terms, and the term sheet says who is still tempted under those."""
_GROUNDS = {
    Ground.SHARING_SUFFICES: "sharing alone reaches the centralized optimum, and needs no "
    "enforcing",
    Ground.NO_COALITIONS: "every party gains, and it needs no coalition's value",
    Ground.IN_CORE: "it lies in the core, so no coalition gains by walking out",
    Ground.NOBODY_LOSES: "nobody loses, and the core is empty anyway",
    Ground.LEAST_TEMPTING: "of the rules under which every party gains, it gives a coalition the "
    "least reason to walk out",
}


def blocks(deals: Payments) -> Iterator[Block]:
    yield from term_sheet(deals)
    if deals._details:
        yield from details(deals)


def term_sheet(deals: Payments) -> Iterator[Block]:
    """What a manager could sign."""
    contract, chosen, period = deals.contract, deals.chosen, say.per(deals.status_quo.time_unit)
    if deals.coordination.surplus <= 0:
        yield deals.recommended.reason
        return
    # A sharing deal is signed only if it was asked for, or if it needs no terms anyway.
    if contract is None or chosen.deal == SHARING:
        yield from _plain_deal(deals)
        return
    gain = "every party gains" if min(contract.gain.values()) > 0 else "nobody loses"
    gain = "not everyone gains" if min(contract.gain.values()) < 0 else gain
    verdict = "holds" if contract.holds else "needs enforcing"
    yield (
        f"One deal saves the chain {_surplus(deals.coordination)} against today: {gain}, and it "
        f"{verdict}, by {say.MODEL_NAMES[deals.model]}.{_needs_no_sharing(deals.coordination)}"
    )
    yield _parties_table(deals, contract.outcome, contract, contract.holding_subsidy)
    yield _terms_sentence(contract)
    yield payments_grid(contract.payments, period) if contract.payments else _NO_MONEY
    yield f"{holding_sentence(contract)} {chosen.reason}"
    if deals.safety:
        yield safety_sentence(deals.safety)
    if contract.simulated:
        yield check_sentence(contract.simulated)


def _plain_deal(deals: Payments) -> Iterator[Block]:
    chosen, period = deals.chosen, say.per(deals.status_quo.time_unit)
    deal = deals.sharing if chosen.deal == SHARING else deals.coordination
    what = (
        "All share, and each picks its own stock"
        if deal is deals.sharing
        else "All run the optimum"
    )
    yield (
        f"{what}: that saves the chain {_surplus(deal)} against today, by "
        f"{say.MODEL_NAMES[deals.model]}.{_needs_no_sharing(deal)} {chosen.reason}"
    )
    yield _parties_table(deals, deal.outcome, deal.rules[chosen.rule], {})
    yield payments_grid(deals.payments, period) if deals.payments else _NO_MONEY
    if deals.simulated and deals.model != "simulation":
        yield check_sentence(deals.simulated)
    text = "Nobody gains by leaving these policies, so it needs no other terms."
    if deal.needs_enforcing:
        text = "Somebody gains by leaving these policies, so this deal needs enforcing."
    if deals.contract and deals.contract.holds and chosen != deals.recommended:
        text += f" The recommended contract holds, and saves {_surplus(deals.coordination)}."
    yield text


def _needs_no_sharing(deal: Deal) -> str:
    coordinated = isinstance(deal, Coordination)
    return needs_no_sharing(deal.surplus, deal.saving_without_sharing, coordinated)


def _surplus(deal: Deal) -> str:
    text = f"{say.with_error(deal.surplus, deal.surplus_error)} {say.per(deal.outcome.time_unit)}"
    return text + (
        f" (near ties could make that {span(deal.surplus_range)})" if deal.surplus_range else ""
    )


def _parties_table(
    deals: Payments, outcome: Outcome, split: Split | Contract, subsidies: dict[str, float]
) -> TextTable:
    counts, rows, paid = (
        {row.name: row.count for row in outcome.retailers},
        [],
        any(subsidies.values()),
    )
    errors = split.gain_error or {}
    if deals.simulated and deals.model == "simulation":
        errors = errors or deals.simulated.gain_error
    for name, gain in split.gain.items():
        row = [say.counted(name, counts.get(name, 1))]
        row += policy_cells([deals.status_quo, outcome], name)
        row += [say.amount(subsidies[name]) if name in subsidies else ""] * paid
        row += [say.amount(split.transfer[name], signed=True)]
        rows.append([*row, say.with_error(gain, errors.get(name), signed=True)])
    headers = ["party", "stock", "trigger", *["subsidy"] * paid, "lump sum", "gain"]
    caption = (
        f"Per member, {say.per(outcome.time_unit)}. A positive lump sum is received, and the gain "
        f"is against today, after all payments. {TRIGGER_NOTE}"
    )
    caption += f" {say.NOISE}" * (deals.model == "simulation")
    return TextTable(headers, rows, "l" + "r" * (len(headers) - 1), caption)


def _terms_sentence(contract: Contract) -> str:
    terms = []
    if not contract.outcome.shares:
        terms.append("Retailers do not lend to each other.")
    elif contract.transshipment_price:
        price = say.amount(contract.transshipment_price)
        terms.append(f"A borrower pays the lender {price} for each unit.")
    if contract.outcome.has_distributor:
        subsidy = ", and pays the subsidy on each unit of a retailer's stock level"
        paid = subsidy * any(contract.holding_subsidy.values())
        terms.append(f"The distributor keeps a stock level of {contract.distributor_stock}{paid}.")
    return " ".join([*terms, "The lump sums come on top:" * bool(contract.payments)]).strip()


def holding_sentence(contract: Contract) -> str:
    if contract.holds:
        return (
            "It holds: no retailer gains by moving alone, nor a leader by a nearby move that the "
            f"others answer, and selfish play ends within {NEAR_ENOUGH:.0%} of this cost from "
            "today's stocks and from three bad starts."
        )
    faults = [
        f"a member of {each.name} gains {say.amount(each.gain)} by moving to "
        f"{say.policy_in_words(each)}" + " once later tiers reply" * each.leading
        for each in sorted(contract.temptations, key=lambda each: -each.gain)[:_MOST_FAULTS]
    ]
    failed = [start for start in contract.starts if not start.passes]
    for start in failed[: max(_MOST_FAULTS - len(faults), 1)]:
        end = (
            f"ends at a cost of {say.amount(start.total_cost)}"
            if start.settled
            else "never settles"
        )
        faults.append(f"from {STARTS[start.name]}, selfish play {end}")
    opening = "No terms remove every temptation, and these are the least tempting"
    if contract.exists:
        opening = "No retailer gains by moving alone, but the stocks must be written into the deal"
    return f"{opening}: {'; '.join(faults)}." if faults else f"{opening}."


def contract_heading(contract: Contract) -> Iterator[str]:
    """The comment that opens a contract's scenario file."""
    period = say.per(contract.outcome.time_unit)
    yield f"A contract that {'holds' if contract.holds else 'needs enforcing'}. To watch it work:"
    yield "    stackelberg solve THIS_FILE --play individual"
    yield f"Agreed (stock, trigger): {policies_text(contract.outcome.retailers)}."
    for each in contract.payments:
        yield f"Lump sum: {each.payer} pays {each.payee} {say.amount(each.amount)} {period} in all."


def no_subsidy_search(has_distributor: bool) -> str:
    return "the search would take minutes" if has_distributor else "no party is there to pay them"


def payments_grid(payments: Sequence[Payment], period: str) -> TextTable:
    rows = [
        [p.payer, p.payee, say.amount(p.amount), say.amount(p.per_payer), say.amount(p.per_payee)]
        for p in payments
    ]
    headers = ["payer", "payee", f"in all, {period}", "from each payer", "to each payee"]
    return TextTable(headers, rows, "llrrr")


def reason(deal: str, rule: str, ground: Ground) -> str:
    what = f"the {deal} deal, split by {RULES[rule].title}"
    if ground is Ground.NO_SURPLUS:
        return "No deal is worth making: today's policies are the cheapest that were found."
    if ground is Ground.ASKED:
        return f"As asked, these payments are for {what}."
    return f"We recommend {what}: {_GROUNDS[ground]}."


def too_many(coalitions: int) -> str:
    count = f"{coalitions:,}" if coalitions < 10**9 else "over a billion"
    return f"{count} coalitions are too many to value"


def rule_left_out(rule: str, deal: Deal) -> str:
    why = next(iter(deal.left_out.values())) if rule != SAFEST else "there is no contract to sign"
    return f"The rule {rule} was left out, as {why}; the recommended one is shown."


def safety_sentence(safety: Safety) -> str:
    return (
        f"If {doubted_inputs(safety.default_ranges)}, nobody loses in {say.share(safety.safest)} "
        f"of {safety.draws} draws, against {say.share(safety.recommended)} under the recommended "
        "rule. Each draw was judged by lump sums that were chosen without it."
    )


def doubted_inputs(default_ranges: bool) -> str:
    if default_ranges:
        return f"demands, waiting costs and the supply time may be {DEFAULT_MARGIN} off"
    return "the uncertain inputs may be anywhere in their ranges"


def warnings(deals: Payments, has_terms: bool, inexact: int, in_packs: bool) -> Iterator[str]:
    """Those that bear on what is printed: the term sheet's deal, or with details both deals.

    `inexact` coalitions were valued by local search. `in_packs` says that they were valued with
    today's stocks rounded to packs.
    """
    contract = deals.contract if deals.chosen.deal == COORDINATION else None
    sampled = deals.model == "simulation"
    yield from _check_warnings((contract and contract.simulated) or deals.simulated, sampled)
    if has_terms:
        yield "The scenario's contract terms are in force in the status quo too."
    shown = DEALS if deals._details else (deals.chosen.deal,)
    if COORDINATION in shown and inexact:
        yield (
            f"For {say.plural(inexact, 'coalition')} the value is from local search, so it may be "
            "too low."
        )
    if COORDINATION in shown and in_packs:
        yield (
            "In valuing coalitions, the firms outside kept today's stocks to the nearest pack; "
            "orders.pack = 1 keeps them exactly."
        )
    outcomes = [deals.sharing.outcome] * (SHARING in shown) + [deals.status_quo]
    outcomes += [deals.coordination.outcome] * (COORDINATION in shown)
    settled = _SETTLED_BY_A_CONTRACT if contract and not deals._details else ()
    for outcome in outcomes:
        for caveat, text in zip(outcome._caveats, outcome.warnings, strict=True):
            if caveat.kind not in settled:
                yield text


def _check_warnings(check: PaymentCheck | None, sampled: bool) -> Iterator[str]:
    if check and check.hurt:
        advice = "" if sampled else "; design them with --model simulation"
        yield f"By simulation, {say.parties(check.hurt)} would lose under these payments{advice}."
    elif check and check.undecided and not sampled:
        yield (
            f"Simulation cannot confirm that {say.parties(check.undecided)} would gain under "
            "these payments."
        )
    if check and not check.solved_again:
        yield NEIGHBOURS_ONLY


def check_sentence(check: PaymentCheck) -> str:
    found = "Simulation confirms that nobody is worse off"
    if check.other_amounts:
        found = "By simulation nobody is worse off, but the amounts differ materially"
    if check.hurt:
        found = f"By simulation these payments leave {say.parties(check.hurt)} worse off"
    elif check.undecided:
        found = (
            f"Simulation cannot confirm a gain for {say.parties(check.undecided)}, which takes "
            "three standard errors and no near tie between policies"
        )
    if check.other_amounts and (check.hurt or check.undecided):
        found += "; the amounts also differ materially"
    gains = (
        f"{name} {say.with_error(gain, check.gain_error[name], signed=True)}"
        for name, gain in check.gain.items()
    )
    return f"{found}. Each member gains: {say.listed(gains)}. {say.NOISE}"
