"""The scenario: what the user describes, validated once."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PrivateAttr, ValidationError, ValidationInfo, model_validator

from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.scenario.catalog_table import CatalogColumns
from stackelberg.scenario.changes import apply_change
from stackelberg.scenario.contract_table import SignedContract
from stackelberg.scenario.left_out import with_placeholders, without_placeholders
from stackelberg.scenario.messages import explain
from stackelberg.scenario.scalars import with_python_scalars
from stackelberg.scenario.stock_table import StockColumns
from stackelberg.scenario.tables import (
    DISTRIBUTOR,
    Costs,
    Distributor,
    GameTerms,
    Group,
    Orders,
    Outside,
    Section,
    SimulationRules,
    Times,
)
from stackelberg.scenario.target import Target
from stackelberg.scenario.today import Today, check_today
from stackelberg.scenario.toml_file import read_toml
from stackelberg.scenario.uncertain import Uncertain, check_uncertain

MAX_GROUPS = 200
MAX_RETAILERS = 100_000


class Scenario(Section):
    """One distributor, its retailers and their prices. The fields mirror the scenario file.

    Attributes:
        name, time_unit: a title, and the unit of every time, rate and running cost.
        times: the `supply` time to the distributor, and that of each kind of shipment.
        costs: of holding, waiting, each kind of shipment and a lost sale.
        game: R as `retailer_share`, and any contract terms.
        distributor: its own holding cost, and its stock if that is fixed.
        orders: the mean `size` of a customer's order or its `sizes`, and the `pack` of stock.
        retailers: groups of like firms, each with a `name`, a `count` and a member's `demand`.
        simulation: the law of supply times, and the rules for lending.
        catalog: how to read a parts file.
        uncertain: the ranges that `sensitivity` draws from.
        target: the `fill_rate` or `wait` to reach, in place of `costs.waiting`.
        today: the policies in use: the distributor's stock, and each group's stock and trigger.
        outside: the `time` and `cost` of an emergency source beyond the chain.
        contract: what a written contract adds: its lump sums, and its policies or its tariff.
        stock: how to read a stock file, and which site is the distributor.
    """

    name: str | None = None
    time_unit: str | None = None
    times: Times
    costs: Costs
    game: GameTerms
    distributor: Distributor = Field(default_factory=Distributor)
    orders: Orders = Field(default_factory=Orders)
    retailers: tuple[Group, ...]
    simulation: SimulationRules = Field(default_factory=SimulationRules)
    catalog: CatalogColumns = Field(default_factory=CatalogColumns)
    uncertain: Uncertain = {}
    target: Target | None = None
    today: Today = None
    outside: Outside | None = None
    contract: SignedContract | None = None
    stock: StockColumns = Field(default_factory=StockColumns)
    _left_out: tuple[str, ...] = PrivateAttr(())

    @classmethod
    def from_file(cls, path: str | Path) -> Self:
        """Read a scenario file.

        Args:
            path: a TOML file, such as `stackelberg example three-and-seven` prints.

        Returns:
            The `Scenario`.

        Example:
            >>> from stackelberg import Scenario
            >>> from stackelberg.examples import example_path
            >>> Scenario.from_file(example_path("identical")).retailers[0].count
            10
        """
        data = read_toml(Path(path))
        try:
            return cls.from_dict(data)
        except InputError as error:
            raise error.within(path) from None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a scenario in code.

        Args:
            data: nested dictionaries with the keys of the file.

        Returns:
            The `Scenario`.

        Example:
            >>> from stackelberg import Scenario
            >>> Scenario.from_dict({
            ...     "times": {"supply": 30, "regular": 7, "emergency": 2},
            ...     "costs": {"holding": 10, "waiting": 2000, "regular": 50, "emergency": 500},
            ...     "game": {"retailer_share": 0.3},
            ...     "retailers": [{"name": "dealer", "count": 4, "demand": 0.02}],
            ... }).retailers[0].name
            'dealer'
        """
        data = with_python_scalars(data)
        if set(data) == {"contract"}:
            raise InputError(
                "this holds a contract's terms and no chain; add its lines to the end of the "
                "scenario file that it was made for"
            )
        groups = data.get("retailers")
        if isinstance(groups, list | tuple) and len(groups) > MAX_GROUPS:
            raise LimitError(
                f"retailers: {len(groups)} groups are above the limit of {MAX_GROUPS}; "
                "merge like retailers into one group with a count"
            )
        data, left_out = with_placeholders(data)
        try:
            scenario = cls.model_validate(data, context=left_out)
        except ValidationError as error:
            raise InputError(explain(error, cls, data)) from None
        scenario._left_out = left_out
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """The scenario as `from_dict` takes it.

        Returns:
            Nested dictionaries of the fields that differ from their defaults.

        Example:
            >>> import stackelberg
            >>> stackelberg.example().to_dict()["game"]
            {'retailer_share': 0.3}
        """
        return without_placeholders(
            self.model_dump(mode="json", exclude_defaults=True), self._left_out
        )

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """Change some fields, as `--set` does.

        Args:
            changes: new values, by dotted field name.

        Returns:
            A changed copy.

        Example:
            >>> import stackelberg
            >>> stackelberg.example().replace({"retailers.big.demand": 0.03}).retailers[0].demand
            0.03
        """
        data = self.to_dict()
        for field, value in changes.items():
            apply_change(data, field, value)
        return self.from_dict(data)

    @model_validator(mode="after")
    def _groups_fit_together(self) -> Self:
        names = [group.name for group in self.retailers]
        if not names:
            raise ValueError("retailers must have at least one [[retailers]] table")
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"retailers: duplicate name '{name}'; give each group its own")
        if not any(group.demand for group in self.retailers):
            raise ValueError("retailers: demand must be above 0 for at least one group")
        if sum(group.count for group in self.retailers) > MAX_RETAILERS:
            raise ValueError(f"retailers: the total count is above the limit of {MAX_RETAILERS:,}")
        untiered = [group.name for group in self.retailers if group.tier is None]
        if 0 < len(untiered) < len(names):
            raise ValueError(
                f"retailers.{untiered[0]}.tier is missing; give a tier to every group or to none"
            )
        return self

    @model_validator(mode="after")
    def _whole_orders_wait(self) -> Self:
        for group in self.retailers:
            if group.impatient and (orders := _several_units(self.orders)):
                raise ValueError(
                    f"{orders} cannot go with retailers.{group.name}.impatient: the "
                    "model does not say whether a customer who finds part of an order leaves"
                )
        return self

    @model_validator(mode="after")
    def _waiting_is_priced_once(self, info: ValidationInfo) -> Self:
        if self.target is None:
            if self.costs.waiting is None:
                raise ValueError(
                    "costs.waiting is missing; add a line waiting = <number>, or a [target] table "
                    "with a fill_rate or a wait"
                )
        elif self.catalog.waiting_by:
            raise ValueError("[target] takes the place of catalog.waiting_by; give only one")
        elif self.costs.waiting is not None or self.catalog.waiting:
            table = "catalog" if self.costs.waiting is None else "costs"
            raise ValueError(f"[target] takes the place of {table}.waiting; give only one of them")
        elif not info.context and all(group.waiting is not None for group in self.retailers):
            raise ValueError("target: every group has its own waiting cost, so none is left to set")
        return self

    @model_validator(mode="after")
    def _terms_name_groups(self, info: ValidationInfo) -> Self:
        if info.context:  # The files will supply the groups, and the names are checked then.
            return self
        holding = {group.name: group.holding or self.costs.holding for group in self.retailers}
        tables: dict[str, Iterable[str]] = {
            "game.holding_subsidy": self.game.holding_subsidy,
            "catalog.group_demand": self.catalog.group_demand,
            "catalog.sites": self.catalog.sites,
        }
        for group in self.retailers:
            tables[f"retailers.{group.name}.borrows_from"] = chain(*(group.turns or ()))
        for field, table in tables.items():
            for name in table:
                if name not in holding:
                    raise ValueError(f"{field}: no group '{name}'; {suggestion(name, holding)}")
        for name, subsidy in self.game.holding_subsidy.items():
            if subsidy >= holding[name]:
                raise ValueError(
                    f"game.holding_subsidy.{name} ({subsidy:g}) must be below that group's "
                    f"holding cost ({holding[name]:g})"
                )
        return self

    @model_validator(mode="after")
    def _today_covers_everyone(self) -> Self:
        if self.today is not None:
            check_today(self.today, self.retailers, self.distributor.stock)
        return self

    @model_validator(mode="after")
    def _ranges_name_fields(self) -> Self:
        check_uncertain(self)
        return self


