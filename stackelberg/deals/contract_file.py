"""A contract as a scenario file, in which anyone can watch it work."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomli_w

from stackelberg.deals.result import Contract
from stackelberg.deals.words import contract_heading
from stackelberg.output.wording import printable
from stackelberg.scenario import Scenario
from stackelberg.system.files import written_whole


def prices_of(contract: Contract) -> dict[str, Any]:
    return {
        "game.transshipment_price": contract.transshipment_price,
        "game.holding_subsidy": {name: s for name, s in contract.holding_subsidy.items() if s},
    }


def signed_scenario(scenario: Scenario, contract: Contract) -> Scenario:
    changes = prices_of(contract) | {"distributor.stock": contract.distributor_stock}
    changes["today"] = None  # once it is signed, those policies are no longer in use
    apart = [] if contract.outcome.shares else scenario.retailers
    return scenario.replace(changes | {f"retailers.{g.name}.shares": False for g in apart})


def write_contract_file(path: Path, scenario: Scenario, contract: Contract) -> None:
    write_toml(path, contract_heading(contract), signed_scenario(scenario, contract).to_dict())


def write_toml(path: Path, comments: Iterable[str], tables: dict[str, Any]) -> None:
    heading = "".join(f"# {printable(line)}\n" for line in comments)
    with written_whole(path) as scratch:
        scratch.write_text(f"{heading}\n{tomli_w.dumps(tables)}", encoding="utf-8")
