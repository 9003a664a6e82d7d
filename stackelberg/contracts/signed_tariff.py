"""A tariff as part of a scenario file: written once it is found, and read back to be tested."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from stackelberg.contracts.tariff_result import TariffContract
from stackelberg.contracts.terms import Tariff
from stackelberg.errors import InputError, suggestion
from stackelberg.output.wording import printable
from stackelberg.scenario import Scenario, has_distributor, party_counts
from stackelberg.system.files import written_whole
from stackelberg_solver.chain import Floats


def write_toml(path: Path, comments: Iterable[str], tables: dict[str, Any]) -> None:
    heading = "".join(f"# {printable(line)}".rstrip() + "\n" for line in comments)
    with written_whole(path) as scratch:
        scratch.write_text(f"{heading}\n{tomli_w.dumps(tables)}", encoding="utf-8")


def write_tariff(
    path: Path, scenario: Scenario, contract: TariffContract, comments: Iterable[str]
) -> None:
    """Write the scenario as the user gave it, with the tariff as its `[contract]` table."""
    terms = {
        "transshipment_price_years": contract.transshipment_price_years,
        "transshipment_price_share": contract.transshipment_price_share,
        "holding_subsidy_share": contract.holding_subsidy_share,
        "payments": [
            {
                key: float(f"{x:.10g}") if isinstance(x, float) else x
                for key, x in vars(payment).items()
            }
            for payment in contract.payments
        ],
    }
    given = {name: value for name, value in terms.items() if value is not None}
    write_toml(path, comments, scenario.to_dict() | {"contract": given})


def signed_tariff(scenario: Scenario) -> Tariff | None:
    """The tariff that the scenario holds, if any. Raises `InputError` if it does not fit."""
    if (table := scenario.contract) is None:
        return None
    if not table.is_tariff:
        raise InputError(
            "contract: this is a contract on one part, and many parts need a tariff; use the "
            "scenario without it",
            field="contract",
        )
    names, shares = [group.name for group in scenario.retailers], table.holding_subsidy_share
    for name, share in shares.items():
        if name not in names:
            hint = suggestion(name, names)
            raise InputError(f"contract.holding_subsidy_share: no group '{name}'; {hint}")
        if share and not has_distributor(scenario):
            raise InputError("contract.holding_subsidy_share: there is no distributor to pay it")
        if share == 1:
            raise InputError(f"contract.holding_subsidy_share.{name} must be below 1")
    table.transfers(party_counts(scenario))  # This refuses a payment that names no party.
    return Tariff(_price_in_years(scenario), tuple(shares.get(name, 0.0) for name in names))


def signed_lump_sums(scenario: Scenario) -> Floats | None:
    """What a member of each party receives in a year under the scenario's tariff, if it has one."""
    if scenario.contract is None:
        return None
    return np.array(list(scenario.contract.transfers(party_counts(scenario)).values()))


def _price_in_years(scenario: Scenario) -> float:
    """The price of a loan may be written in two ways, which must then agree."""
    assert scenario.contract
    years = scenario.contract.transshipment_price_years
    share = scenario.contract.transshipment_price_share
    rate = scenario.catalog.holding_rate
    if share is None or (years is not None and not rate):
        return years or 0.0
    if not rate:
        raise InputError("contract.transshipment_price_share needs catalog.holding_rate")
    if years is not None and not np.isclose(years * rate, share):
        raise InputError(
            f"contract.transshipment_price_share ({share:g}) contradicts transshipment_price_years "
            f"({years:g}) at a holding rate of {rate:g}; keep only one of them"
        )
    return share / rate if years is None else years
