"""One number as people write it: with either decimal mark, grouped digits, a sign or a unit."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from stackelberg.ingest.sources.sheet import fold, text_of
from stackelberg.ingest.tables.units import unit_named

_CODES = (
    "usd eur gbp chf jpy cny rmb cad aud nzd sek nok dkk pln czk huf inr brl mxn zar krw sgd hkd "
    "rub try ron aed sar ils euro euros kr zł kc ft fr sfr rs руб 円 元"
)
_CURRENCY_WORDS = frozenset(_CODES.split())
_ONE_SPELLING = {"EURO": "EUR", "EUROS": "EUR", "US$": "USD", "RMB": "CNY", "SFR": "CHF"}
_CODES_OF = {
    "€": ["EUR"],
    "£": ["GBP"],
    "$": ["USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"],
    "¥": ["JPY", "CNY"],
    "₹": ["INR"],
    "RS": ["INR"],
    "KR": ["SEK", "NOK", "DKK"],
    "FR": ["CHF"],
    "ZŁ": ["PLN"],
}
PIECES = frozenset(["pc", "pcs", "piece", "pieces", "ea", "each", "unit", "units", "stk", "qty"])

_NUMERAL = re.compile(
    r"(?P<before>[^\d]*?)(?P<digits>\d(?:[\d.,' ]*\d)?(?:\.(?!-))?|(?<![^\W\d])[.,]\d+)"
    r"(?P<exponent>e[+-]?\d{1,3})?(?:[.,]-{1,2})?(?P<after>[^\d]*)",
    re.ASCII,
)
_CENTS = re.compile(r"[0-9]{1,15}[.,][0-9]{1,2}")
_PLAIN_MARKS = str.maketrans("\u2212\u2013\u2019", "--'")


def _form(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{other} '])(?:\d{{3}}(?P=by))*\d{{3}}"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    return re.compile(rf"(?P<whole>\d*|{grouped}{indian})(?:[{mark}](?P<fraction>\d*))?")


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}


class Numeral(NamedTuple):
    """A number as it is written, with the unit of time or the currency beside it."""

    values: dict[str, float]
    """The value under each decimal mark with which the text is a number."""
    unit: str | None = None
    currency: str | None = None


def is_currency(folded: str) -> bool:
    """Whether this is a sign or code such as "£", "US$" or "EUR"."""
    if folded.rstrip(".") in _CURRENCY_WORDS:
        return True
    if re.fullmatch(r"(us|a|au|c|ca|nz|hk|s|r)\$", folded):
        return True
    return len(folded) == 1 and unicodedata.category(folded) == "Sc"


def currencies_named(marks: Iterable[str]) -> list[str]:
    """The different currencies among signs and codes. A sign goes with a code that may use it."""
    names = {_ONE_SPELLING.get(name := fold(mark).upper().rstrip("."), name) for mark in marks}
    return sorted(name for name in names if name and not names & set(_CODES_OF.get(name, ())))


@lru_cache(maxsize=4096)
def parse_numeral(text: str) -> Numeral | None:
    """The readings of a text, or None if it is no number."""
    if _CENTS.fullmatch(text):  # Most prices, which this reads ten times as quickly.
        return Numeral({"," if "," in text else ".": float(text.replace(",", "."))})
    found = _NUMERAL.fullmatch(fold(text_of(text)).translate(_PLAIN_MARKS))
    if found is None or len(found["digits"]) > 60:
        return None
    before, after = found["before"], found["after"]
    bracketed = "(" in before and ")" in after
    sign = "-" if bracketed or "-" in before + after else ""
    unit = currency = None
    around = " +-()" if bracketed else " +-"
    before, after = before.strip(around), after.strip(around)
    if time := unit_named(after):
        unit, after = time, ""
    for word in (before, after):
        if is_currency(word):
            currency = word.upper()
        elif word and not (word is after and word.rstrip(".") in PIECES):
            return None
    values = {}
    for mark, form in _FORMS.items():
        if parts := form.fullmatch(found["digits"]):
            whole = re.sub(r"\D", "", parts["whole"])
            values[mark] = float(
                f"{sign}0{whole}.{parts['fraction'] or 0}{found['exponent'] or ''}"
            )
    if found["exponent"] and len(values) == 2:
        # The mark in 1.234e3 never groups thousands.
        values.pop("." if "," in found["digits"] else "," if "." in found["digits"] else "", None)
    return Numeral(values, unit, currency) if values else None
