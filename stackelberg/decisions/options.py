"""The options that a chain has, and the one rule that recommends one of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from stackelberg.estimation.verdict import HELPED, HURT, UNDECIDED, verdict_within

TODAY, SHARING, OTHER_SHARE, CONTRACT = "today", "sharing", "other_share", "contract"
LEND, RESTOCK, PLAN = "lend", "restock", "plan"

NEARLY_BEST = 0.05
"""A simpler option is preferred if it saves within this share of the best one's saving."""
LEAST_KEPT = 0.5
"""An option survives firms acting alone if it then keeps at least this share of its saving."""


@dataclass(frozen=True)
class Option:
    """One thing that the chain could do, measured against today.

    Money is per time unit for one part, and per year for many. An error is the half-width of a 95%
    interval, and is None where a formula gave the figure.

    Attributes:
        name: "today", "sharing", "other_share" or "contract". A stock plan has "today", "lend",
            "restock" and "plan".
        cost, cost_error: what the whole chain pays.
        saving, saving_error: how much less that is than today.
        gain, gain_error: how much less a member of each party pays, after any terms and lump sums.
        hurt, undecided: the parties that pay more than today, and those too close to call.
        saving_acting_alone, saving_acting_alone_error: the chain's saving where the best responses
            of single firms end. It is None if that was not played.
        fill_rate, wait: the share of units that come straight from the shelf, and the mean wait
            for a unit, over the whole chain.
        stock_value: what all stock levels are worth. It is None without prices.
        retailer_share: R, if the option changes it.
        meets_target: whether the service meets the scenario's target. It is None with no target.
    """

    name: str
    cost: float
    cost_error: float | None
    saving: float
    saving_error: float | None
    gain: dict[str, float]
    gain_error: dict[str, float] | None
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    saving_acting_alone: float | None
    saving_acting_alone_error: float | None
    fill_rate: float | None
    wait: float | None
    stock_value: float | None
    retailer_share: float | None = None
    meets_target: bool | None = None


class Objection(Enum):
    """A reason why an option cannot be recommended."""

    SAVES_NOTHING = auto()
    MISSES_TARGET = auto()
    HURTS = auto()
    FALLS_APART = auto()


def option_of(
    name: str,
    *,
    cost: float,
    saving: float,
    gain: Mapping[str, float],
    cost_error: float | None = None,
    saving_error: float | None = None,
    gain_error: Mapping[str, float] | None = None,
    saving_acting_alone: float | None = None,
    saving_acting_alone_error: float | None = None,
    fill_rate: float | None = None,
    wait: float | None = None,
    stock_value: float | None = None,
    retailer_share: float | None = None,
    meets_target: bool | None = None,
    verdicts: Mapping[str, str] | None = None,
) -> Option:
    """Build an option, and work out from its gains and their errors whom it hurts.

    `verdicts` replaces that judgement for the parties that it names. It is for a caller who knows
    more than the errors say, such as that a near tie between policies could reverse a gain.
    """
    errors = gain_error or {}
    judged = {party: verdict_on_gain(own, errors.get(party), cost) for party, own in gain.items()}
    judged |= verdicts or {}
    return Option(
        name=name,
        cost=cost,
        cost_error=cost_error,
        saving=saving,
        saving_error=saving_error,
        gain=dict(gain),
        gain_error=None if gain_error is None else dict(gain_error),
        hurt=tuple(party for party in gain if judged[party] == HURT),
        undecided=tuple(party for party in gain if judged[party] == UNDECIDED),
        saving_acting_alone=saving_acting_alone,
        saving_acting_alone_error=saving_acting_alone_error,
        fill_rate=fill_rate,
        wait=wait,
        stock_value=stock_value,
        retailer_share=retailer_share,
        meets_target=meets_target,
    )


def verdict_on_gain(gain: float, error: float | None, cost: float) -> str:
    """Apply `verdict_of` to a gain and its error. `cost` sets the size of a rounding error."""
    return verdict_within(-gain, error if gain else None, cost)


def recommend(options: Sequence[Option]) -> str:
    """Name the option to take. `options` are listed simplest first, starting with today.

    Of the options that meet no objection, those that save within 5% of the best are kept. The
    simplest of them wins, unless another leaves fewer questions open. With none, today stays.
    """
    sound = [option for option in options[1:] if not objections(option)]
    if not sound:
        return options[0].name
    enough = (1 - NEARLY_BEST) * max(map(dependable_saving, sound))
    nearly_best = [option for option in sound if dependable_saving(option) >= enough]
    return min(nearly_best, key=_open_questions).name


def objections(option: Option) -> list[Objection]:
    """List what rules an option out.

    Only what was shown counts. A party that is too close to call is no objection, and neither is
    play by single firms that was not tried. The recommendation's sentence owns up to both.
    """
    if verdict_on_gain(option.saving, option.saving_error, option.cost) != HELPED:
        return [Objection.SAVES_NOTHING]
    alone = option.saving_acting_alone
    applies = {
        Objection.MISSES_TARGET: option.meets_target is False,
        Objection.HURTS: bool(option.hurt),
        Objection.FALLS_APART: alone is not None and alone < LEAST_KEPT * option.saving,
    }
    return [objection for objection, holds in applies.items() if holds]


def dependable_saving(option: Option) -> float:
    """The saving as agreed or with firms acting alone, whichever is less."""
    alone = option.saving_acting_alone
    return option.saving if alone is None else min(option.saving, alone)


def _open_questions(option: Option) -> int:
    return bool(option.undecided) + (option.saving_acting_alone is None)
