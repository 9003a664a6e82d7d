"""Why a part is not solved, and how that is put in words."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from stackelberg.ingest import Reason, reason_key, reason_text
from stackelberg.output import wording as say

_TOO_FAST, _REFUSED = "too fast-moving", "cannot be solved"


class TooFast(NamedTuple):
    """The part has more customers in a lead time than the user allows."""

    pipeline: float
    limit: float


class Unsolvable(NamedTuple):
    """The search refused the part, with this message."""

    refusal: str


Skip = Reason | TooFast | Unsolvable


def refused(problem: object) -> Unsolvable:
    return Unsolvable(f"{_REFUSED}: {problem}")


def skipped(by_part: Iterable[Iterable[Skip]]) -> dict[str, int]:
    """How many parts were skipped for each kind of reason, the commonest first."""
    counts = Counter(key for skips in by_part for key in {_key(skip) for skip in skips})
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def reason(skips: Iterable[Skip]) -> str:
    return "; ".join(map(_text, skips))


def skips_sentence(count: int, parts: int, reasons: dict[str, int]) -> str:
    each = ", ".join(f"{key.strip()} ({own:,})" for key, own in reasons.items())
    return f"{count:,} of {say.plural(parts, 'part')}: {each}."


def _key(skip: Skip) -> str:
    if isinstance(skip, TooFast):
        return _TOO_FAST
    return _REFUSED if isinstance(skip, Unsolvable) else reason_key(skip)


def _text(skip: Skip) -> str:
    if isinstance(skip, TooFast):
        return (
            f"{_TOO_FAST}: pipeline {skip.pipeline:.4g} is above the limit of {skip.limit:g} "
            "(--max-pipeline)"
        )
    return skip.refusal if isinstance(skip, Unsolvable) else reason_text(skip)
