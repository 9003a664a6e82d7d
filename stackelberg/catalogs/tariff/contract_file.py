"""A tariff's terms as a TOML file."""

from pathlib import Path

from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.tariff_result import CatalogContract
from stackelberg.catalogs.tariff_words import file_heading
from stackelberg.deals.contract_file import write_toml
from stackelberg.output.display import plain

_TERMS = ("transshipment_price_years", "transshipment_price_share", "holding_subsidy_share")


def write_tariff_file(path: Path, catalog: Catalog, contract: CatalogContract) -> None:
    """With the keys of the JSON."""
    terms = {name: plain(getattr(contract, name)) for name in _TERMS}
    terms["payments"] = [
        {key: round(x, 2) if isinstance(x, float) else x for key, x in plain(payment).items()}
        for payment in contract.payments
    ]
    given = {name: value for name, value in terms.items() if value is not None}
    write_toml(path, file_heading(catalog, contract), {"contract": given})
