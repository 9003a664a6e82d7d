"""The form of a part's solution. Costs are per member and per time unit, and lists are by party."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.parts.part_game import Levels

EXHAUSTIVE, SHORTCUT, UNSTABLE, UNSETTLED = "exhaustive", "shortcut", "no equilibrium", "unsettled"
COSTS, CHANGES = range(2)
"""The two rows of a *table of figures*: the costs, and their changes from the baseline.

Such a table has a column for each party, and a last one for the whole chain.
"""

Table = Sequence[Sequence[float]]


class PartOutcome(NamedTuple):
    """One set of policies for a part, measured against a baseline.

    Attributes:
        levels: the policies in units. They are empty in a saved run of format 1.
        policies: the same as text, for each party.
        costs: what each party pays.
        changes: how much more that is than under the baseline.
        variances: those of the costs and of the changes, as a table of figures. A formula has none.
        biases: in the same form, how far a search on a short run is expected to lead them off.
        stable: False if these policies or the baseline's are no equilibrium but should be one.
        service: the fill rate and the mean wait of each group.
    """

    levels: Levels
    policies: Sequence[str]
    costs: Sequence[float]
    changes: Sequence[float]
    variances: Table = ()
    biases: Table = ()
    stable: bool = True
    service: Table = ()


class PartSolution(NamedTuple):
    """Both equilibria of one part, and its optimum.

    Attributes:
        baseline: the equilibrium without sharing, at the scenario's R.
        sharing: the equilibrium with sharing, at the same R.
        optimum: what one owner would choose. A saved run of format 1 or 2 has none.
        other_shares: the equilibrium with sharing at each of the task's values of R.
        verdicts: what sharing does to each party.
        search: how the equilibria were found.
        weak: whether a formula is known to be weak at them.
        doubt: how much variance this part adds to the totals. It decides who gets longer runs.
        seconds: an estimate of the work. It is no measurement, so it is the same on every run.
    """

    baseline: PartOutcome
    sharing: PartOutcome
    optimum: PartOutcome | None
    other_shares: Sequence[PartOutcome]
    verdicts: Sequence[str]
    search: str
    weak: bool = False
    doubt: float = 0.0
    seconds: float = 0.0

    def parties_that_are(self, verdict: str, names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name, own in zip(names, self.verdicts, strict=True) if own == verdict)
