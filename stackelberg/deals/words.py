"""The deal as a term sheet, for the terminal and the page."""

from collections.abc import Iterator, Sequence

from stackelberg.comparisons.words import NEIGHBOURS_ONLY, needs_no_sharing, span
from stackelberg.contracts.agreement_words import comment_lines, numbered
from stackelberg.contracts.agreement_words import parties_table as agreed_table
from stackelberg.deals.agreed import (
    agreement_to_sign,
    chosen_deal,
    contract_agreement,
    contract_to_sign,
    is_worth_signing,
)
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
)
from stackelberg.deals.rules import COORDINATION, DEALS, RULES, SAFEST, SHARING
from stackelberg.decisions.words import who_gains
from stackelberg.outcomes.result import Outcome, Trouble
from stackelberg.outcomes.service import target_in_words
from stackelberg.outcomes.words import policy_cells
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import DEFAULT_MARGIN
from stackelberg.scenario.target import Target
from stackelberg.search.ladder import Service

NEGATIVE_SURPLUS = "the surplus is negative"
NO_CONTRACT = "no contract was found, as there are too many lone moves to try within the limit"
NO_CONTRACT_WARNING = f"{NO_CONTRACT.capitalize()}."
OTHER_DEAL_IN_FILE = (
    "The file holds the contract for the centralized optimum, with its own terms and lump sums, "
    "and not the sharing deal shown here."
)
TARIFF_IGNORED = "The scenario's contract is a tariff for a whole catalogue, and was ignored here."
AS_SIGNED = (
    "± is a 95% interval of simulation noise for these lump sums as signed. Other random numbers "
    "would lead to somewhat different lump sums."
)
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
    """What the deal brings each party, the agreement to sign, and how it was tested."""
    yield headline(deals)
    if is_worth_signing(deals):
        yield parties_table(deals)
        yield from numbered(agreement_to_sign(deals))
        yield from tests_passed(deals)


def headline(deals: Payments) -> str:
    if not is_worth_signing(deals):
        return deals.recommended.reason
    model, deal = say.MODEL_NAMES[deals.model], chosen_deal(deals)
    if (contract := contract_to_sign(deals)) is None:
        what = "All run the optimum"
        if deal is deals.sharing:
            what = "All share, and each picks its own stock"
        saving = f"that saves the chain {_surplus(deal)} against today"
        return f"{what}: {saving}, by {model}.{_needs_no_sharing(deal)}"
    counts = dict.fromkeys(contract.gain, 1) | {r.name: r.count for r in contract.outcome.retailers}
    gains = who_gains(contract.gain, contract.hurt, contract.undecided, counts)
    kept = "No retailer gains by breaking it." if contract.holds else "It needs enforcing."
    if not contract.as_signed:
        saving = f"One deal saves the chain {_surplus(deal)} against today, by {model}"
        return f"{saving}, and {gains}. {kept}{_needs_no_sharing(deal)}"
    amount = say.rounded(abs(contract.saving), contract.saving_error)
    best = f" The best deal would save {_surplus(deals.coordination)}."
    short = deals.coordination.surplus - contract.saving > NEAR_ENOUGH * contract.outcome.total_cost
    return (
        f"As signed, the contract {'saves' if contract.saving >= 0 else 'costs'} the chain "
        f"{amount} {say.period(deal.outcome.time_unit)}, by {model}, and {gains}. {kept}"
    ) + best * short


def tests_passed(deals: Payments) -> Iterator[str]:
    """Whether firms would keep to the deal, why the saving is split so, and what else was tried."""
    contract, deal = contract_to_sign(deals), chosen_deal(deals)
    if contract:
        yield holding_sentence(contract) + f" {deals.chosen.reason}" * (not contract.as_signed)
        if deals.safety:
            yield safety_sentence(deals.safety)
        if contract.simulated:
            yield check_sentence(contract.simulated)
        return
    text = "Nobody gains by leaving these policies, so it needs no other terms."
    if deal.needs_enforcing:
        text = "Somebody gains by leaving these policies, so this deal needs enforcing."
    if deals.contract and deals.contract.holds and deals.chosen != deals.recommended:
        text += f" The recommended contract needs none, and saves {_surplus(deals.coordination)}."
    yield f"{text} {deals.chosen.reason}"
    if deals.simulated and deals.model != "simulation":
        yield check_sentence(deals.simulated)


