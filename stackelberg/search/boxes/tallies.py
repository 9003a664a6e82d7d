"""Costs straight from a replay's tallies, as arrays, for profiles of one policy to a group.

A profile's *flows* are what one member of each group incurs per time unit: its service cost, and,
if transshipments have a price, what it pays for them less what it earns. They do not depend on R.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg_solver.chain import LOST, STOCK, TRIGGER, Batch, Chain, Floats, Ints, Profile
from stackelberg_solver.simulation import SimulationModel, replay
from stackelberg_solver.simulation.passes import one_by_one
from stackelberg_solver.simulation.runs import BATCHES, Run
from stackelberg_solver.simulation.tape import Rules, Tape, draw_tape


class TallyPrices:
    """For tapes in packs or in single units, which are those of `played`."""

    def __init__(self, estimator: Estimator, in_packs: bool) -> None:
        game = estimator.game
        self.estimator, chain, prices = estimator, game.chain, game.costs
        self.played: Chain = (
            game.policies.in_packs if in_packs else replace(chain, pack=1, fixed_depot=None)
        )
        self.rules: Rules = cast(SimulationModel, estimator.model).rules
        self.rate = self.played.total_demand * self.played.order_size
        """Of a tape's entries."""
        self.counts = np.array(chain.counts, float)
        customers, costs = chain.total_demand / self.rate, game.scenario.costs
        each = np.zeros((1 + bool(prices.transshipment_price), len(chain.counts), replay.TALLIES))
        each[0, :, replay.TRANSSHIPPED] = customers * prices.transshipment_cost
        each[0, :, replay.URGENT] = customers * (costs.emergency - costs.regular)
        each[0, :, replay.WAITED] = customers * np.array(prices.waiting)
        each[0, :, replay.LEFT] = prices.service[:, LOST]
        price = prices.transshipment_price / (1 if in_packs else chain.pack)
        each[1:, :, replay.TRANSSHIPPED], each[1:, :, replay.GAVE] = price, -price
        self.kinds, self._each = len(each), each / self.counts[:, None]

    def flows(self, tallies: Ints, tape: Tape, duration: float) -> Floats:
        """[kind, group, stretch, profile], from tallies as a pass gives them."""
        each = self._each / duration
        each[:, :, replay.WAITED] /= tape.ticks
        return np.einsum("psgt,kgt->kgsp", tallies.astype(float), each)

    def costs(self, share: float, depot: int | Ints, stocks: Ints, flows: Floats) -> Floats:
        """[party, ...], the distributor first, from stocks as [group, ...] in packs."""
        prices, by_group = self.estimator.game.costs, (-1, *[1] * (stocks.ndim - 1))
        subsidies = prices.subsidy.reshape(by_group) * stocks
        costs = np.empty((1 + len(stocks), *flows.shape[2:]))
        costs[1:] = share * flows[0] + (prices.holding.reshape(by_group) * stocks - subsidies)
        costs[1:] += flows[1] if len(flows) > 1 else 0.0
        borne = ((1 - share) * flows[0] + subsidies) * self.counts.reshape(by_group)
        costs[0] = prices.depot_cost(depot) + borne.sum(axis=0)
        return costs

    def profile_costs(self, share: float, profile: Profile, flows: Floats) -> Floats:
        """[party, stretch], from one profile's flows."""
        stocks = np.array([[cohort.stock] for cohort in profile.cohorts])
        return self.costs(share, profile.depot, stocks, flows)

    def replayed(self, profiles: Sequence[Profile], tape: Tape, duration: float) -> Floats:
        """The flows of a few profiles on a tape in single units."""
        chain, (depots, cohorts) = self.estimator.game.chain, Batch.of(profiles)
        cohorts[:, :, STOCK] *= chain.pack
        cohorts[:, :, TRIGGER] = (cohorts[:, :, TRIGGER] + 1) * chain.pack - 1
        batch = Batch(np.array([chain.depot_units(depot) for depot in depots.tolist()]), cohorts)
        replayed, _ = one_by_one(self.played, self.rules, tape, batch)
        return self.flows(replayed.tallies, tape, duration)

    def fresh_run(self, orders: float, seed: tuple[int, ...]) -> Run:
        return Run(self.played, self.rules, orders * self.played.order_size, seed)

    def fresh(self, profiles: Sequence[Profile], run: Run) -> Floats:
        """Their flows in each batch of a run in single units."""
        flows = np.zeros((*self._each.shape[:2], BATCHES, len(profiles)))
        for number in range(run.tapes):
            tape = draw_tape(self.played, self.rules, run.per_tape, run.length, (*run.seed, number))
            flows[:, :, run.batches(number)] += self.replayed(profiles, tape, run.batch_time)
        return flows
