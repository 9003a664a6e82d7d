"""How many units a part's customers want at a time.

With geometric orders of mean m, the variance of demand over any period is 2m - 1 times its mean.
"""

from stackelberg.errors import InputError
from stackelberg.ingest import Part
from stackelberg.scenario import Scenario

_LUMPY_DISPERSION = 2.0
_ONE_SIDED_95 = 1.645  # This belongs to the method of fitting, and is no error bar.


def order_size(part: Part, scenario: Scenario) -> float:
    """The mean order as the file states it, or else as fitted. A bare rate takes the scenario's."""
    if loses_sales(scenario):
        return 1.0
    if part.order_size is not None:
        return part.order_size
    if part.dispersion is None:
        return scenario.orders.mean
    return (part.dispersion + 1) / 2 if part.dispersion > _by_chance(part, _ONE_SIDED_95) else 1.0


def is_lumpy(part: Part) -> bool:
    """Whether the variance is above twice the mean, and beyond what chance gives Poisson counts."""
    if part.dispersion is None:
        return 2 * (part.order_size or 1) - 1 > _LUMPY_DISPERSION
    return part.dispersion > max(_LUMPY_DISPERSION, _by_chance(part, 3))


def loses_sales(scenario: Scenario) -> bool:
    return any(group.impatient for group in scenario.retailers)


def check_order_size(scenario: Scenario) -> None:
    if loses_sales(scenario) and scenario.catalog.order_size not in ("fit", 1):
        raise InputError(
            "catalog.order_size cannot go with impatient customers: the model does not say whether "
            "one who finds part of an order leaves; leave it out",
            field="catalog.order_size",
        )


def _by_chance(part: Part, errors: float) -> float:
    """The dispersion that single units may show. A log's orders are seen, and not estimated."""
    return 1.0 if part.logged else 1 + errors * (2 / (part.periods - 1)) ** 0.5
