"""The warnings of a backtest, which a catalogue and a plan share."""

from collections.abc import Iterator, Mapping

from stackelberg.output import wording as say

_MATERIAL = 0.25  # A replay that is off by this share of the prediction is a miss.
_TOO_NOISY = 0.5  # Where chance can move it by this share, a replay tests next to nothing.


def replaying(count: int) -> str:
    return f"Replaying the history of {say.plural(count, 'part')}"


def backtest_warnings(
    predicted: Mapping[str, float], replayed: Mapping[str, float], noise: Mapping[str, float] | None
) -> Iterator[str]:
    """Warn if a replay is far from its prediction, or so noisy that it cannot tell."""
    chance = noise or dict.fromkeys(predicted, 0.0)
    gaps = {name: abs(replayed[name] - cost) for name, cost in predicted.items()}
    missed = [name for name, cost in predicted.items() if gaps[name] > _MATERIAL * cost]
    if any(gaps[name] > chance[name] for name in missed):
        yield (
            f"The backtest misses the prediction by over {_MATERIAL:.0%}, so the totals are less "
            "sure than their figures suggest: they take the forecast for the truth."
        )
        return
    shares = [chance[name] / cost for name, cost in predicted.items() if cost]
    if missed or max(shares, default=0.0) > _TOO_NOISY:
        yield (
            "The backtest cannot tell whether the forecast is right. With so few orders, chance "
            f"alone can move the replayed cost by {max(shares, default=1.0):.0%} of the prediction."
        )