def _needs_no_sharing(deal: Deal) -> str:
    coordinated = isinstance(deal, Coordination)
    return needs_no_sharing(deal.surplus, deal.saving_without_sharing, coordinated)


def _surplus(deal: Deal) -> str:
    text = f"{say.rounded(deal.surplus, deal.surplus_error)} {say.period(deal.outcome.time_unit)}"
    return text + (
        f" (near ties could make that {span(deal.surplus_range)})" if deal.surplus_range else ""
    )


def parties_table(deals: Payments) -> TextTable:
    """The agreement's table of parties, with the stocks of today and each member's gain."""
    contract, deal = contract_to_sign(deals), chosen_deal(deals)
    split = contract or deal.rules[deals.chosen.rule]
    outcomes, errors = [deals.status_quo, (contract or deal).outcome], {}
    if deals.model == "simulation" and (measured := contract or deals.simulated):
        errors = measured.gain_error or {}
    headers, rows, align, caption = agreed_table(agreement_to_sign(deals))
    rows = [
        [row[0], *policy_cells(outcomes, name), *row[3:]]
        + [say.with_error(split.gain[name], errors.get(name), signed=True)]
        for name, row in zip(split.gain, rows, strict=True)
    ]
    caption = f"The table of parties. {caption} The gain is against today, after all payments."
    caption += " An arrow leads from today's level." * any("→" in r[1] + r[2] for r in rows)
    caption += f" {AS_SIGNED}" * bool(errors)
    return TextTable([*headers, "gain"], rows, align + "r", caption)


def holding_sentence(contract: Contract) -> str:
    if contract.holds:
        return (
            "The terms enforce themselves. No retailer gains by changing its stock alone, even "
            "after those who choose later react to a small change. When retailers choose freely, "
            "from today's stocks or from three bad starts, the chain ends within "
            f"{NEAR_ENOUGH:.0%} of the agreed cost."
        )
    # A move that pays at once is named once, even if it also pays after later tiers reply.
    moves = {
        (each.name, say.policy_in_words(each)): each
        for each in sorted(contract.temptations, key=lambda each: not each.leading)
    }
    faults = [
        f"a member of {each.name} gains {say.amount(each.gain)} by moving to "
        f"{say.policy_in_words(each)}" + " once later tiers reply" * each.leading
        for each in sorted(moves.values(), key=lambda each: -each.gain)[:_MOST_FAULTS]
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
    if contract.as_signed:
        opening = "These terms do not remove every temptation to leave the agreed stocks"
    if contract.exists:
        opening = "No retailer gains by moving alone, but the stocks must be written into the deal"
    faults = faults or ["what is left is close to the simulation's noise"]
    return f"{opening}: {'; '.join(faults)}."


def contract_heading(scenario: Scenario, contract: Contract) -> Iterator[str]:
    """The comment that opens a contract's scenario file."""
    yield f"A contract that {'enforces itself' if contract.holds else 'needs enforcing'}."
    yield "To test it as signed:       stackelberg payments THIS_FILE"
    yield "To watch retailers choose:  stackelberg solve THIS_FILE --play individual"
    yield "Commands read the tables below, and not these clauses."
    yield ""
    yield from comment_lines(contract_agreement(scenario, contract))


def not_written(path: object) -> str:
    return f"{path} was not written, since no deal is worth making."


def misses_target(target: Target, service: Service) -> str:
    reached = say.amount(service.wait) if target.wait else say.percent(service.fill_rate)
    aim = target_in_words(target.fill_rate, target.wait)
    return f"This deal misses the target, which is {aim}: it gives {reached}."


def target_costs_more(extra: float, today: Outcome) -> str:
    return (
        "Today's policies miss the service target. The cheapest that were found to meet it cost "
        f"the chain {say.amount(max(extra, 0.0))} {say.period(today.time_unit)} more, so no deal "
        "can meet it and leave everyone as well off."
    )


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
    return f"These payments are for {what}: {_GROUNDS[ground]}."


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
    contract = contract_to_sign(deals)
    sampled = deals.model == "simulation"
    # A simulated contract's verdicts are in its opening sentence.
    yield from _check_warnings(contract.simulated if contract else deals.simulated, sampled)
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
