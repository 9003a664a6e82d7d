"""What `report` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.comparisons.result import Comparison
from stackelberg.deals.result import Payments
from stackelberg.output.display import Result
from stackelberg.sensitivities.result import Sensitivity
from stackelberg.sweeps.result import Sweep


@dataclass(frozen=True, repr=False)
class Report(Result):
    """What `report` returns. A part that was past a limit is None, and a warning says so.

    Attributes:
        model: the model that gave the figures of every part.
        comparison, sweep, payments: as `compare`, `sweep` and `payments` return them.
        warnings: those of all the parts.
        sensitivity: from 32 draws, with no thresholds and no longer runs for close calls.
    """

    model: str
    comparison: Comparison
    sweep: Sweep | None
    payments: Payments | None
    warnings: tuple[str, ...]
    _html: str
    sensitivity: Sensitivity | None = None

    def to_html(self) -> str:
        """The whole page."""
        return self._html

    def _records(self) -> Iterator[dict[str, Any]]:
        return self.comparison._records()
