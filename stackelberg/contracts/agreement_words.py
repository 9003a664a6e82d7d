"""An agreement as numbered clauses, for terminals, pages and the comments of a written contract.

Each clause says what the model assumes, so the gains that were worked out are those of this text.
"""

import textwrap
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from stackelberg.contracts.agreement import Agreement, WorkedLoan
from stackelberg.output import wording as say
from stackelberg.output.display import TextTable
from stackelberg.scenario import DISTRIBUTOR

_MOST_IN_A_CLAUSE = 5  # Past this many parties, a clause points to the table of parties.
_COMMENT_WIDTH = 98
_IN_THE_TABLE = "in the table of parties"


class Clause(NamedTuple):
    """One clause, without its number."""

    title: str
    text: str


def clauses(agreement: Agreement) -> list[Clause]:
    """Word the agreement. With many parties, show `parties_table` beside it."""
    lends = bool(agreement.lenders)
    sentences = {
        "Stock": _stock(agreement),
        "Lending": _lending(agreement),
        "Price of a loan": _price(agreement) if lends else (),
        "Freight and waiting": _shared_costs(agreement),
        "Subsidy": _subsidy(agreement),
        "Lump sums": _lump_sums(agreement),
        "Settlement": _settlement(),
    }
    if lends and agreement.worked_loan:
        sentences["Example"] = _example(agreement, agreement.worked_loan)
    worded = (Clause(title, " ".join(own)) for title, own in sentences.items())
    return [clause for clause in worded if clause.text]


def numbered(agreement: Agreement) -> list[str]:
    """The clauses as paragraphs for a terminal."""
    return [f"{n}. {title}. {text}" for n, (title, text) in enumerate(clauses(agreement), 1)]


def comment_lines(agreement: Agreement) -> Iterator[str]:
    """The clauses and the table of parties, as short lines for the head of a file."""
    for paragraph in numbered(agreement):
        yield from textwrap.wrap(paragraph, _COMMENT_WIDTH, subsequent_indent="   ")
    headers, rows, _, caption = parties_table(agreement)
    yield from ("", "The table of parties:")
    widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
    for row in (headers, *rows):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
    yield from textwrap.wrap(caption, _COMMENT_WIDTH)


def parties_table(agreement: Agreement) -> TextTable:
    """Each party's own terms, one party to a row."""
    names, policies = list(agreement.parties), agreement.policies
    columns = {"party": [say.counted(*party) for party in agreement.parties.items()]}
    caption = (
        f"Amounts are for one firm {agreement.period}. A negative lump sum is one that it pays."
    )
    if policies:
        stocks = {name: policy.stock for name, policy in policies.items()}
        columns["stock"] = [str(stocks.get(n, agreement.distributor_stock)) for n in names]
        columns["trigger"] = [say.trigger(policies[n]) if n in policies else "" for n in names]
    if any(agreement.subsidy.values()):
        paid = agreement.subsidy
        columns["subsidy per unit"] = [say.amount(paid[n]) if n in paid else "" for n in names]
    if any(agreement.subsidy_share.values()):
        shares = agreement.subsidy_share
        columns["subsidy"] = [_percent(shares[n]) if n in shares else "" for n in names]
    columns["lump sum"] = [say.amount(agreement.lump_sums.get(n, 0.0), True) for n in names]
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, "l" + "r" * (len(columns) - 1), caption)


def summary(agreement: Agreement) -> str:
    """Who pays whom and why, in a few sentences for a page's first screen."""
    sentences = []
    if agreement.lenders and (price := loan_price(agreement)):
        sentences.append(f"A borrower pays the lender {price} for each unit, so that lending pays.")
    elif not agreement.lenders:
        sentences.append("Retailers do not lend to each other.")
    if any(agreement.subsidy.values()) or any(agreement.subsidy_share.values()):
        total = sum(
            agreement.parties[name] * policy.stock * agreement.subsidy.get(name, 0.0)
            for name, policy in agreement.policies.items()
        )
        in_all = f", {say.amount(total)} {agreement.period} in all" if total else ""
        sentences.append(
            f"The distributor subsidizes retailers' stock{in_all}, so that they keep enough."
        )
    if any(agreement.lump_sums.values()):
        sums = f": {_lump_sums_listed(agreement)}" if _is_short(agreement) else ""
        sentences.append(f"Fixed lump sums then divide the saving{sums}.")
    if agreement.stocks_bind:
        sentences.append("Retailers must also promise to keep the agreed stocks.")
    return " ".join(sentences)


