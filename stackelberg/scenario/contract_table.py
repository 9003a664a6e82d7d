"""The `[contract]` table: what a written contract says beyond the scenario's other fields.

A contract on one part keeps its price, its subsidies and the distributor's stock in `[game]` and
`[distributor]`, where every command follows them. A catalogue's tariff keeps its terms here.
"""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator

from stackelberg.errors import InputError, suggestion
from stackelberg.scenario.tables import MAX_STOCK, Amount, Flag, Section, Share
from stackelberg.scenario.target import Target
from stackelberg.scenario.today import NEVER, Today

Level = Annotated[int, Field(ge=0, le=MAX_STOCK, strict=True)]


class LumpSum(Section):
    """Money that one party pays another as wholes: per time unit, or per year in a tariff.

    `amount` is what counts. The other two figures only tell a reader what it means for a member.
    """

    payer: str
    payee: str
    amount: Amount
    per_payer: Amount | None = None
    per_payee: Amount | None = None


class SignedPolicy(Section):
    """The stock level, the trigger and any chosen hold-back level of one group, in units."""

    name: str
    stock: Level
    trigger: int | str
    hold_back: Level = 0

    @field_validator("trigger", mode="before")
    @classmethod
    def _level_or_never(cls, trigger: Any) -> Any:
        if trigger != NEVER and not (type(trigger) is int and abs(trigger) <= MAX_STOCK):
            raise ValueError(f'write a whole number or "{NEVER}", not {trigger!r:.60}')
        return trigger


class BeforeSigning(Section):
    """What the scenario said before the contract replaced it. Gains are measured from this."""

    today: Today = None
    distributor_was_fixed: Flag = False
    transshipment_price: Amount = 0.0
    holding_subsidy: dict[str, Amount] = {}


class SignedContract(Section):
    """A contract on one part, which has `policies`, or a tariff for a catalogue."""

    payments: tuple[LumpSum, ...] = ()
    policies: tuple[SignedPolicy, ...] = ()
    target: Target | None = None
    before: BeforeSigning = Field(default_factory=BeforeSigning)
    transshipment_price_years: Amount | None = None
    transshipment_price_share: Amount | None = None
    holding_subsidy_share: dict[str, Share] = {}

    @property
    def is_tariff(self) -> bool:
        prices = self.transshipment_price_years, self.transshipment_price_share
        return prices != (None, None) or bool(self.holding_subsidy_share)

    def transfers(self, counts: Mapping[str, int]) -> dict[str, float]:
        """The lump sum that a member of each party receives, given each party's members.

        Names are checked here and not on reading, since some chains take theirs from data files.
        """
        received = dict.fromkeys(counts, 0.0)
        for payment in self.payments:
            for name, amount in ((payment.payer, -payment.amount), (payment.payee, payment.amount)):
                if name not in counts:
                    raise InputError(
                        f"contract.payments: no party '{name}'; {suggestion(name, counts)}"
                    )
                received[name] += amount / counts[name]
        return received
