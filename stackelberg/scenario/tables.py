"""The tables of a scenario file, each validated on its own."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

DISTRIBUTOR = "distributor"
CHOSEN = "chosen"
"""As a hold-back level: the firms choose it, along with their stock and trigger."""
NEVER = "never"
"""The trigger of a retailer that places no emergency orders."""
MAX_STOCK = 1_000_000
MAX_ORDER_SIZE = 10_000
_ROUNDED_CHANCES = 0.0101  # three chances of 0.33 will do

Amount = Annotated[float, Field(ge=0, le=1e15, strict=True, allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, le=1e15, strict=True, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1, strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(ge=1, strict=True)]
Flag = Annotated[bool, Field(strict=True)]


class Section(BaseModel):
    """A table that cannot be changed, and that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Times(Section):
    """From the manufacturer on average, and of each kind of shipment to a retailer."""

    supply: Amount
    regular: Amount
    emergency: Amount
    transshipment: Amount | None = None

    @model_validator(mode="after")
    def _emergency_is_faster(self) -> Self:
        if self.emergency > self.regular:
            raise ValueError(
                f"times.emergency ({self.emergency:g}) must not be above "
                f"times.regular ({self.regular:g})"
            )
        return self


class Costs(Section):
    """Holding and waiting per time unit, and the price of each shipment or lost sale."""

    holding: Positive
    waiting: Amount | None = None  # None only under a [target]
    regular: Amount
    emergency: Amount
    transshipment: Amount | None = None
    lost_sale: Amount = 0.0

    @model_validator(mode="after")
    def _emergency_is_dearer(self) -> Self:
        # The search bounds need service costs that cannot be negative.
        if self.emergency < self.regular:
            raise ValueError(
                f"costs.emergency ({self.emergency:g}) must not be below costs.regular "
                f"({self.regular:g}); it is the whole price of an emergency shipment"
            )
        return self


class GameTerms(Section):
    """Who bears which costs: R, and the terms of any contract."""

    retailer_share: Share
    transshipment_price: Amount = 0.0
    holding_subsidy: dict[str, Amount] = {}


class Outside(Section):
    """An emergency source beyond the chain: a customer's wait for it, and its extra cost."""

    time: Amount
    cost: Amount


class Distributor(Section):
    """Its own holding cost, and its stock if it has no choice."""

    holding: Positive | None = None
    stock: Annotated[int, Field(ge=0, le=MAX_STOCK, strict=True)] | None = None


class Orders(Section):
    """The units that a customer wants: geometric with mean `size`, or as `sizes` lists them."""

    size: Annotated[float, Field(ge=1, le=MAX_ORDER_SIZE, strict=True, allow_inf_nan=False)] = 1.0
    pack: Whole | None = None
    sizes: dict[int, Share] | None = None

    @property
    def law(self) -> tuple[tuple[int, float], ...]:
        """`sizes` in order, with chances that add up to 1. Empty if they are all single units."""
        given = sorted((units, chance) for units, chance in (self.sizes or {}).items() if chance)
        total = sum(chance for _, chance in given)
        several = any(units > 1 for units, _ in given)
        return tuple((units, chance / total) for units, chance in given) if several else ()

    @property
    def mean(self) -> float:
        """Mean units for a customer."""
        law = self.law
        return max(sum(units * chance for units, chance in law), 1.0) if law else self.size

    @property
    def usual_pack(self) -> int:
        """The mean, rounded down. It is the pack unless one is given, and the largest allowed."""
        return int(self.mean + 1e-9)

    @field_validator("sizes", mode="before")
    @classmethod
    def _whole_units(cls, sizes: Any) -> Any:
        if sizes is None:
            return None
        if not isinstance(sizes, Mapping) or not sizes:
            raise ValueError("write units and their chances, as in { 1 = 0.7, 4 = 0.3 }")
        found = {}
        for key, chance in sizes.items():
            text = str(key).removesuffix(".0")
            if isinstance(chance, Mapping):  # TOML reads the key 1.5 as a table within a table
                text += f".{next(iter(chance), '')}"
            if not (text.isdecimal() and len(text) < 12 and 1 <= int(text) <= MAX_STOCK):
                raise ValueError(
                    f"units must be whole numbers from 1 to the limit of {MAX_STOCK:,}, "
                    f"not {text:.60}"
                )
            if int(text) in found:
                raise ValueError(f"the size {int(text)} is given twice")
            found[int(text)] = chance
        return found

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if self.sizes is None:
            return self
        if "size" in self.model_fields_set:
            raise ValueError("orders.sizes stands in place of orders.size; give only one of them")
        if abs((total := sum(self.sizes.values())) - 1) > _ROUNDED_CHANCES:
            raise ValueError(f"orders.sizes: the chances must add up to 1, not {total:g}")
        if self.mean > MAX_ORDER_SIZE:
            raise ValueError(
                f"orders.sizes: the mean ({self.mean:g}) is above the limit of {MAX_ORDER_SIZE:,}"
            )
        return self

    @model_validator(mode="after")
    def _pack_fits_an_order(self) -> Self:
        if (self.pack or 1) > self.usual_pack:
            mean = "the mean of orders.sizes" if self.sizes else "orders.size"
            raise ValueError(f"orders.pack ({self.pack}) must not be above {mean} ({self.mean:g})")
        return self


