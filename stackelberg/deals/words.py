"""Deals in words and tables, for the terminal and the page."""

from collections.abc import Iterator, Sequence

from stackelberg import wording as say
from stackelberg.comparisons.words import NEIGHBOURS_ONLY
from stackelberg.deals.result import (
    Coordination,
    Deal,
    Ground,
    Payment,
    PaymentCheck,
    Payments,
    PriceRange,
    Split,
    Subsidy,
)
from stackelberg.deals.rules import RULES
from stackelberg.display import Block, TextTable
from stackelberg.outcomes.words import policies_text

NEGATIVE_SURPLUS = "the surplus is negative"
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
    yield deals.recommended.reason
    if deals.chosen != deals.recommended:
        yield deals.chosen.reason
    period = say.per(deals.status_quo.time_unit)
    yield (
        payments_grid(deals.payments, period) if deals.payments else "No money need change hands."
    )
    if deals.simulated:
        yield check_sentence(deals.simulated)
    yield coordination_sentence(deals.coordination)
    yield from rule_grids(deals.coordination)
    yield price_sentence(deals.coordination)
    yield subsidy_sentence(deals.coordination.holding_subsidy)
    yield sharing_sentence(deals.sharing, deals.model)
    if deals.sharing.rules:
        yield from rule_grids(deals.sharing)
        yield price_sentence(deals.sharing)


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
        return "No deal is worth making: the no-sharing equilibrium is the cheapest chain found."
    if ground is Ground.ASKED:
        return f"As asked, these payments are for {what}."
    return f"We recommend {what}: {_GROUNDS[ground]}."


def too_many(coalitions: int) -> str:
    count = f"{coalitions:,}" if coalitions < 10**9 else "over a billion"
    return f"{count} coalitions are too many to value"


def rule_left_out(rule: str, deal: Deal) -> str:
    why = next(iter(deal.left_out.values()))
    return f"The rule {rule} was left out, as {why}; the recommended one is shown."


def warnings(
    check: PaymentCheck | None, sampled: bool, has_terms: bool, inexact: int
) -> Iterator[str]:
    if check and check.hurt:
        advice = "" if sampled else "; design them with --model simulation"
        yield f"By simulation, {say.parties(check.hurt)} would lose under these payments{advice}."
    elif check and check.undecided:
        yield (
            f"Simulation cannot confirm that {say.parties(check.undecided)} would gain under "
            "these payments."
        )
    if check and not check.solved_again:
        yield NEIGHBOURS_ONLY
    if has_terms:
        yield "The scenario's contract terms are in force in the status quo too."
    if inexact:
        yield (
            f"For {say.plural(inexact, 'coalition')} the value is from local search, so it may be "
            "too low."
        )
    if sampled:
        yield (
            "Coalition values are simulated, so the splits, the core and the contracts are "
            "estimates."
        )


def check_sentence(check: PaymentCheck) -> str:
    found = "Simulation confirms that nobody is worse off"
    if check.hurt:
        found = f"By simulation these payments leave {say.parties(check.hurt)} worse off"
    elif check.undecided:
        found = (
            f"Simulation cannot confirm a gain for {say.parties(check.undecided)}, which takes "
            "three standard errors and no near tie between policies"
        )
    gains = (
        f"{name} {say.with_error(gain, check.gain_error[name], signed=True)}"
        for name, gain in check.gain.items()
    )
    return f"{found}. Each member gains: {', '.join(gains)}."


def sharing_sentence(deal: Deal, model: str) -> str:
    size = say.with_error(abs(deal.surplus), deal.surplus_error)
    size += f" {say.per(deal.outcome.time_unit)}"
    opening = (
        "In the sharing deal, all agree to share and each then picks its own stock. "
        f"By {say.MODEL_NAMES[model]}"
    )
    if deal.surplus < 0:
        return f"{opening}, no payment can make sharing acceptable: it falls short by {size}."
    return f"{opening}, its surplus is {size}."


