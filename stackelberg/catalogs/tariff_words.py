"""What a catalogue says of its tariff."""

from collections.abc import Iterator

from stackelberg.catalogs.result import Catalog
from stackelberg.contracts import agreement_words
from stackelberg.contracts.tariff_words import agreement_of, gains_table, how_it_was_chosen, terms
from stackelberg.output import wording as say
from stackelberg.output.display import Block

NO_OPTIMUM = (
    "No contract was sought: this run was begun by a release that did not save all that it needs. "
    "Run the command again to get one."
)


def blocks(catalog: Catalog) -> Iterator[Block]:
    """Nothing, unless a tariff was sought."""
    if catalog.tariffs is not None:
        yield offer(catalog)
    if contract := catalog.contract:
        yield gains_table(contract, catalog._counts, catalog.solved)
    if contract and catalog._details:
        yield from agreement_words.numbered(
            agreement_of(contract, catalog._scenario, catalog._rows)
        )
        yield how_it_was_chosen(contract, len(catalog.tariffs or ()))


def offer(catalog: Catalog) -> str:
    if contract := catalog.contract:
        listed = " The distributor keeps the stock that one owner of the whole chain would."
        return (
            f"The contract has one tariff for all parts: {terms(contract)}."
            + listed * (catalog._scenario.distributor.stock is None)
            + f" It keeps {contract.share_of_optimum:.0%} of what one owner would save."
        )
    if catalog._best_tariff is None:
        return "No contract is offered: even one owner would save nothing against today."
    return (
        f"No contract is offered: with each retailer acting alone, none of the "
        f"{say.plural(len(catalog.tariffs or ()), 'tariff')} tried clearly beats today."
    )
