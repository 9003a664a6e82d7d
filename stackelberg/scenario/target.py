"""The `[target]` table: the service to reach, for users who do not know their waiting cost."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stackelberg.scenario.tables import Positive, Section, Share


class Target(Section):
    """A `fill_rate` or a mean `wait` that the chain should reach without sharing."""

    fill_rate: Annotated[Share, Field(gt=0)] | None = None
    wait: Positive | None = None

    @model_validator(mode="after")
    def _one_reachable_measure(self) -> Self:
        if (self.fill_rate is None) == (self.wait is None):
            raise ValueError("give one of target.fill_rate and target.wait, as in fill_rate = 0.95")
        if self.fill_rate == 1:
            raise ValueError("no stock reaches a target.fill_rate of 1; give less, such as 0.99")
        return self

    def shortfall(self, fill_rate: float, wait: float) -> float:
        """How far this service is from the target. Zero or less meets it."""
        return wait - self.wait if self.wait else (self.fill_rate or 0.0) - fill_rate
