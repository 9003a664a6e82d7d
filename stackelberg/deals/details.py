"""Every deal and rule in words: what `payments --details` adds to the term sheet."""

from collections.abc import Iterator

from stackelberg.deals.result import Coordination, Deal, Payments, PriceRange, Split
from stackelberg.outcomes.words import policies_text
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable

STARTS = {
    "status_quo": "today's stocks",
    "no_stock": "nobody holding stock",
    "no_lending": "nobody lending",
    "more_stock_no_lending": "a unit more and nobody lending",
}


def details(deals: Payments) -> Iterator[Block]:
    yield coordination_sentence(deals.coordination)
    yield from rule_grids(deals.coordination)
    yield price_sentence(deals.coordination)
    yield subsidy_sentence(deals.coordination)
    if deals.contract:
        rows = [
            [STARTS[s.name], say.amount(s.total_cost), "passes" if s.passes else "fails"]
            for s in deals.contract.starts
        ]
        yield TextTable(["under the contract, from", "the chain ends at", "result"], rows, "lrl")
    yield sharing_sentence(deals.sharing, deals.model)
    if deals.sharing.rules:
        yield from rule_grids(deals.sharing)
        yield price_sentence(deals.sharing)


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
    depot = f"the distributor holds {outcome.distributor.stock}, and " * outcome.has_distributor
    text = (
        f"In the coordination deal, all run the centralized optimum: {depot}"
        f"retailers use {policies_text(outcome.retailers)}"
        f"{'' if outcome.shares else ', without sharing'}. By {say.MODEL_NAMES[outcome.model]}, "
        f"its surplus is {say.with_error(deal.surplus, deal.surplus_error)} "
        f"{say.per(outcome.time_unit)}."
    )
    if outcome.model == "simulation" and deal.core.empty is not None:
        text += " Coalition values are simulated, so the splits and the core are estimates."
    if deal.core.empty:
        text += (
            f" The core is empty: under any split, some coalition gains {epsilon} or more alone."
        )
    elif deal.core.empty is not None:
        text += (
            f" The core is not empty: a split can leave every coalition {epsilon} better off than "
            "alone."
        )
    if names := [name for name in deal.left_out if name != "holding_subsidy"]:
        missing = say.listed("who would walk out" if name == "walk_out" else name for name in names)
        text += f" Left out, as {next(iter(deal.left_out.values()))}: {missing}."
    if "shapley" in deal.rules and deal.core.empty is None and len(deal.rules["shapley"].gain) > 1:
        text += " The Shapley value is sampled."
    return text


def price_sentence(deal: Deal) -> str:
    price = deal.transshipment_price
    if not deal.needs_enforcing:
        return "This deal needs no enforcing: nobody gains by leaving its policies."
    text = "With lump sums alone this deal needs enforcing, since they change nobody's choice."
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
    text += "."
    at = f" At a price of {say.amount(price.suggested)}, with {_commitment(deal)},"
    if price.keeps_with_stock_fixed is None:
        return f"{text}{at} the moves of whole groups were not tested."
    if price.keeps_with_stock_fixed:
        return f"{text}{at} the game ends in this deal's policies."
    return f"{text}{at} a whole group would still move to other policies."


def _commitment(deal: Deal) -> str:
    """Name what the distributor commits to. Every term is judged under this same commitment."""
    if not deal.outcome.has_distributor:
        return "no other term"
    return f"the distributor held to a stock of {deal.outcome.distributor.stock}"


def _span(prices: PriceRange) -> str:
    end = "or more" if prices.high is None else f"to {say.amount(prices.high)}"
    return f"{say.amount(prices.low or 0)} {end}"


def subsidy_sentence(deal: Coordination) -> str:
    if (subsidy := deal.subsidy_with_stock_fixed) is None:
        why = deal.left_out["holding_subsidy"]
        return f"Holding subsidies on their own were left out, as {why}."
    paid = [f"{say.amount(each)} to {name}" for name, each in subsidy.per_unit.items() if each]
    gap, tried = say.amount(min(subsidy.gap, subsidy.gap_before)), subsidy.offers_tried
    if subsidy.gap_before <= 0:
        return f"With {_commitment(deal)}, sharing costs no more than the optimum, with no subsidy."
    if subsidy.gap >= subsidy.gap_before:
        offers = say.plural(tried, "holding subsidy", "holding subsidies")
        return f"Of {offers} tried, none narrows the gap of {gap} to the optimum."
    return (
        f"If the distributor pays a holding subsidy of {say.listed(paid) or 'nothing'} for each "
        "unit of stock, and is held to its own stock, the sharing equilibrium's gap to the optimum "
        f"goes from {say.amount(subsidy.gap_before)} to {gap}"
        + (f"; that is the best of {say.plural(tried, 'offer')} tried." if subsidy.gap > 0 else ".")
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
    if any(split.gain_error for split in splits):
        caption += " ± is a 95% interval for what the rule gives, with the noise in all its inputs."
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