def require_scenario(value: object, complete: bool = True) -> None:
    """Refuse what is no scenario, and with `complete` one that leaves fields to `plan`'s files."""
    if not isinstance(value, Scenario):
        raise InputError(
            f"expected a Scenario, not {type(value).__name__}; "
            "use Scenario.from_file(path) or Scenario.from_dict(data)"
        )
    if complete and value._left_out:
        missing = " and ".join(value._left_out)
        raise InputError(
            f"{missing} {'is' if len(value._left_out) == 1 else 'are'} missing; only `plan` can "
            "take that from its files"
        )


def with_waiting_cost(scenario: Scenario, cost: float) -> Scenario:
    """The scenario with this as `costs.waiting`, in place of any target."""
    return scenario.replace({"target": None, "costs.waiting": float(cost)})


def needs_simulation(scenario: Scenario) -> str | None:
    """The field that no formula can follow, as a message would name it. None if there is none."""
    times, groups = scenario.times, scenario.retailers
    everyone = [tuple(range(len(groups)))]
    fields = {
        "times.transshipment": times.transshipment not in (None, times.emergency),
        "[outside]": scenario.outside is not None,
    }
    for group, order in zip(groups, lending_orders(scenario), strict=False):
        fields[f"retailers.{group.name}.borrows_from"] = list(order) != everyone
    fields |= {f"retailers.{group.name}.hold_back": bool(group.hold_back) for group in groups}
    return _several_units(scenario.orders) or next(filter(fields.get, fields), None)


