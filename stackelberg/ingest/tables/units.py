"""Units of time as headers and cells spell them."""

import re

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Key, KeysNeeded
from stackelberg.ingest.sources.sheet import fold
from stackelberg.scenario import Scenario
from stackelberg.scenario.catalog_table import DAYS_PER_UNIT

_SPELLINGS = {
    "hour": "hour hours hourly hr hrs stunde stunden heure heures",
    "day": "day days daily tag tage tagen jour jours dia dias dag dagen",
    "week": "week weeks weekly wk wks woche wochen semaine semaines semana semanas weken",
    "month": "month months monthly mo mos mth mths monat monate monaten mois mes meses maanden",
    "quarter": "quarter quarters quarterly qtr qtrs quartal",
    "year": "year years yearly yr yrs annual annually annum jahr jahre annee jaar",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# "m" is left out: it may be months or minutes.
UNIT_LETTERS = {"h": "hour", "d": "day", "w": "week", "y": "year"}

_LETTER = re.compile(r"[(\[/]\s*([hdwy])\s*(?:[)\]]|$)")
_NOT_CALENDAR = re.compile(r"\b(work|working|business|trading|operating|flight|flying|bi|semi)\b")
_SEVERAL = re.compile(
    rf"\b(?:[2-9]|1\d|[2-9]\d|\d{{3}}|two|three|four|six|twelve|half|to)[ -]?"
    rf"(?:{'|'.join(UNIT_WORDS)})\b|\b(?:year|month) to date\b"
)


def words_of(folded: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", folded)


def unit_in(folded: str) -> str | None:
    """The unit that a header states, unless it states two, or one like "12 months"."""
    words = words_of(folded)
    spaced = " ".join(words)
    if _NOT_CALENDAR.search(spaced) or _SEVERAL.search(spaced):
        return None
    units = {UNIT_WORDS[word] for word in words if word in UNIT_WORDS}
    units.update(UNIT_LETTERS[letter] for letter in _LETTER.findall(folded))
    if re.search(r"\bp\. ?a\b", folded):
        units.add("year")
    return units.pop() if len(units) == 1 else None


def unit_named(word: str) -> str | None:
    """The unit that is a whole cell, such as "Weeks", "day(s)" or "D"."""
    bare = fold(word).strip(" .").replace("(s)", "")
    return UNIT_WORDS.get(bare) or UNIT_LETTERS.get(bare)


def scenario_days(scenario: Scenario) -> float:
    """The length of the scenario's time unit in days."""
    word = (scenario.time_unit or "").strip()
    unit = unit_named(word)
    if unit is None:
        problem = f"'{scenario.time_unit}' is unknown" if word else "is missing"
        raise InputError(
            f"the scenario's time_unit {problem}, and the parts' figures must be converted to "
            f"it; set time_unit to one of {', '.join(DAYS_PER_UNIT)}"
        )
    return DAYS_PER_UNIT[unit]


def length_of(unit: str, scenario: Scenario) -> float:
    """One `unit` in the scenario's time unit."""
    return DAYS_PER_UNIT[unit] / scenario_days(scenario)


def unit_missing(what: str, key: str) -> InputError:
    problem = f"cannot tell the unit of time of {what}; set catalog.{key}"
    return KeysNeeded.of(problem, [Key(key, ..., "one of", list(DAYS_PER_UNIT))])
