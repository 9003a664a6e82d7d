"""The rules that split a surplus. Help, validation, wording and results follow from the table.

A rule gives the gain of one member of each party, or None if what it draws on is missing.
This file loads nothing heavy, since `--help` reads it.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from stackelberg.errors import InputError, suggestion

if TYPE_CHECKING:
    from stackelberg_solver.chain import Floats

SHARING, COORDINATION = DEALS = ("sharing", "coordination")
SAFEST = "safest"


class Gains(NamedTuple):
    """A member's gain for each party, and its error if the rule is estimated by sampling."""

    each: "Floats"
    error: "Floats | None" = None


class Stakes(NamedTuple):
    """What a rule may draw on. Arrays have an entry for one member of each party."""

    surplus: float
    sizes: "Floats"
    before: "Floats"
    """The cost in the status quo."""
    direct: "Floats"
    """The gain before any payment."""
    weights: "Floats"
    values: "Floats | None" = None
    """Each coalition's value, by its count of each party."""
    sampled_shapley: Gains | None = None
    shortfalls: "Floats | None" = None
    """[draw, party]: how much less than written the contract brings, if the inputs are wrong."""


class Rule(NamedTuple):
    """A way to split a surplus, its name in a sentence, and the deals that it can settle."""

    split: Callable[[Stakes], Gains | None]
    title: str
    deals: tuple[str, ...]


def _compensation(stakes: Stakes) -> Gains:
    from stackelberg.contracts.bargaining import least_compensation

    return Gains(least_compensation(stakes.direct, stakes.sizes))


def _nash(stakes: Stakes) -> Gains:
    from stackelberg.contracts.bargaining import in_proportion

    return Gains(in_proportion(stakes.surplus, stakes.weights, stakes.sizes))


def _proportional(stakes: Stakes) -> Gains:
    return _nash(stakes._replace(weights=stakes.before))


def _shapley(stakes: Stakes) -> Gains | None:
    from stackelberg.deals.shapley import shapley

    return stakes.sampled_shapley if stakes.values is None else Gains(shapley(stakes.values))


def _nucleolus(stakes: Stakes) -> Gains | None:
    from stackelberg.deals.nucleolus import nucleolus

    return None if stakes.values is None else Gains(nucleolus(stakes.values))


def _safest(stakes: Stakes) -> Gains | None:
    from stackelberg.deals.safest import safest_gains

    if stakes.shortfalls is None:
        return None
    return Gains(safest_gains(stakes.surplus, stakes.sizes, stakes.shortfalls))


RULES = {
    "compensation": Rule(_compensation, "least compensation", (SHARING,)),
    "nash": Rule(_nash, "Nash bargaining", DEALS),
    "proportional": Rule(_proportional, "status-quo cost", DEALS),
    "shapley": Rule(_shapley, "the Shapley value", (COORDINATION,)),
    "nucleolus": Rule(_nucleolus, "the nucleolus", (COORDINATION,)),
    SAFEST: Rule(_safest, "the safest rule", (COORDINATION,)),
}


def parse_rule(text: str) -> tuple[str, str]:
    """A deal and a rule. A bare name that both deals have means coordination's."""
    pairs = [(deal, name) for deal in DEALS for name, rule in RULES.items() if deal in rule.deals]
    known = {name: (deal, name) for deal, name in pairs} | {".".join(pair): pair for pair in pairs}
    if text not in known:
        raise InputError(f"rule: no '{text}'; {suggestion(str(text), known)}", field="rule")
    return known[text]