def lending_orders(scenario: Scenario) -> tuple[tuple[tuple[int, ...], ...], ...]:
    """[group][turn]: the numbers of the groups that it asks. Empty if no group has an order."""
    if all(group.borrows_from is None for group in scenario.retailers):
        return ()
    numbers = {group.name: g for g, group in enumerate(scenario.retailers)}
    orders = ([tuple(numbers)] if g.turns is None else g.turns for g in scenario.retailers)
    return tuple(
        tuple(tuple(sorted(numbers[name] for name in turn)) for turn in order if turn)
        for order in orders
    )


def _several_units(orders: Orders) -> str | None:
    return "orders.sizes" if orders.law else "orders.size above 1" if orders.size > 1 else None


def has_distributor(scenario: Scenario) -> bool:
    """One that holds nothing and pays nothing is no party: firms buy from the manufacturer."""
    pays = scenario.game.retailer_share < 1 or any(scenario.game.holding_subsidy.values())
    return pays or scenario.distributor.stock != 0


def party_names(scenario: Scenario) -> list[str]:
    return list(party_counts(scenario))


def party_counts(scenario: Scenario) -> dict[str, int]:
    """The distributor, if there is one, and then each group."""
    first = {DISTRIBUTOR: 1} if has_distributor(scenario) else {}
    return first | {group.name: group.count for group in scenario.retailers}


def total_demand(scenario: Scenario) -> float:
    return sum(group.count * group.demand for group in scenario.retailers)


def tiers(scenario: Scenario) -> list[list[int]]:
    """Group indices in the order of play. With no tiers given, above-average demand leads."""
    groups = scenario.retailers
    average = total_demand(scenario) / sum(group.count for group in groups)
    ranks = [
        group.tier if group.tier is not None else 1 if group.demand > average * (1 + 1e-9) else 2
        for group in groups
    ]
    return [[g for g, r in enumerate(ranks) if r == rank] for rank in sorted(set(ranks))]
