"""A payoff table as arrays, with every figure kept for each batch of the simulation.

All profiles met the same customers in a batch (common random numbers). The error of a difference
is therefore that of its batch-by-batch differences, which is far below the errors of its terms.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg.estimation.noise import CONFIDENCE, standard_error, student
from stackelberg.game.costs import TIE
from stackelberg.scenario import DISTRIBUTOR
from stackelberg_solver.chain import NEVER, Floats, Ints

Flags = NDArray[np.bool_]
STOCK, TRIGGER, HOLD_BACK = range(3)


class Party(NamedTuple):
    """One player of the finite game.

    Attributes:
        members: how many firms move as this player.
        moves: a row of stock, trigger and hold-back level for each move, in units. The
            distributor's moves have only the stock.
        edges: the listed stocks beyond which the scenario would allow it to go.
    """

    name: str
    members: int
    moves: Ints
    edges: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """The profiles are numbered so that the last party's move changes fastest.

    A figure's estimate is the mean of its batches. A formula gives one batch.

    Attributes:
        performance: by column of the frame, an array [profile, batch].
        samples: a member's cost, as [party, profile, batch].
        resolution: the least standard error of a cost, as [party, profile]. It is what one event
            costs, since a run that saw none does not prove that there are none.
    """

    parties: tuple[Party, ...]
    performance: dict[str, Floats]
    samples: Floats
    resolution: Floats

    @property
    def names(self) -> list[str]:
        return [party.name for party in self.parties]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of moves of each party."""
        return tuple(len(party.moves) for party in self.parties)

    @property
    def size(self) -> int:
        return self.samples.shape[1]

    @property
    def batches(self) -> int:
        return self.samples.shape[2]

    @property
    def has_distributor(self) -> bool:
        return self.parties[0].name == DISTRIBUTOR

    @cached_property
    def costs(self) -> Floats:
        """What one member of each party pays. The axes are [party, profile]."""
        return self.samples.mean(axis=2)

    @cached_property
    def chain_samples(self) -> Floats:
        """What all members of all parties pay together, as [profile, batch]."""
        return np.tensordot([party.members for party in self.parties], self.samples, 1)

    @cached_property
    def policies(self) -> list[Ints]:
        """For each party, its move in every profile."""
        places = np.unravel_index(np.arange(self.size), self.shape)
        return [party.moves[own] for party, own in zip(self.parties, places, strict=True)]

    def parties_on_edge(self, profile: int) -> tuple[str, ...]:
        """The parties whose stock in this profile is the last that the box offers them."""
        pairs = zip(self.parties, self.policies, strict=True)
        return tuple(party.name for party, own in pairs if own[profile, STOCK] in party.edges)

    def margin(
        self, party: int, profiles: Ints, others: Ints, others_in: "Table | None" = None
    ) -> Floats:
        """How far apart a party's costs in two profiles must be for their order to be trusted.

        Costs that tie have no margin, because on common random numbers the same events happened.
        `others_in` is a table of the same run, if the other profiles take their costs from there.
        """
        second = others_in or self
        noise = standard_error(self.samples[party, profiles] - second.samples[party, others])
        rare = np.maximum(self.resolution[party, profiles], self.resolution[party, others])
        tied = are_tied(self.costs[party, profiles], second.costs[party, others])
        return np.where(tied, 0.0, CONFIDENCE * np.hypot(noise, rare))

    def columns(self, batch: int | None = None) -> dict[str, Any]:
        """The frame's columns. With `batch`, figures are those of that batch alone."""

        def figure(samples: Floats) -> Floats:
            return samples.mean(axis=1) if batch is None else samples[:, batch]

        columns: dict[str, Any] = dict(self._policy_columns)
        costs = [*self.samples, self.chain_samples]
        for name, samples, errors in zip([*self.names, "chain"], costs, self._errors, strict=True):
            columns |= {f"cost_{name}": figure(samples), f"cost_{name}_error": errors}
        return columns | {name: figure(samples) for name, samples in self.performance.items()}

    @cached_property
    def _errors(self) -> Floats:
        """The ± of each party's cost and of the chain's, by profile. They are NaN for a formula."""
        errors = standard_error(np.concatenate([self.samples, self.chain_samples[None]]))
        return errors * (student(self.batches - 1) if self.batches > 1 else np.nan)

    @cached_property
    def _policy_columns(self) -> dict[str, Any]:
        pairs = list(zip(self.names, self.policies, strict=True))
        columns: dict[str, Any] = {f"stock_{name}": own[:, STOCK] for name, own in pairs}
        for name, own in pairs[self.has_distributor :]:
            never = own[:, TRIGGER] == NEVER
            triggers = np.where(never, np.nan, own[:, TRIGGER]) if never.any() else own[:, TRIGGER]
            columns[f"trigger_{name}"] = triggers
            if own[:, HOLD_BACK].any():
                columns[f"hold_back_{name}"] = own[:, HOLD_BACK]
        return columns


def are_tied(costs: Floats, others: Floats) -> Flags:
    return np.abs(costs - others) <= TIE * np.minimum(np.abs(costs), np.abs(others))


def centred_on(estimates: Floats, samples: Floats) -> Floats:
    """Shift the batches, which are the last axis, so that their mean is the estimate.

    A function of means is not the mean of the function, unless it is linear. The estimate then
    comes from the means, and only its noise from the batches.
    """
    return estimates[..., None] + (samples - samples.mean(axis=-1, keepdims=True))
