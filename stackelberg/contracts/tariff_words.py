"""A tariff in sentences and tables, for a catalogue and for a plan."""

from collections.abc import Iterator, Mapping, Sequence

from stackelberg.contracts.agreement import Agreement, WorkedLoan, agreement_in
from stackelberg.contracts.agreement_words import comment_lines
from stackelberg.contracts.tariff import price_share_of
from stackelberg.contracts.tariff_result import TariffContract
from stackelberg.ingest import Part, length_of
from stackelberg.output import wording as say
from stackelberg.output.display import TextTable
from stackelberg.parts.rows import PartRow
from stackelberg.scenario import DISTRIBUTOR, Scenario

# We warn if play does not settle on more than this share of the sample.
_MANY_CYCLES = 0.1


def agreement_of(
    contract: TariffContract, scenario: Scenario, rows: Sequence[PartRow]
) -> Agreement:
    """The tariff as an agreement, with a worked loan from its sample."""
    sampled = {each.part for each in contract.sample}
    parts = {row.part.id: row.part for row in rows if row.part.id in sampled}
    return agreement_in(
        scenario,
        period="a year",
        lump_sums=contract.transfer,
        loan_price_years=contract.transshipment_price_years,
        loan_price_share=contract.transshipment_price_share,
        subsidy_share=contract.holding_subsidy_share,
        holding_rate=price_share_of([row.part for row in rows if not row.skips], scenario),
        worked_loan=_worked_loan(contract, scenario, parts),
    )


def _worked_loan(
    contract: TariffContract, scenario: Scenario, parts: Mapping[str, Part]
) -> WorkedLoan | None:
    """A loan of the middle part by price, among those that some retailer has and may lend."""
    sharers = [group.name for group in scenario.retailers if group.shares]
    lenders = {
        played.part: policy.name
        for played in contract.sample
        for policy in reversed(played.retailers)
        if policy.stock and policy.name in sharers
    }
    if not lenders:
        return None
    part = sorted((parts[name] for name in lenders), key=lambda p: p.holding)[len(lenders) // 2]
    lender = lenders[part.id]
    borrower = next((name for name in sharers if name != lender), lender)
    price = contract.transshipment_price_years * length_of("year", scenario) * part.holding
    return WorkedLoan(borrower, lender, price, part.id)


def terms(contract: TariffContract) -> str:
    """The price and the subsidy in one clause, as people would write them."""
    years, share = contract.transshipment_price_years, contract.transshipment_price_share
    loan = "a loan is free"
    if years and share:
        loan = f"a loan costs {100 * share:.3g}% of the part's price"
    elif years:
        loan = f"a loan costs {100 * years:.3g}% of the part's yearly holding cost"
    subsidies = set(contract.holding_subsidy_share.values())
    if not any(subsidies):
        return loan
    paid = f"{'up to ' * (len(subsidies) > 1)}{max(subsidies):.0%}"
    return f"{loan}, and the {DISTRIBUTOR} pays {paid} of the retailers' holding cost"


def gains_table(contract: TariffContract, counts: Mapping[str, int], parts: int) -> TextTable:
    """Each party's lump sum and gain. `parts` is the number that the tariff covers."""
    gains, errors = contract.gain_per_year, contract.gain_per_year_error
    rows = [
        [
            say.counted(name, count),
            say.amount(contract.transfer[name], signed=True),
            say.rounded(gains[name], errors[name], signed=True),
            say.rounded(errors[name], digits=2),
        ]
        for name, count in counts.items()
    ]
    caption = (
        "Amounts are for one firm a year, and it pays a negative lump sum. Retailers chose their "
        f"own stock of {contract.parts_tried:,} of the {say.plural(parts, 'part')}, and ± covers "
        "that sampling too."
    )
    return TextTable(["party", "lump sum", "gain under the contract", "±"], rows, "lrrr", caption)


def how_it_was_chosen(contract: TariffContract, tried: int) -> str:
    if not tried:
        return "The terms and the lump sums were tested as signed."
    sentences = [
        f"These terms were chosen among {tried:,} on one sample of parts, and judged on another "
        "with new random numbers."
    ]
    if (others := contract.share_on_other_parts) is not None:
        sentences.append(
            f"On those parts that are only in the second sample, retailers who act alone keep "
            f"{others:.0%} of what the listed stocks would save."
        )
    return " ".join([*sentences, "The lump sums split the saving in proportion to today's costs."])


def contract_warnings(contract: TariffContract) -> Iterator[str]:
    if contract.undecided:
        yield (
            f"Under the contract, the gain of {say.parties(contract.undecided)} is too close to "
            "call. Plan to adjust the lump sums once real payments are known."
        )
    cycles = sum(not part.settled for part in contract.sample) / len(contract.sample)
    if cycles > _MANY_CYCLES:
        yield (
            f"Under the contract, retailers keep changing their stocks on parts with about "
            f"{cycles:.0%} of the cost. The mean cost over those changes was counted."
        )


def file_heading(
    contract: TariffContract, agreement: Agreement, command: str, columns: str
) -> Iterator[str]:
    """The comment that opens the contract's file. `columns` are those that hold the stocks."""
    saving = say.rounded(contract.saving_per_year, contract.saving_per_year_error)
    yield f"A contract for all parts, which saves the chain {saving} a year."
    yield f"The listed stocks are the columns {columns} of {command} --out."
    yield f"Give this file to {command} in place of the scenario, to test the contract as signed."
    yield ""
    yield from comment_lines(agreement)


def not_written(path: object) -> str:
    return f"{path} was not written, since there is no contract to offer."