def each_member(counts: Mapping[str, int], name: str) -> str:
    """A party as the subject of a sentence, such as "each member of big"."""
    return f"each member of {name}" if counts[name] > 1 else say.parties([name])


def loan_price(agreement: Agreement) -> str | None:
    """What a unit costs to borrow, as a phrase. None if loans are free."""
    if agreement.loan_price_share:
        return f"{_percent(agreement.loan_price_share)} of the part's price"
    if agreement.loan_price_years:
        return f"{_percent(agreement.loan_price_years)} of the part's yearly holding cost"
    return say.amount(agreement.loan_price) if agreement.loan_price else None


def _percent(share: float) -> str:
    return f"{100 * share:,.6g}%"


def _sentence(text: str) -> str:
    """Only our own words get a capital, since a party's name must stay as it was typed."""
    return f"{text[0].upper()}{text[1:]}." if text.startswith(("each ", "the ")) else f"{text}."


def _is_short(agreement: Agreement) -> bool:
    return len(agreement.parties) <= _MOST_IN_A_CLAUSE


def _supplier(agreement: Agreement) -> str:
    return "the distributor" if DISTRIBUTOR in agreement.parties else "the manufacturer"


def _stock(agreement: Agreement) -> Iterator[str]:
    if DISTRIBUTOR in agreement.parties:
        level = "the stock level that is listed for each part"
        if agreement.distributor_stock is not None:
            level = f"a stock level of {agreement.distributor_stock}"
        yield f"The distributor must keep {level}."
    plan = "the stock levels and triggers that are listed for each part"
    if agreement.policies:
        plan = f"the stock levels and triggers {_IN_THE_TABLE}"
    if agreement.stocks_bind:
        yield f"Retailers must keep {plan}."
    else:
        yield f"Retailers may choose their own, and are expected to keep {plan}."
    yield (
        "A stock level is kept by reordering every unit that goes out. An order is an emergency if "
        "the retailer's stock, less what its customers wait for, is then at or below its trigger."
    )


def _lending(agreement: Agreement) -> Iterator[str]:
    if not agreement.lenders:
        yield "Retailers do not lend to each other."
        return
    unmet = "If the distributor has no unit for an emergency order"
    if DISTRIBUTOR not in agreement.parties:
        unmet = "If a retailer places an emergency order"
    yield (
        f"{unmet}, another retailer must lend one, unless that would bring its own stock down to "
        "its trigger or it has none."
    )
    for name, level in agreement.hold_back.items():
        yield _sentence(
            f"{each_member(agreement.parties, name)} may keep back {say.plural(level, 'unit')}"
        )
    if agreement.may_hold_back:
        who = say.firms(agreement.may_hold_back, agreement.parties)
        yield f"A number of units to keep back may be declared in advance by {who}."
    if apart := [n for n in agreement.parties if n not in (DISTRIBUTOR, *agreement.lenders)]:
        yield f"There are no loans to or from {say.firms(apart, agreement.parties)}."
    if len(agreement.lending_order) > _MOST_IN_A_CLAUSE:
        yield "Each retailer asks only those on its own list of lenders, in that order."
    else:
        for name, turns in agreement.lending_order.items():
            asked = ", then ".join(say.listed(turn, "or") for turn in turns if turn) or "nobody"
            yield _sentence(f"{each_member(agreement.parties, name)} asks {asked}")
    yield (
        f"The borrower does not return the unit: {_supplier(agreement)} replaces it, by sending "
        "the lender the unit that the borrower ordered."
    )


def _price(agreement: Agreement) -> Iterator[str]:
    if price := loan_price(agreement):
        yield f"The borrower pays the lender {price} for each unit, besides paying for its order."
    else:
        yield "The borrower pays the lender nothing, and pays for its order as usual."


