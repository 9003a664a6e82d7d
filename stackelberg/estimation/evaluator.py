"""One chain on one performance model, with a cache of its results."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stackelberg import budgets
from stackelberg.estimation.settings import Settings, model_of
from stackelberg.game.game import chain_of
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import (
    STOCK,
    UNSETTLED,
    Batch,
    Chain,
    Cohort,
    Floats,
    Performance,
    Policy,
    Profile,
    is_final,
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Profiles that were evaluated together, at one effort."""

    batch: Batch
    effort: int
    performance: Performance


def performance_key(scenario: Scenario) -> tuple:
    """Scenarios with one key differ only in prices, and so can share an `Evaluator`."""
    return chain_of(scenario), scenario.simulation


class Evaluator:
    """Gives the performance of profiles, and how long that would take. It knows no prices.

    A result never depends on its batch, so fetching ahead changes only the time taken.

    Args:
        chain: the chain to evaluate, if it has more to it than the scenario can state.

    Attributes:
        lanes: how many profiles with one distributor's stock are simulated in one pass.
        unsettled: how many results so far come from a formula that did not converge.
        expected: profiles that will probably be wanted. They are the first spares of every pass.
        counts_net_stocks: False if no final run need count them, because only costs are reported.
    """

    def __init__(self, scenario: Scenario, settings: Settings, chain: Chain | None = None) -> None:
        self.settings = settings
        self.model, self.chain = model_of(scenario, settings), chain or chain_of(scenario)
        self.lanes = self.model.lanes(self.chain)
        self.unsettled = 0
        self.expected: Sequence[Profile] = ()
        self.counts_net_stocks = True
        self._rows: dict[int, dict[Profile, tuple[Evaluation, int]]] = defaultdict(dict)
        self._seconds: dict[tuple[int, bool, int], float] = {}
        self._floors: dict[tuple[int, Policy], tuple[float, float]] = {}

    def fetch(
        self,
        profiles: Iterable[Profile],
        effort: int,
        spares: Iterable[Profile] = (),
        net_stocks: bool = True,
    ) -> list[tuple[Evaluation, int]]:
        """Each profile's evaluation and its row there.

        `spares` may be wanted later. They are simulated too, in lanes that would else be empty.
        A final run also counts net stocks unless told not to, which can double a full pass's time.
        """
        rows, wanted = self._rows[effort], list(profiles)
        if missing := [profile for profile in dict.fromkeys(wanted) if profile not in rows]:
            offered = itertools.chain(self.expected, spares)
            spares = (each for each in offered if each not in rows)
            missing += self.fitting(spares, missing)
            net_stocks &= self.counts_net_stocks
            block = self.evaluate(Batch.of(missing), effort, net_stocks and is_final(effort))
            rows.update((profile, (block, row)) for row, profile in enumerate(missing))
        return [rows[profile] for profile in wanted]

    def fitting(self, spares: Iterable[Profile], profiles: list[Profile]) -> list[Profile]:
        """The first spares that fit into the passes that these profiles need anyway."""
        room = {d: -n % self.lanes for d, n in Counter(each.depot for each in profiles).items()}
        taken = dict.fromkeys(profiles)
        for spare in spares if any(room.values()) else ():
            if room.get(spare.depot) and spare not in taken:
                taken[spare] = None
                room[spare.depot] -= 1
        return list(taken)[len(profiles) :]

    def net_stock_law(self, profile: Profile, effort: int) -> Floats:
        """`Performance.outstanding` from a final run, which is repeated if it did not count."""
        ((block, row),) = self.fetch([profile], effort)
        if not block.performance.outstanding.size:
            block, row = self.evaluate(Batch.of([profile]), effort, True), 0
        return block.performance.outstanding[row]

    def evaluate(self, batch: Batch, effort: int, distribution: int = False) -> Evaluation:
        """Evaluate profiles that are seen only once, and so are not worth keeping in the cache."""
        performance = self.model.evaluate(self.chain, batch, effort, distribution)
        self.unsettled += int((performance.flags == UNSETTLED).sum())
        return Evaluation(batch, effort, performance)

    def with_fill_rates(self, batch: Batch, effort: int) -> tuple[Performance, Floats]:
        """The same, with the share of units that each cohort serves from the shelf.

        Those shares have the axes [profile, cohort].
        """
        in_units = self.model.sampled and is_final(effort)
        stocks = batch.cohorts[:, :, STOCK, None] * (self.chain.pack if in_units else 1)
        performance = self.evaluate(batch, effort, int(stocks.max()) + 2).performance
        law = performance.outstanding
        filled = (law * (np.arange(law.shape[2]) < stocks)).sum(axis=2)
        # A run may have no order for a rare retailer, whose first customer would find a full shelf.
        return performance, np.where(law.any(axis=2), filled, stocks[..., 0] > 0)

    def floors(self, group: int, policy: Policy) -> tuple[float, float]:
        """Proven lower bounds on a member's emergency share and backorders."""
        if (key := (group, policy)) not in self._floors:
            self._floors[key] = self.model.floors(self.chain, group, policy.stock, policy.trigger)
        return self._floors[key]

    def model_seconds(self, cohorts: int, pooled: bool, effort: int) -> float:
        """The model's estimate of its time for one profile with this many cohorts."""
        if (key := (cohorts, pooled, effort)) not in self._seconds:
            self._seconds[key] = self.model.seconds(self.chain, *key)
        return self._seconds[key]

    def seconds(self, cohorts: int, pooled: bool, effort: int) -> float:
        """The same time, plus what a search adds to it."""
        return self.model_seconds(cohorts, pooled, effort) + budgets.PER_PROFILE * (1 + cohorts / 3)

    def lanes_taken(self, profiles: Sequence[Profile]) -> int:
        """How many lanes these profiles take. Empty lanes count, since they take time too."""
        by_depot = Counter(profile.depot for profile in profiles)
        return sum(count + self.lanes - 1 for count in by_depot.values())

    def warm_up(self) -> None:
        """Compile the kernels here, once, before workers would each do it."""
        tiny = Chain(1.0, 1.0, 1.0, (1,), (1e-3,), (0.0,))
        idle = Profile(0, (Cohort(0, 1, 0, -1, False),))
        for count in {1, self.lanes, 2 * self.lanes - 1}:
            self.model.evaluate(tiny, Batch.of([idle] * count), 0)
