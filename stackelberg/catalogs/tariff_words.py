"""A catalogue's tariff in sentences and tables."""

import math
from collections.abc import Iterator

from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.tariff_result import CatalogContract
from stackelberg.deals.words import payments_grid
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable

NO_OPTIMUM = (
    "No tariff was sought: this run was begun by a release that did not find the optimum. Run the "
    "command again to get one."
)
_MANY_CYCLES = 0.1  # of the sample


def playing(tariffs: int, parts: int) -> str:
    return f"Playing {say.plural(tariffs, 'tariff')} on {say.plural(parts, 'part')}"


def not_written(path: object) -> str:
    return f"{path} was not written, since there is no tariff to offer."


def blocks(catalog: Catalog) -> Iterator[Block]:
    """Nothing, unless a tariff was sought."""
    if catalog.tariffs is not None:
        yield offer(catalog)
    if catalog.contract:
        yield gains_table(catalog, catalog.contract)
    if catalog.contract and catalog._details:
        yield from details(catalog, catalog.contract)


def offer(catalog: Catalog) -> str:
    if contract := catalog.contract:
        error = math.ceil(100 * contract.share_of_optimum_error - 1e-6)
        points = f"(± {error}) " * bool(error)
        return (
            f"One tariff for all parts: {terms(catalog, contract)}. With each retailer out for "
            f"itself, that saves {_saving(contract)} a year, which is "
            f"{contract.share_of_optimum:.0%} {points}of one "
            "owner's saving."
        )
    if (best := catalog._best_tariff) is None:
        return "No tariff is offered: even one owner would save nothing against today."
    found = "beats" if best.saving_per_year <= 0 else "clearly beats"
    return (
        f"No tariff is offered: with each retailer out for itself, none of the "
        f"{len(catalog.tariffs or ())} tried {found} today. The best would save {_saving(best)} a "
        "year."
    )


def terms(catalog: Catalog, contract: CatalogContract) -> str:
    """As people would write them."""
    years, share = contract.transshipment_price_years, contract.transshipment_price_share
    loan = "a loan is free"
    if years and share:
        loan = f"a loan costs {100 * share:.3g}% of the part's price"
    elif years:
        loan = f"a loan costs {100 * years:.3g}% of the part's yearly holding cost"
    subsidy = max(contract.holding_subsidy_share.values())
    duties = [
        f"pays {'half' if subsidy == 0.5 else f'{subsidy:.0%}'} of the retailers' holding cost"
    ]
    duties = duties * bool(subsidy)
    if catalog._scenario.distributor.stock is None:
        duties.append("keeps the stock that one owner would")
    return loan + f"; the distributor {', and '.join(duties)}" * bool(duties)


def _saving(contract: CatalogContract) -> str:
    return say.with_error(contract.saving_per_year, contract.saving_per_year_error or None)


def gains_table(catalog: Catalog, contract: CatalogContract) -> TextTable:
    rows = [
        [
            say.counted(name, count),
            say.amount(contract.transfer[name], signed=True),
            say.with_error(contract.gain_per_year[name], contract.gain_per_year_error[name], True),
        ]
        for name, count in catalog._counts.items()
    ]
    caption = (
        "Per member and year; a positive lump sum is received. Estimated by playing "
        f"{contract.parts_tried:,} of the {say.plural(catalog.solved, 'part')}, which ± covers too."
    )
    return TextTable(["party", "lump sum", "gain under the tariff"], rows, "lrr", caption)


def details(catalog: Catalog, contract: CatalogContract) -> Iterator[Block]:
    if contract.payments:
        yield payments_grid(contract.payments, "per year")
    others = contract.share_on_other_parts
    yield (
        f"Of {say.plural(len(catalog.tariffs or ()), 'tariff')}, this one was chosen on one sample "
        "of parts and judged on another, with new random numbers."
        + f" On the parts that had no say in the choice, it keeps {others or 0:.0%} of one owner's "
        "saving."
        * (others is not None)
        + " The lump sums split the saving in proportion to today's costs."
    )


def warnings(contract: CatalogContract) -> Iterator[str]:
    if contract.undecided:
        yield (
            f"Under the tariff, the gain of {say.parties(contract.undecided)} is within its error; "
            "plan to adjust the lump sums once real payments are known."
        )
    cycles = sum(not part.settled for part in contract.sample) / len(contract.sample)
    if cycles > _MANY_CYCLES:
        yield (
            f"Under the tariff, retailers keep changing their stocks on parts with about "
            f"{cycles:.0%} of the cost; the mean cost over those changes was counted."
        )


def file_heading(catalog: Catalog, contract: CatalogContract) -> Iterator[str]:
    """The comment that opens the contract's file."""
    yield f"One tariff for all parts: {terms(catalog, contract)}."
    yield f"It saves the chain {_saving(contract)} a year. Lump sums are per year."
    if catalog._scenario.distributor.stock is None:
        yield "The distributor's stocks are the column policy_optimum_distributor of --out."
