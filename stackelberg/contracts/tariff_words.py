"""A tariff in sentences and tables, for a catalogue and for a plan."""

from collections.abc import Iterator, Mapping, Sequence

from stackelberg.contracts.agreement import Agreement, WorkedLoan, agreement_in
from stackelberg.contracts.tariff_result import TariffContract
from stackelberg.ingest import length_of
from stackelberg.output import wording as say
from stackelberg.output.display import TextTable
from stackelberg.parts.rows import PartRow
from stackelberg.scenario import DISTRIBUTOR, Scenario

_MANY_CYCLES = 0.1  # of the sample


def agreement_of(
    contract: TariffContract, scenario: Scenario, rows: Sequence[PartRow]
) -> Agreement:
    """The tariff as an agreement. Its worked loan is of the middle part of its sample, by price."""
    ids, groups = {each.part for each in contract.sample}, scenario.retailers
    parts = sorted((row.part for row in rows if row.part.id in ids), key=lambda part: part.holding)
    part, sharers = parts[len(parts) // 2], [group.name for group in groups if group.shares]
    price = contract.transshipment_price_years * length_of("year", scenario) * part.holding
    return agreement_in(
        scenario,
        period="a year",
        lump_sums=contract.transfer,
        loan_price_years=contract.transshipment_price_years,
        loan_price_share=contract.transshipment_price_share,
        subsidy_share=contract.holding_subsidy_share,
        worked_loan=WorkedLoan(sharers[-1], sharers[0], price, part.id) if sharers else None,
    )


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
            f"On the parts that had no say in the choice, retailers who act alone keep "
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


def not_written(path: object) -> str:
    return f"{path} was not written, since there is no contract to offer."
