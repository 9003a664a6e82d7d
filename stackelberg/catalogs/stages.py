"""What a catalogue says while it works."""

from collections.abc import Callable

from stackelberg.output import wording as say

Doing = Callable[[int, str], str]
"""Gives the title of a progress bar, from the number of parts and the name of the model."""


def solving(count: int, model: str) -> str:
    return f"Solving {say.plural(count, 'part')} ({model})"


def checking_cells(count: int, model: str) -> str:
    return f"Solving {say.plural(count, 'part')} again, each on its own figures ({model})"


def too_long(groups: int, seconds: float, limit: float) -> str:
    return (
        f"with {groups} groups, these parts would take about {seconds / 3600:.1f} hours on one "
        f"core, above the limit of {limit / 60:.0f} minutes; use `stackelberg plan`, which is made "
        "for many named dealers, or merge like retailers into fewer groups with a count"
    )


def forecast_corrected(count: int) -> str:
    return (
        f"The forecast has been corrected since this run was saved, so {say.plural(count, 'part')} "
        "with a pooled forecast will be solved again."
    )


def refining(count: int, number: int, rounds: int) -> str:
    return f"Longer runs for {say.plural(count, 'part')} in doubt (round {number} of {rounds})"


def trying(waiting_cost: float) -> str:
    return f"Finding the waiting cost that meets the target (at {waiting_cost:g})"


def resuming(solved: int, wanted: int) -> str:
    parts = "distinct part" if wanted == 1 else "distinct parts"
    return (
        f"Resuming: {solved} of {wanted} {parts} {'was' if solved == 1 else 'were'} solved already."
    )
