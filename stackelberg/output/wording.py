"""Numbers and names as they appear in sentences and tables."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from stackelberg.models import MODELS

MODEL_NAMES = {name: entry.title for name, entry in MODELS.items()}
NOISE = "± is a 95% interval, and covers simulation noise only."
_MOST_NAMES = 6
_MOST_PARTIES = 4
_LARGE_NUMBERS = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029"  # controls and line breaks
    r"\u202a\u202b\u202d\u202e\u2066-\u2068"  # marks that reorder the text after them
    r"\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]"  # no characters at all
)


def amount(value: float, signed: bool = False) -> str:
    """About four significant digits, with no exponent at everyday sizes."""
    size, sign = abs(value), "+" if signed and value else ""
    if size and not 1e-5 <= size < 1e13:
        return f"{value:{sign}.2e}"
    if 0 < size < 0.1:
        return f"{value:{sign}.{2 - math.floor(math.log10(float(f'{size:.3g}')))}f}"
    return f"{value + 0.0:{sign},.{0 if size >= 1000 else 1 if size >= 100 else 2}f}"


def with_error(value: float, error: float | None, signed: bool = False) -> str:
    if error is None:
        return amount(value, signed)
    text = amount(value, signed)
    rounded = f"{error:,.{len(text.partition('.')[2])}f}"
    return f"{text} ± {rounded if 'e' not in text and rounded.strip('0.') else f'{error:.1g}'}"


def rounded(value: float, error: float | None = None, signed: bool = False, digits: int = 3) -> str:
    """A figure with only the digits that its error supports, as in "42" or "2.25 million".

    The last digit is about as large as the error. There are at most `digits` significant ones, and
    at least two unless the error is larger than the figure.
    """
    size = abs(value)
    if not 1e-5 <= size < 1e15:
        return amount(value, signed) if size else "0"
    if error:
        supported = math.floor(math.log10(size)) - round(math.log10(error)) + 1
        digits = min(digits, max(supported, 2 if size > error else 1))
    size = float(f"{size:.{digits}g}")
    scale, word = next((each for each in _LARGE_NUMBERS if size >= each[0]), (1, ""))
    decimals = max(digits - 1 - math.floor(math.log10(size / scale)), 0)
    return f"{'-' if value < 0 else '+' * signed}{size / scale:,.{decimals}f}{word}"


def distinct(values: Sequence[object]) -> list[str]:
    """Values as labels. Fractions get four significant digits, or more if some would look alike."""

    def label(value: object, digits: int) -> str:
        if not isinstance(value, float):
            return str(value)
        return f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e15 else f"{value:.{digits}g}"

    for digits in range(4, 18):
        labels = [label(value, digits) for value in values]
        if len(set(labels)) >= len(set(values)):
            break
    return labels


def share(part: float) -> str:
    """In whole percent, but never rounded to none or to all."""
    text = f"{part:.0%}"
    return {"0%": "<1%", "100%": ">99%"}.get(text, text) if 0 < part < 1 else text


def percent(share: float) -> str:
    return f"{100 * share:.1f}%"


class HasPolicy(Protocol):
    """A row of a result that holds a retailer's policy, in units."""

    @property
    def stock(self) -> int: ...
    @property
    def trigger(self) -> int | None: ...
    @property
    def hold_back(self) -> int: ...


def trigger(row: HasPolicy) -> str:
    """As a cell of a table, with any hold-back level."""
    return _level(row.trigger) + f" (holds back {row.hold_back})" * bool(row.hold_back)


def policy(row: HasPolicy) -> str:
    """As `--policy` takes it."""
    return f"({row.stock},{_level(row.trigger)}" + f",{row.hold_back}" * bool(row.hold_back) + ")"


def policy_in_words(row: HasPolicy) -> str:
    held = [f"hold-back level {row.hold_back}"] * bool(row.hold_back)
    return listed([f"stock {row.stock}", f"trigger {_level(row.trigger)}", *held])


def _level(trigger: int | None) -> str:
    return "never" if trigger is None else str(trigger)


def listed(words: Iterable[str], joiner: str = "and") -> str:
    items = list(words)
    if len(items) > _MOST_NAMES + 1:
        items[_MOST_NAMES:] = [f"{len(items) - _MOST_NAMES} others"]
    return f" {joiner} ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def parties(names: Iterable[str]) -> str:
    return (
        listed("the distributor" if name == "distributor" else name for name in names) or "nobody"
    )


def firms(names: Iterable[str], counts: Mapping[str, int]) -> str:
    """As `parties`, but many groups are counted and not named."""
    named = list(names)
    groups = [name for name in named if name != "distributor"]
    if len(groups) <= _MOST_PARTIES:
        return parties(named)
    some, every = (
        sum(counts[name] for name in groups),
        sum(counts.values()) - ("distributor" in counts),
    )
    retailers = (
        f"all {every:,} retailers" if some == every else f"{some:,} of the {every:,} retailers"
    )
    return parties([*named[: len(named) - len(groups)], retailers])


def counted(name: str, count: int) -> str:
    return name if count == 1 else f"{count} × {name}"


def plural(count: int, noun: str, several: str | None = None) -> str:
    """As in "1 part" and "2,000 parts"."""
    return f"{count:,} {noun if count == 1 else several or noun + 's'}"


def per(time_unit: str | None) -> str:
    return f"per {time_unit or 'time unit'}"


def period(time_unit: str | None) -> str:
    """As in "42 a day". A unit that we do not know gets "per", which needs no article."""
    if time_unit in ("day", "week", "month", "quarter", "year"):
        return f"a {time_unit}"
    return per(time_unit)


def printable(text: str) -> str:
    """Users' text, with those characters spelt out that could drive a terminal or break an SVG."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def losers(hurt: Iterable[str], undecided: Iterable[str] = ()) -> str:
    """For a table's cell. A question mark means undecided."""
    cells = []
    for names, mark in ((list(hurt), ""), (list(undecided), "?")):
        groups = [name for name in names if name != "distributor"]
        if len(groups) > _MOST_PARTIES:
            names = [*names[: len(names) - len(groups)], f"{len(groups)} groups"]
        cells += [name + mark for name in names]
    return ", ".join(cells) or "nobody"
