"""What `report` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.comparisons.result import Comparison
from stackelberg.deals.result import Payments
from stackelberg.decisions.options import TODAY, Option
from stackelberg.output.display import Block, Result
from stackelberg.sensitivities.result import Sensitivity
from stackelberg.sweeps.result import Sweep


@dataclass(frozen=True, repr=False)
class Opening(Result):
    """The first sentence of a report, which is printed while the rest is being worked out."""

    verdict: str
    warnings: tuple[str, ...] = ()

    def _blocks(self) -> Iterator[Block]:
        yield self.verdict

    def _records(self) -> Iterator[dict[str, Any]]:
        yield {"verdict": self.verdict}


@dataclass(frozen=True, repr=False)
class Report(Result):
    """What `report` returns. A part that was past a limit is None, and a warning says so.

    Attributes:
        model: the model that gave the figures of every part.
        comparison, sweep, payments: as `compare`, `sweep` and `payments` return them.
        warnings: those of all the parts, except on free riders, whom the options account for.
        sensitivity: from 32 draws, with no thresholds and no longer runs for close calls.
        options: what the chain could do, simplest first, each against the same today.
        recommended_option: the name of the one to take.
    """

    model: str
    comparison: Comparison
    sweep: Sweep | None
    payments: Payments | None
    warnings: tuple[str, ...]
    _html: str
    sensitivity: Sensitivity | None = None
    options: tuple[Option, ...] = ()
    recommended_option: str = TODAY

    def to_html(self) -> str:
        """The whole page."""
        return self._html

    def _records(self) -> Iterator[dict[str, Any]]:
        return self.comparison._records()
