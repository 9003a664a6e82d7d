"""The recommendation and the table of options, for the terminal and for pages."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from stackelberg.decisions.options import (
    CONTRACT,
    LEND,
    NEARLY_BEST,
    OTHER_SHARE,
    PLAN,
    RESTOCK,
    SHARING,
    TODAY,
    Objection,
    Option,
    dependable_saving,
    objections,
    recommend,
    verdict_on_gain,
)
from stackelberg.estimation.verdict import HELPED
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable

R_MEANS = "R is the share of waiting and emergency costs that retailers bear."
_ACTING_ALONE = (
    "Where each firm acts alone, it picks the stock that is cheapest for itself; all other columns "
    "need firms to cooperate."
)
_NOTABLE_FALL = 0.02  # A smaller fall in the fill rate is left to the table.
_LABELS = {
    TODAY: "today",
    SHARING: "share, no terms",
    OTHER_SHARE: "share, with R = {share}",
    CONTRACT: "share, with a contract",
    LEND: "lend, with today's stock",
    RESTOCK: "restock, without lending",
    PLAN: "restock and lend",
}
_ADVICE = {
    TODAY: "Change nothing.",
    SHARING: "Share stock, with no new terms.",
    OTHER_SHARE: "Share stock, and set R to {share}.",
    CONTRACT: "Sign the contract.",
    LEND: "Keep today's stock, and lend it.",
    RESTOCK: "Move to the new stock levels, without lending.",
    PLAN: "Move to the new stock levels, and lend.",
}


class Decision(NamedTuple):
    """What a command prints first, and what the first screen of its page holds.

    Attributes:
        advice: what to do, as a short sentence.
        reason: what that brings and what is still open, or why nothing should change.
        table: the options, one to a row.
        recommended_row: the number of the recommended option's row.
    """

    advice: str
    reason: str
    table: TextTable
    recommended_row: int

    def blocks(self) -> Iterator[Block]:
        yield f"{self.advice} {self.reason}"
        yield self.table


def decision(
    options: Sequence[Option],
    period: str,
    counts: Mapping[str, int] | None = None,
    *,
    time_unit: str | None = None,
    today_is: str = "",
    labels: Mapping[str, str] | None = None,
) -> Decision:
    """Word the options and the recommendation among them.

    Args:
        options: as `recommend` takes them.
        period: what the money is for, such as "a day" or "a year".
        counts: the number of members of each party, if any has more than one.
        time_unit: the unit of the waits.
        today_is: a sentence for the caption that says what today stands for.
        labels: names for rows, by option, in place of the usual ones.
    """
    row = [option.name for option in options].index(recommend(options))
    chosen, members = options[row], dict.fromkeys(options[0].gain, 1) | dict(counts or {})
    names = {each.name: _filled(_LABELS, each) for each in options} | dict(labels or {})
    if row:
        reasons = _why_change(chosen, options, period, members, names)
    else:
        reasons = _why_stay(options, period, members, names)
    table = _table(options, period, names, time_unit, today_is)
    return Decision(_filled(_ADVICE, chosen), " ".join(reasons), table, row)


def who_gains(
    gain: Mapping[str, float],
    hurt: Sequence[str],
    undecided: Sequence[str],
    counts: Mapping[str, int],
) -> str:
    """A clause such as "every party gains", which claims no more than the verdicts allow."""
    unsure = f"it is too close to call for {say.firms(undecided, counts)}"
    if hurt:
        losers = f"it leaves {say.firms(hurt, counts)} worse off"
        return f"{losers}, while {unsure}" if undecided else losers
    if undecided:
        return f"nobody clearly loses, though {unsure}"
    largest = max(gain.values())
    all_gain = all(verdict_on_gain(own, None, largest) == HELPED for own in gain.values())
    return "every party gains" if all_gain else "nobody loses"


def _filled(phrases: Mapping[str, str], option: Option) -> str:
    return phrases[option.name].format(share=f"{option.retailer_share or 0:.12g}")


def _saving(option: Option, period: str) -> str:
    return f"{say.rounded(option.saving, option.saving_error)} {period}"


def _acting_alone(option: Option) -> str:
    if option.saving_acting_alone is None:
        return "not tested"
    return say.rounded(option.saving_acting_alone, option.saving_acting_alone_error)


def _why_change(
    chosen: Option,
    options: Sequence[Option],
    period: str,
    counts: Mapping[str, int],
    names: Mapping[str, str],
) -> Iterator[str]:
    part = f" ({say.share(chosen.saving / options[0].cost)})" if options[0].cost > 0 else ""
    gains = who_gains(chosen.gain, chosen.hurt, chosen.undecided, counts)
    yield f"It saves the chain {_saving(chosen, period)}{part}, and {gains}."
    yield from _worse_service(options[0], chosen)
    if chosen.saving_acting_alone is None:
        yield "Whether firms that act alone would keep to it was not tested."
    elif _shrinks(chosen):
        yield f"If each firm acts alone, the saving falls to {_acting_alone(chosen)}."
    richest = max(options, key=lambda option: option.saving)
    if richest is not chosen and objections(richest):
        yield _objection_to(richest, period, counts, names)
    elif richest is not chosen and _shrinks(richest):
        yield (
            f'The option "{names[richest.name]}" would save {_saving(richest, period)}, but only '
            f"{_acting_alone(richest)} if each firm acts alone."
        )
    elif richest.saving > chosen.saving and dependable_saving(richest) > dependable_saving(chosen):
        yield f'The option "{names[richest.name]}" would add only about {NEARLY_BEST:.0%} or less.'


def _worse_service(today: Option, chosen: Option) -> Iterator[str]:
    before, after = today.fill_rate or 0.0, chosen.fill_rate
    if after is not None and after < before - _NOTABLE_FALL:
        comfort = ", but the mean wait is shorter" * ((chosen.wait or 0) < (today.wait or 0))
        yield f"The fill rate falls from {say.share(before)} to {say.share(after)}{comfort}."


def _shrinks(option: Option) -> bool:
    """Whether the saving is clearly smaller when each firm acts alone."""
    return dependable_saving(option) < (1 - NEARLY_BEST) * option.saving


def _why_stay(
    options: Sequence[Option], period: str, counts: Mapping[str, int], names: Mapping[str, str]
) -> Iterator[str]:
    saving = [each for each in options[1:] if Objection.SAVES_NOTHING not in objections(each)]
    if saving:
        yield _objection_to(max(saving, key=lambda each: each.saving), period, counts, names)
    else:
        yield "No option that was tried clearly saves the chain money."
    if options[0].meets_target is False:
        yield "Today's service misses the target, though."


def _objection_to(
    option: Option, period: str, counts: Mapping[str, int], names: Mapping[str, str]
) -> str:
    alone = option.saving_acting_alone or 0.0
    left = f"only {_acting_alone(option)} of that" if alone > 0 else "none of that"
    phrases = {
        Objection.SAVES_NOTHING: "that is within its error",
        Objection.MISSES_TARGET: "it misses the service target",
        Objection.HURTS: f"it leaves {say.firms(option.hurt, counts)} worse off",
        Objection.FALLS_APART: f"{left} is left if each firm acts alone",
    }
    faults = say.listed(phrases[each] for each in objections(option))
    return f'The option "{names[option.name]}" would save {_saving(option, period)}, but {faults}.'


def _table(
    options: Sequence[Option],
    period: str,
    names: Mapping[str, str],
    time_unit: str | None,
    today_is: str,
) -> TextTable:
    changes = options[1:]
    columns = {
        "option": [names[each.name] for each in options],
        f"saves {period}": ["", *(say.rounded(e.saving, e.saving_error) for e in changes)],
        "if each firm acts alone": ["", *map(_acting_alone, changes)],
        "who loses": ["", *(say.losers(each.hurt, each.undecided) for each in changes)],
    }
    caption = [today_is]
    if any(each.saving_acting_alone is not None for each in changes):
        caption.append(_ACTING_ALONE)
    else:
        del columns["if each firm acts alone"]
    if any(each.retailer_share is not None for each in changes):
        caption.append(R_MEANS)
    if any(each.undecided for each in changes):
        caption.append("A question mark means too close to call.")
    if any(each.fill_rate is not None for each in options):
        columns["fill rate"] = [
            "" if e.fill_rate is None else say.percent(e.fill_rate) for e in options
        ]
        caption.append("The fill rate is the share of demand that is met from the shelf.")
    if any(each.wait is not None for each in options):
        header = f"mean wait ({time_unit})" if time_unit else "mean wait"
        columns[header] = ["" if e.wait is None else say.rounded(e.wait, digits=2) for e in options]
    if any(each.meets_target is not None for each in options):
        marks = {True: "met", False: "missed", None: ""}
        columns["target"] = [marks[each.meets_target] for each in options]
    if any(each.stock_value is not None for each in options):
        values = (each.stock_value for each in options)
        columns["stock value"] = ["" if value is None else say.rounded(value) for value in values]
    align = "".join("l" if name in ("option", "who loses", "target") else "r" for name in columns)
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, align, " ".join(filter(None, caption)))
