"""The tables of a scenario file, each validated on its own."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

DISTRIBUTOR = "distributor"
MAX_STOCK = 1_000_000
MAX_ORDER_SIZE = 10_000

Amount = Annotated[float, Field(ge=0, le=1e15, strict=True, allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, le=1e15, strict=True, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1, strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(ge=1, strict=True)]
Flag = Annotated[bool, Field(strict=True)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Times(Section):
    supply: Amount
    regular: Amount
    emergency: Amount

    @model_validator(mode="after")
    def _emergency_is_faster(self) -> Self:
        if self.emergency > self.regular:
            raise ValueError(
                f"times.emergency ({self.emergency:g}) must not be above "
                f"times.regular ({self.regular:g})"
            )
        return self


class Costs(Section):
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
    retailer_share: Share
    transshipment_price: Amount = 0.0
    holding_subsidy: dict[str, Amount] = {}


class Distributor(Section):
    holding: Positive | None = None
    stock: Annotated[int, Field(ge=0, le=MAX_STOCK, strict=True)] | None = None


class Orders(Section):
    """Each customer wants a geometric number of units, with mean `size`."""

    size: Annotated[float, Field(ge=1, le=MAX_ORDER_SIZE, strict=True, allow_inf_nan=False)] = 1.0
    pack: Whole | None = None

    @model_validator(mode="after")
    def _pack_fits_an_order(self) -> Self:
        if (self.pack or 1) > self.size:
            raise ValueError(
                f"orders.pack ({self.pack}) must not be above orders.size ({self.size:g})"
            )
        return self


class Group(Section):
    """Identical retailers. `demand` is that of each one."""

    name: str
    demand: Amount
    count: Whole = 1
    tier: Annotated[int, Field(strict=True)] | None = None
    holding: Positive | None = None
    waiting: Amount | None = None
    lost_sale: Amount | None = None
    impatient: Share = 0.0
    shares: Flag = True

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
