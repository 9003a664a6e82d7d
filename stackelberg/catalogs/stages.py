"""What a catalogue says while it works."""

from stackelberg.output import wording as say

MEASURING_SERVICE = "Measuring the service"


def solving(count: int, model: str) -> str:
    return f"Solving {say.plural(count, 'part')} ({model})"


def refining(count: int, number: int, rounds: int) -> str:
    return f"Longer runs for {say.plural(count, 'part')} in doubt (round {number} of {rounds})"


def trying(waiting_cost: float) -> str:
    return f"Finding the waiting cost that meets the target (at {waiting_cost:g})"


def resuming(solved: int, wanted: int) -> str:
    parts = "distinct part" if wanted == 1 else "distinct parts"
    return (
        f"Resuming: {solved} of {wanted} {parts} {'was' if solved == 1 else 'were'} solved already."
    )
