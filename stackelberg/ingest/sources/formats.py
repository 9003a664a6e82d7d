"""What a number in a workbook means under its format: a date, an id, an amount with a unit."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache, partial

from stackelberg.ingest.sources.sheet import Cell, Shown, text_of

# The formats that Excel knows by number and does not store. The others show plain numbers.
BUILT_IN = dict.fromkeys((*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)), "d-m-y")
BUILT_IN[46] = "[h]:mm"
_TOKEN = re.compile(
    r'(?P<duration>\[[hms]+\])|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|"(?P<quoted>[^"]*)"'
    r"|\\(?P<escaped>.)|[_*].|(?P<number>general|standard|[0#?.,@%]+(e[+-]0+)?)|(?P<bare>.)",
    re.IGNORECASE,
)
_NUMBER = "\0"


@lru_cache(maxsize=1024)
def reader_of(code: str, from_1904: bool) -> Callable[[float], Cell]:
    """What turns a stored number into a cell, under a format code such as `0" weeks"`."""
    pieces, digits, bare = [], [], ""
    for token in _TOKEN.finditer(code):
        if token["duration"]:
            return lambda days: Shown(f"{days:.15g} days", days)
        if token["bare"] == ";":  # The later sections are for negative numbers, zero and text.
            break
        bare += token["bare"] or ""
        digits += [token["number"]] if token["number"] else []
        text = token["currency"] or token["quoted"] or token["escaped"] or token["bare"] or ""
        pieces.append(_NUMBER if token["number"] else text)
    places, texts = "".join(digits), "".join(pieces).strip().split(_NUMBER)
    if re.search("[ymdhs]", bare.lower()) and (":" in bare or not places.strip(".,")):
        return partial(_date, date(1904, 1, 1) if from_1904 else date(1899, 12, 30))
    if not digits or not (any(texts) or re.fullmatch("#*00+", places)):
        return float
    return lru_cache(maxsize=8192)(partial(_shown, texts, digits))


@lru_cache(maxsize=8192)
def _date(epoch: date, days: float) -> Cell:
    """A number that is no date stays a number. A time of day is dropped."""
    return (epoch + timedelta(days + 1e-8)).isoformat() if 1 <= days < 2_900_000 else days


def _shown(texts: list[str], digits: list[str], number: float) -> Cell:
    """`digits` are the runs of places, such as "000", that stand between the `texts`."""
    rest = text_of(number)
    if not rest.isdecimal():
        return Shown(texts[0] + rest + texts[-1], number)
    rest, shown = rest.zfill("".join(digits).partition(".")[0].count("0")), ""
    for text, places in zip(texts[:1:-1], digits[:0:-1], strict=True):
        rest, shown = rest[: -len(places)], rest[-len(places) :] + text + shown
    return Shown(texts[0] + rest + texts[1] + shown, number)
