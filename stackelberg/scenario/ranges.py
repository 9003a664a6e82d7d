"""Which inputs vary, between which ends, and the scenario that a set of values makes."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.errors import InputError
from stackelberg.scenario.schema import Scenario, has_distributor
from stackelberg.scenario.uncertain import Figure, Spread, figures, margin_of

DEFAULT_MARGIN = "20%"
_CAPPED = ("times.emergency", "costs.regular", "orders.pack", "game.holding_subsidy.")
"""Fields that must stay below another."""

Values = dict[str, float]


class Range(NamedTuple):
    """A field that is drawn: its value as written, its two ends, and whether it must be whole."""

    name: str
    value: float | None
    low: float
    high: float
    whole: bool

    def at(self, position: float) -> float:
        """Uniform for a position that is uniform in [0, 1). Whole numbers are equally likely."""
        if self.whole:
            return int(min(self.low + position * (self.high - self.low + 1) // 1, self.high))
        return min(self.low + position * (self.high - self.low), self.high)


def ranges_of(scenario: Scenario) -> list[Range]:
    """Those of `[uncertain]`, or else the default ones. Any values within them make a scenario."""
    known = figures(scenario)
    spreads = scenario.uncertain or dict.fromkeys(_usual_doubts(scenario), DEFAULT_MARGIN)
    ranges = [_range(name, known[name], spread) for name, spread in spreads.items()]
    for corner in corners(ranges):
        try:
            _check_values(scenario, corner)
        except InputError as error:
            raise _blamed(scenario, corner, error) from None
    return ranges


def draw_values(ranges: Sequence[Range], draws: int, seed: int | Sequence[int]) -> list[Values]:
    """From a scrambled Sobol sequence, which fills the ranges more evenly than chance does.

    With one seed, more draws go on where fewer left off.
    """
    from scipy.stats import qmc

    sequence = qmc.Sobol(len(ranges), seed=np.random.default_rng(seed))
    points = sequence.random_base2((draws - 1).bit_length())[:draws]
    return [
        {each.name: each.at(position) for each, position in zip(ranges, point, strict=True)}
        for point in points.tolist()
    ]


def corners(ranges: Sequence[Range]) -> list[Values]:
    """Where a bound or a rule between fields would break first."""
    return [
        {each.name: each.low for each in ranges},
        {each.name: each.high for each in ranges},
        {each.name: each.high if each.name.startswith(_CAPPED) else each.low for each in ranges},
    ]


def scenario_at(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    return scenario.replace({"uncertain": {}, **values})


def _usual_doubts(scenario: Scenario) -> list[str]:
    groups = scenario.retailers
    names = [f"retailers.{group.name}.demand" for group in groups if group.demand]
    if scenario.costs.waiting and any(group.waiting is None for group in groups):
        names.append("costs.waiting")
    names += [f"retailers.{group.name}.waiting" for group in groups if group.waiting]
    return names + ["times.supply"] * bool(scenario.times.supply)


def _range(name: str, figure: Figure, spread: Spread) -> Range:
    if not isinstance(spread, str):
        low, high = map(float, spread)
    elif figure.value is None:
        raise InputError(
            f"uncertain: {name} has no value of which to take {spread}; give it one, or write the "
            "two ends of its range",
            field=name,
        )
    else:
        ends = (figure.value * (1 + sign * margin_of(spread)) for sign in (-1, 1))
        low, high = sorted(float(f"{end:.14g}") for end in ends)
    if figure.whole:
        low, high = math.ceil(low), math.floor(high)
    return Range(name, figure.value, low, high, figure.whole)


def _check_values(scenario: Scenario, values: Values) -> None:
    if has_distributor(scenario_at(scenario, values)) and not has_distributor(scenario):
        raise InputError(
            "the chain would have a distributor, and as written it has none; leave that field "
            "out, or write the scenario with a distributor"
        )


def _blamed(scenario: Scenario, corner: Values, together: InputError) -> InputError:
    """On one range, if it is at fault alone."""
    for name, end in corner.items():
        try:
            _check_values(scenario, {name: end})
        except InputError as error:
            problem = f"uncertain: the range of {name} reaches {end:g}, where {error.problem}"
            return InputError(problem, field=name)
    return InputError(f"uncertain: the ranges allow values at which {together.problem}")
