"""The sentences and tables of a catalogue's backtest."""

from collections.abc import Iterator

from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.parts.backtest_result import Backtest

SIDES = ("no_sharing", "sharing")


def tables(test: Backtest) -> Iterator[Block]:
    if test.parts:
        yield _totals_table(test)
        yield _misses_table(test)


def summary(test: Backtest) -> str:
    left_out = (
        f" Left out: {say.plural(test.left_out, 'part')} with no demand to fit or no period to "
        "count, or past a limit."
    ) * bool(test.left_out)
    if not test.parts:
        return "Backtest: no part could be replayed." + left_out
    window = "the history that they were fitted on"
    if test.periods:
        window = f"the last {say.plural(test.periods, test.unit)}, which the fit did not see"
    predicted, replayed = _saving(test.predicted), _saving(test.replayed)
    return (
        f"Backtest: with {say.plural(test.parts, 'part')} replayed on {window}, sharing costs "
        f"{_ratio(test, 'sharing')} times the prediction, and not sharing "
        f"{_ratio(test, 'no_sharing')} times. With no terms, sharing would have "
        f"{'saved' if replayed >= 0 else 'lost'} {say.rounded(abs(replayed))} a year, against a "
        f"predicted {'saving' if predicted >= 0 else 'loss'} of {say.rounded(abs(predicted))}."
        + left_out
    )


def _saving(costs: dict[str, float]) -> float:
    return costs["no_sharing"] - costs["sharing"]


def _ratio(test: Backtest, side: str) -> str:
    predicted, replayed = test.predicted[side], test.replayed[side]
    return f"{replayed / predicted:,.2f}" if predicted else "many" if replayed else "1.00"


def _totals_table(test: Backtest) -> TextTable:
    rows = [
        [
            side.replace("_", " "),
            say.rounded(test.predicted[side])
            + (f" ± {say.rounded(test.noise[side], digits=2)}" if test.noise else ""),
            say.rounded(test.replayed[side]),
            _ratio(test, side),
        ]
        for side in SIDES
    ]
    caption = "± is how far chance alone could take the replay, if the forecast were the truth."
    headers = ["cost per year", "predicted", "replayed", "ratio"]
    return TextTable(headers, rows, "lrrr", caption * bool(test.noise))


def _misses_table(test: Backtest) -> TextTable:
    def arrow(predicted: float, replayed: float) -> str:
        return f"{say.rounded(predicted)} → {say.rounded(replayed)}"

    rows = [
        [
            miss.part,
            arrow(miss.fitted_demand_per_year, miss.replayed_demand_per_year),
            *(arrow(miss.predicted[side], miss.replayed[side]) for side in SIDES),
        ]
        for miss in test.misses
    ]
    caption = "The parts that miss most, per year: predicted → replayed."
    return TextTable(["part", "units", "no sharing", "sharing"], rows, "lrrr", caption)
