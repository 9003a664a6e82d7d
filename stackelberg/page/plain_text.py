"""Text for a page, whose reader has neither the command line nor the scenario file at hand."""

import re

_FLAG = re.compile(r"(?<![\w-])--[a-z]|\bJSON\b")
_COLUMN = re.compile(r" \(column \w+\)")
_FOLDERS = re.compile(r"^(?:[^:]|:[/\\])*[/\\](?=[^/\\:]+\.\w+: )")
_TABLES = "costs|times|game|orders|simulation|distributor|outside|target|catalog|retailers"
_FIELD = re.compile(rf"\b(?:{_TABLES})\.[a-z_]+(?:\.[a-z_]+)?|\[(?:today|uncertain|outside)\]")
_FIELD_NAMES = {
    "demand": "demand",
    "count": "number of firms",
    "retailer_share": "R",
    "supply": "supply time",
    "size": "order size",
    "impatient": "impatience",
}


def without_options(text: str) -> str:
    """Rewrite a warning for a page: drop advice on flags and fields, and keep what it warns of.

    Such advice follows a semicolon or has a sentence of its own, so the opening always stays.
    A note that starts with a file keeps the file's name, without its folders.
    """
    kept, text = [], _COLUMN.sub("", _FOLDERS.sub("", text))
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", text):
        opening, *rest = sentence.removesuffix(".").split("; ")
        if opening and not _FLAG.search(opening):
            rest = [each for each in rest if not (_FLAG.search(each) or _FIELD.search(each))]
            opening = _FIELD.sub(lambda field: re.sub(r"[._]", " ", field[0].strip("[]")), opening)
            kept.append("; ".join([opening, *rest]) + ".")
    return " ".join(kept)


def as_note(reason: str) -> str:
    """Why a part was left out, for a table's cell, which has no full stop."""
    return without_options(re.sub(r" \(--[\w-]+\)", "", reason)).removesuffix(".")


def field_in_words(field: str) -> str:
    """A scenario's field as a label, such as "demand of big" for `retailers.big.demand`."""
    table, _, rest = field.partition(".")
    owner, _, key = rest.rpartition(".")
    if rest.startswith("holding_subsidy."):
        return f"subsidy of {rest.partition('.')[2]}"
    name = _FIELD_NAMES.get(key, key.replace("_", " "))
    if key not in _FIELD_NAMES and table == "times":
        name += " time"
    elif table == "costs" or key in ("holding", "waiting", "lost_sale"):
        name += " cost"
    owner = {"distributor": "the distributor", "outside": "the outside source"}.get(table, owner)
    return f"{name} of {owner}" if owner else name