def _shared_costs(agreement: Agreement) -> Iterator[str]:
    share = agreement.retailer_share
    costs = "the cost of its customers' waiting and of its emergency orders"
    if DISTRIBUTOR in agreement.parties and share < 1:
        yield (
            f"Each retailer bears {_percent(share)} (R = {share:.12g}) of {costs}, and the "
            "distributor bears the rest."
        )
    else:
        yield f"Each retailer bears all (R = 1) of {costs}."
    if agreement.lenders:
        yield "The extra freight of a loan counts as such a cost of the borrower's."
    yield "Regular shipments are paid for as they are today."


def _subsidy(agreement: Agreement) -> Iterator[str]:
    opening = "For each unit of a retailer's stock level, the distributor pays it"
    if any(agreement.subsidy_share.values()):
        shares = {name: _percent(share) for name, share in agreement.subsidy_share.items()}
        alike = len(set(shares.values())) == 1 and len(shares) == len(agreement.parties) - 1
        if alike:
            yield f"{opening} {next(iter(shares.values()))} of that unit's holding cost."
        else:
            yield f"{opening} the share of that unit's holding cost that is {_IN_THE_TABLE}."
        if rate := agreement.holding_rate:
            yield f"Holding a unit for a year is taken to cost {_percent(rate)} of its price."
    elif any(agreement.subsidy.values()) and _is_short(agreement):
        yield f"{opening} a subsidy: {'; '.join(_subsidies(agreement, agreement.subsidy))}."
    elif any(agreement.subsidy.values()):
        yield f"{opening} the subsidy {_IN_THE_TABLE}."


def _subsidies(agreement: Agreement, per_unit: Mapping[str, float]) -> Iterator[str]:
    for name, amount in per_unit.items():
        text = f"{say.amount(amount)} {agreement.period} to {each_member(agreement.parties, name)}"
        if (policy := agreement.policies.get(name)) and policy.stock > 1:
            text += f", which makes {say.amount(amount * policy.stock)} for {policy.stock} units"
        if amount:
            yield text


def _lump_sums(agreement: Agreement) -> Iterator[str]:
    if not any(agreement.lump_sums.values()):
        return
    if _is_short(agreement):
        yield _sentence(_lump_sums_listed(agreement))
    else:
        yield f"Each party pays or receives the lump sum {_IN_THE_TABLE}."
    yield "What is paid equals what is received, and does not depend on stocks or loans."


def _lump_sums_listed(agreement: Agreement) -> str:
    sums = {name: amount for name, amount in agreement.lump_sums.items() if amount}
    return say.listed(
        f"{each_member(agreement.parties, name)} {'receives' if sums[name] > 0 else 'pays'} "
        f"{say.amount(abs(sums[name]))} {agreement.period}"
        for name in sorted(sums, key=lambda name: sums[name] > 0)
    )


def _settlement() -> Iterator[str]:
    yield (
        "All amounts are netted and paid at the end of each month, without interest. Another "
        "interval may be agreed, and changes no figure."
    )


def _example(agreement: Agreement, loan: WorkedLoan) -> Iterator[str]:
    borrower, lender = (
        f"one member of {name}" if agreement.parties[name] > 1 else name
        for name in (loan.borrower, loan.lender)
    )
    lender = "another" if loan.lender == loan.borrower else lender
    unit = f"a unit of {loan.part}" if loan.part else "a unit"
    paid = say.amount(loan.price) if loan.price else "nothing"
    yield f"Suppose that {borrower} borrows {unit} from {lender}. It pays the lender {paid}."
    freight, own = agreement.loan_freight, agreement.retailer_share * agreement.loan_freight
    if freight and own < freight:
        yield (
            f"Of the extra freight of {say.amount(freight)}, the borrower bears {say.amount(own)} "
            f"and the distributor {say.amount(freight - own)}."
        )
    elif freight:
        yield f"The borrower bears the extra freight of {say.amount(freight)}."
    yield f"The lender pays nothing, and gets a new unit from {_supplier(agreement)}."
