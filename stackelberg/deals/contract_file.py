"""A contract as a scenario file, which every command can follow and `payments` can test."""

from pathlib import Path
from typing import Any, NamedTuple

from stackelberg.contracts.signed_tariff import write_toml
from stackelberg.deals.result import Contract
from stackelberg.deals.words import contract_heading
from stackelberg.errors import InputError, suggestion
from stackelberg.game.game import Game
from stackelberg.scenario import CHOSEN, DISTRIBUTOR, Scenario
from stackelberg.scenario.contract_table import SignedContract
from stackelberg.scenario.target import Target
from stackelberg_solver.chain import NEVER, Policy, Profile


class SignedTerms(NamedTuple):
    """A contract that was read from a scenario.

    Attributes:
        policies: each group's, in units and in the order of the groups.
        subsidies: for a unit of each group's stock level, in the same order.
        table: the `[contract]` table, which has the lump sums and any service target.
    """

    distributor_stock: int
    policies: list[Policy]
    price: float
    subsidies: list[float]
    table: SignedContract

    def profile_in(self, game: Game) -> Profile:
        """The agreed policies in the packs of a game on the scenario that `read_contract` gave."""
        pack, cohorts = game.chain.pack, []
        for group, (stock, trigger, hold_back) in enumerate(self.policies):
            low = NEVER if trigger == NEVER else (trigger + 1) // pack - 1
            cohorts.append(game.cohort(group, Policy(stock // pack, low, hold_back // pack)))
        return Profile(round(self.distributor_stock / pack), tuple(cohorts))


def prices_of(contract: Contract) -> dict[str, Any]:
    return {
        "game.transshipment_price": contract.transshipment_price,
        "game.holding_subsidy": {name: s for name, s in contract.holding_subsidy.items() if s},
    }


def signed_scenario(scenario: Scenario, contract: Contract, target: Target | None) -> Scenario:
    """The scenario under the contract, with all that is needed to test the contract again."""
    chooses = {group.name: group.hold_back == CHOSEN for group in scenario.retailers}
    table = {
        "payments": [
            {"payer": each.payer, "payee": each.payee, "amount": float(f"{each.amount:.12g}")}
            for each in contract.payments
        ],
        "policies": [
            {
                "name": row.name,
                "stock": row.stock,
                "trigger": "never" if row.trigger is None else row.trigger,
                "hold_back": row.hold_back * chooses[row.name],
            }
            for row in contract.outcome.retailers
        ],
        "target": target and target.model_dump(exclude_none=True),
        "before": {
            "today": scenario.today,
            "distributor_was_fixed": scenario.distributor.stock is not None,
            "transshipment_price": scenario.game.transshipment_price,
            "holding_subsidy": scenario.game.holding_subsidy,
        },
    }
    changes = prices_of(contract) | {"distributor.stock": contract.distributor_stock}
    changes |= {"today": None, "contract": table}  # Today's policies end with the signing.
    apart = [] if contract.outcome.shares else scenario.retailers
    return scenario.replace(changes | {f"retailers.{g.name}.shares": False for g in apart})


def read_contract(scenario: Scenario) -> tuple[Scenario, SignedTerms | None]:
    """Undo `signed_scenario`: give the scenario before the signing, and what was signed.

    A scenario with no contract on one part comes back as it is.
    """
    table, stock = scenario.contract, scenario.distributor.stock
    if table is None or table.is_tariff:
        return scenario, None
    if stock is None:
        raise InputError("distributor.stock is missing; a [contract] needs the agreed stock level")
    groups, before, policies = scenario.retailers, table.before, _policies(scenario, table)
    table.transfers({DISTRIBUTOR: 1} | {g.name: g.count for g in groups})  # refuses a wrong name
    subsidies = [scenario.game.holding_subsidy.get(group.name, 0.0) for group in groups]
    changes = {
        "contract": None,
        "today": before.today,
        "distributor.stock": stock if before.distributor_was_fixed else None,
        "game.transshipment_price": before.transshipment_price,
        "game.holding_subsidy": before.holding_subsidy,
    }
    levels = [] if before.distributor_was_fixed else [stock]
    levels += [level for own in policies for level in (own.stock, own.hold_back)]
    levels += [own.trigger + 1 for own in policies if own.trigger != NEVER]
    unsigned = scenario.replace(changes)
    if any(level % Game.of(unsigned).chain.pack for level in levels):
        unsigned = unsigned.replace({"orders.pack": 1})
    price = scenario.game.transshipment_price
    return unsigned, SignedTerms(stock, policies, price, subsidies, table)


def _policies(scenario: Scenario, table: SignedContract) -> list[Policy]:
    names, policies = [group.name for group in scenario.retailers], []
    for signed in table.policies:
        if signed.name not in names:
            hint = suggestion(signed.name, names)
            raise InputError(f"contract.policies: no group '{signed.name}'; {hint}")
    for group in scenario.retailers:
        own = [signed for signed in table.policies if signed.name == group.name]
        if len(own) != 1:
            raise InputError(f"contract.policies needs one entry for {group.name}, not {len(own)}")
        stock, trigger, hold_back = own[0].stock, own[0].trigger, own[0].hold_back
        fault = group.contradiction(stock, trigger)
        if isinstance(trigger, int) and trigger >= stock:
            fault = f"its trigger ({trigger}) must be below its stock ({stock})"
        if hold_back and group.hold_back != CHOSEN:
            fault = f'a hold_back needs retailers.{group.name}.hold_back = "{CHOSEN}"'
        if fault:
            raise InputError(f"contract.policies, for {group.name}: {fault}")
        policies.append(Policy(stock, trigger if isinstance(trigger, int) else NEVER, hold_back))
    return policies


def write_contract_file(
    path: Path, scenario: Scenario, contract: Contract, target: Target | None
) -> None:
    tables = signed_scenario(scenario, contract, target).to_dict()
    write_toml(path, contract_heading(scenario, contract), tables)