def coordination_sentence(deal: Coordination) -> str:
    outcome, epsilon = deal.outcome, say.amount(abs(deal.core.epsilon or 0))
    text = (
        "In the coordination deal, all run the centralized optimum: the distributor holds "
        f"{outcome.distributor.stock}, and retailers use {policies_text(outcome.retailers)}"
        f"{'' if outcome.shares else ', without sharing'}. By {say.MODEL_NAMES[outcome.model]}, "
        "its "
        f"surplus is {say.with_error(deal.surplus, deal.surplus_error)} "
        f"{say.per(outcome.time_unit)}."
    )
    if deal.core.empty:
        text += (
            f" The core is empty: under any split, some coalition gains {epsilon} or more alone."
        )
    elif deal.core.empty is not None:
        text += (
            f" The core is not empty: a split can leave every coalition {epsilon} better off than "
            "alone."
        )
    if deal.left_out:
        missing = say.listed(
            name.replace("walk_out", "who would walk out") for name in deal.left_out
        )
        text += f" Left out, as {next(iter(deal.left_out.values()))}: {missing}."
    if "shapley" in deal.rules and deal.rules["shapley"].gain_error:
        text += " The Shapley value is sampled, and ± is a 95% interval."
    return text


def price_sentence(deal: Deal, flags: bool = True) -> str:
    price = deal.transshipment_price
    if not deal.needs_enforcing:
        return "This deal needs no enforcing: nobody gains by leaving its policies."
    text = "A lump sum changes nobody's best response, so this deal needs enforcing."
    if price.exists is None:
        return f"{text} Transshipment prices were not searched: there are too many deviations."
    if price.low is None or price.suggested is None:
        return f"{text} No transshipment price keeps every retailer to its policies."
    if price.suggested == 0:
        return (
            f"{text} It is the distributor or a whole group that would break it; no retailer "
            "gains by moving alone, so no transshipment price is needed."
        )
    text += (
        f" If a borrower pays the lender {_span(price)} for each transshipment, "
        "no single retailer gains by changing its policy"
    )
    strict = price.any_trigger
    if (strict.low, strict.high) != (price.low, price.high):
        text += (
            ", provided that triggers below -1, which dodge the price, are forbidden. If they "
            "are not, "
        )
        text += {
            True: f"the range is {_span(strict)}",
            False: "no price works",
            None: "the range is not known",
        }[strict.exists]
    text += f" (try --set game.transshipment_price={price.suggested:.12g})." if flags else "."
    at = f" At a price of {say.amount(price.suggested)},"
    if price.keeps_equilibrium is None:
        text += f"{at} the moves of the distributor and of whole groups were not tested."
    elif not price.keeps_equilibrium:
        text += f"{at} though, the distributor or a whole group would still move to other policies."
    return text


def _span(prices: PriceRange) -> str:
    end = "or more" if prices.high is None else f"to {say.amount(prices.high)}"
    return f"{say.amount(prices.low or 0)} {end}"


def subsidy_sentence(subsidy: Subsidy, flags: bool = True) -> str:
    paid = [f"{say.amount(each)} to {name}" for name, each in subsidy.per_unit.items() if each]
    gap, tried = say.amount(min(subsidy.gap, subsidy.gap_before)), subsidy.offers_tried
    if subsidy.gap_before <= 0:
        return (
            "No further holding subsidy is needed: the sharing equilibrium is the optimum already."
        )
    if subsidy.gap >= subsidy.gap_before:
        return (
            f"None of the {tried} holding subsidies tried narrows the gap of {gap} to the optimum."
        )
    return (
        f"If the distributor pays a holding subsidy of {say.listed(paid) or 'nothing'} for each "
        "unit of stock"
        f"{' (game.holding_subsidy)' if flags else ''}, the sharing equilibrium's gap to the "
        "optimum "
        f"goes from {say.amount(subsidy.gap_before)} to {gap}"
        + (f"; that is the best of {tried} offers tried." if subsidy.gap > 0 else ".")
    )


def rule_grids(deal: Deal) -> Iterator[TextTable]:
    def cell(split: Split, party: str) -> str:
        gain = say.with_error(
            split.gain[party], split.gain_error[party] if split.gain_error else None
        )
        return f"{gain} ({say.amount(split.transfer[party], signed=True)})"

    splits = list(deal.rules.values())
    rows = [[party, *(cell(split, party) for split in splits)] for party in splits[0].gain]
    caption = "Each member's gain, and in brackets the transfer that it receives."
    yield TextTable(["party", *deal.rules], rows, "l" + "r" * len(splits), caption)
    exits = [
        [
            rule,
            " + ".join(say.counted(*part) for part in out.members.items()),
            say.amount(out.gain, True),
        ]
        for rule, split in deal.rules.items()
        if (out := split.walk_out)
    ]
    if exits:
        yield TextTable(["rule", "most reason to walk out", "its gain"], exits, "llr")
