"""How precisely costs are worked out at each stage of an answer."""

from dataclasses import dataclass

from stackelberg_solver.chain import FINAL, Model


@dataclass(frozen=True)
class Precision:
    """The effort for each purpose.

    An effort is a step on the model's scale. A formula screens at 0 and is exact from 1. Each step
    makes a simulation's run four times as long, and so halves its noise.

    Attributes:
        first: at which a search first looks at every profile.
        last: the most that it spends on profiles that are too close to call.
        side: for side questions, such as whether one retailer would gain by moving alone.
        final: for the figures that are reported. A simulation draws new random numbers for them,
            so that a winner's luck in the search does not flatter it.
        final_depots: if given, an outcome's rivals get a final run only at these stocks of the
            distributor, since each further stock costs a pass over the whole run.
        breakpoints: whether a search also works out up to which R its answer holds.
        counting: for fill rates and the law of net stock, if not `final`.
    """

    first: int
    last: int
    side: int
    final: int = FINAL
    final_depots: frozenset[int] | None = None
    breakpoints: bool = False
    counting: int | None = None

    @classmethod
    def usual(cls, model: Model) -> "Precision":
        return cls(0, model.top_effort, model.top_effort // 2 + 1)

    @classmethod
    def utmost(cls, model: Model) -> "Precision":
        """The longest runs that the model offers."""
        last = model.top_effort + model.extra_efforts
        return cls(last, last, last, FINAL + model.extra_efforts)
