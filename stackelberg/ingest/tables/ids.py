"""The ids of parts, and names that differ only in how they are typed."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from stackelberg.ingest.facts import Findings
from stackelberg.ingest.tables.body import Body, Texts, merged
from stackelberg.ingest.tables.labels import Label

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


def read_ids(body: Body, label: Label, findings: Findings) -> Texts:
    """Read a column of ids, and warn of those that may be mistyped or rounded."""
    ids = body.texts(label)
    if ids.names[0] and all(re.fullmatch(r"(\d+\.0)?", name) for name in ids.names):
        ids = merged(ids.codes, [name.removesuffix(".0") for name in ids.names])
        findings.note("ids_trimmed")
    if rounded := next(filter(_ROUNDED.fullmatch, ids.names), None):
        findings.warn("ids_rounded", example=rounded)
    if alike := [names for names in _spellings(ids.names).values() if len(names) > 1]:
        findings.warn("ids_alike", groups=alike)
    return ids


def match_names(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Map each name that is not known to the known name that is only typed in another way.

    Case, spaces and leading zeros are ignored. A name that fits several known ones is left out.
    """
    spellings = _spellings(known)
    candidates = {name: spellings.get(_bare(name), []) for name in names}
    return {name: own[0] for name, own in candidates.items() if len(own) == 1 and own[0] != name}


def _spellings(names: Iterable[str]) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[_bare(name)].append(name)
    return spellings


def _bare(name: str) -> str:
    joined = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    return joined.lstrip("0") or joined[:1]