class Group(Section):
    """Identical retailers. `demand` is that of each one.

    `stock` and `trigger`, in units, fix those parts of their policy. Left out, they are chosen.
    """

    name: str
    demand: Amount
    count: Whole = 1
    tier: Annotated[int, Field(strict=True)] | None = None
    holding: Positive | None = None
    waiting: Amount | None = None
    lost_sale: Amount | None = None
    impatient: Share = 0.0
    shares: Flag = True
    borrows_from: tuple[str | tuple[str, ...], ...] | None = None
    hold_back: Annotated[int, Field(ge=0, le=MAX_STOCK)] | Literal["chosen"] = 0
    stock: Annotated[int, Field(ge=0, le=MAX_STOCK, strict=True)] | None = None
    trigger: Annotated[int, Field(ge=-MAX_STOCK, le=MAX_STOCK)] | Literal["never"] | None = None

    @property
    def turns(self) -> list[tuple[str, ...]] | None:
        """`borrows_from`, with a tuple of names for every turn."""
        if self.borrows_from is None:
            return None
        return [(turn,) if isinstance(turn, str) else turn for turn in self.borrows_from]

    @property
    def fixed_hold_back(self) -> int:
        """In units; 0 if the level is chosen."""
        return self.hold_back if isinstance(self.hold_back, int) else 0

    @field_validator("borrows_from", mode="before")
    @classmethod
    def _names_in_turn(cls, order: Any) -> Any:
        if order is None:
            return None
        order = [order] if isinstance(order, str) and not order.startswith("[") else order
        turns = order if isinstance(order, list | tuple) else [None]
        names = [
            name for each in turns for name in (each if isinstance(each, list | tuple) else [each])
        ]
        if not all(isinstance(name, str) for name in names):
            raise ValueError(
                'write a list of groups in quotes, as in ["big", ["small", "remote"]], '
                f"not {order!r:.60}"
            )
        for name, count in Counter(names).items():
            if count > 1:
                raise ValueError(f"'{name}' is listed twice")
        return order

    @field_validator("hold_back", mode="before")
    @classmethod
    def _level_or_chosen(cls, level: Any) -> Any:
        if level != CHOSEN and not (type(level) is int and 0 <= level <= MAX_STOCK):
            raise ValueError(
                f'write a whole number from 0 to {MAX_STOCK:,}, or "{CHOSEN}", not {level!r:.60}'
            )
        return level

    @field_validator("trigger", mode="before")
    @classmethod
    def _level_or_never(cls, level: Any) -> Any:
        if level not in (None, NEVER) and not (type(level) is int and abs(level) < MAX_STOCK):
            raise ValueError(
                f'write "{NEVER}", or a whole number between -{MAX_STOCK:,} and {MAX_STOCK:,} such '
                f"as -1, not {level!r:.60}"
            )
        return level

    @model_validator(mode="after")
    def _trigger_is_below_stock(self) -> Self:
        if self.stock is not None and isinstance(self.trigger, int) and self.trigger >= self.stock:
            raise ValueError(
                f"retailers.{self.name}.trigger ({self.trigger}) must be below "
                f"retailers.{self.name}.stock ({self.stock})"
            )
        return self

    def contradiction(self, stock: int, trigger: int | str) -> str | None:
        """Say how a policy in units breaks the group's fixed moves. None if it keeps them."""
        for key, given, fixed in (("stock", stock, self.stock), ("trigger", trigger, self.trigger)):
            if fixed not in (None, given):
                return f"its {key} ({given}) contradicts retailers.{self.name}.{key} ({fixed})"
        return None

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        name = name.strip()
        if not name:
            raise ValueError("must not be empty")
        if name.casefold() == DISTRIBUTOR:
            raise ValueError(f"'{DISTRIBUTOR}' is reserved; give the group another name")
        return name


class SimulationRules(Section):
    """Rules that only the simulator can follow."""

    supply: Literal["exponential", "fixed", "gamma"] = "exponential"
    supply_spread: Annotated[float, Field(ge=0.01, le=5, strict=True)] | None = None
    donor: Literal["random", "cover"] = "random"
    wait_for_inbound: Flag = False

    @model_validator(mode="after")
    def _spread_goes_with_gamma(self) -> Self:
        if (self.supply == "gamma") != (self.supply_spread is not None):
            raise ValueError(
                'simulation.supply = "gamma" and simulation.supply_spread (standard deviation '
                "over mean, such as 0.5) go together; give both or neither"
            )
        return self
