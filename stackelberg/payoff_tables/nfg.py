"""A payoff table in Gambit's file format for strategic games, in its version that lists payoffs."""

import unicodedata
from collections.abc import Iterable

import numpy as np

from stackelberg.payoff_tables.table import Table
from stackelberg_solver.chain import NEVER


def as_nfg(table: Table, title: str) -> str:
    """Each party is a player, whose payoff is minus the cost of one member."""
    strategies = (_braced(map(move_label, party.moves.tolist())) for party in table.parties)
    lines = [
        f"NFG 1 R {_quoted(title)} {_braced(table.names)}",
        "{ " + "\n".join(strategies) + " }",
        _quoted(
            "Payoffs are minus the costs. A strategy is stock, trigger and any hold-back level."
        ),
        "",
    ]
    # In this format the first player's strategy changes fastest, and in the table the last one's.
    profiles = np.arange(table.size).reshape([n for n in table.shape if n > 1]).ravel(order="F")
    for costs in table.costs.T[profiles]:
        lines.append(" ".join(np.format_float_positional(0.0 - cost, trim="-") for cost in costs))
    return "\n".join(lines) + "\n"


def move_label(move: list[int]) -> str:
    """A move as `--policy` takes it."""
    levels = move if move[-1] else move[:2]
    return ",".join("never" if level == NEVER else str(level) for level in levels)


def _braced(labels: Iterable[str]) -> str:
    return "{ " + " ".join(map(_quoted, labels)) + " }"


def _quoted(text: str) -> str:
    """Gambit's labels are printable ASCII with single spaces, so other characters are spelt out."""
    spaced = " ".join(unicodedata.normalize("NFC", text).split())
    plain = (c if " " <= c <= "~" and c not in '"\\' else f"<U+{ord(c):04X}>" for c in spaced)
    return '"' + "".join(plain) + '"'
