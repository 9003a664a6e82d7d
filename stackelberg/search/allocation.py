"""Marginal allocation: cheap stock levels for many unlike retailers, found in a few passes.

Searching all their policies would take minutes. Instead, every possible pack of stock is ranked by
the chance that it is needed, as in Sherbrooke's METRIC, and a candidate stocks the first packs of
that ranking. The ranking only proposes. Simulation decides, so lending lists and the other fields
of a scenario need no theory of their own. The result is not proven to be the optimum.
"""

from collections.abc import Sequence

import numpy as np

from stackelberg.estimation.evaluator import Evaluator
from stackelberg.game.game import Game
from stackelberg.game.policies import FixedMoves
from stackelberg.search.boxes.sample import batch_of
from stackelberg_solver.chain import BACKORDERS, NEVER, POLICY, Batch, Floats, Ints, Policy, Profile
from stackelberg_solver.compound import compound_cut, compound_heads

_DEPOT_QUANTILES = (0.03, 0.2, 0.45, 0.7, 0.88, 0.97, 0.995, 0.9995)
_LANES = 128  # Candidates at one stock of the distributor, which fill one pass.
_CAUTIONS = (np.inf, 4.0, 2.0, 1.0)  # An early emergency order must pay this many times over.
_WORTH_TRYING = 0.03  # A pack is tried if it may save this share of its holding cost.
_RAREST, _MOST_PACKS = 1e-6, 512  # No retailer is given more packs than either limit allows.


class Allocation:
    """The candidates for one game, all simulated on one run.

    Performance knows no prices, so the same candidates can serve games whose prices are near.

    Args:
        effort: that of the run.
    """

    def __init__(self, game: Game, evaluator: Evaluator, effort: int) -> None:
        self._game, self._evaluator, self._effort = game, evaluator, effort
        self._chain = chain = game.policies.in_packs
        self._batches: list[tuple[Batch, Floats]] = []
        pipeline = chain.total_demand * chain.supply
        length = compound_cut(pipeline, chain.size_law, 1 - _DEPOT_QUANTILES[-1]) + 1
        self._on_order = compound_heads(np.array([pipeline]), chain.size_law, length)[0]
        self._triggers = self._trigger_sets()
        self._scan_depots()

    def cheapest(self, game: Game | None = None) -> Profile:
        """The candidate that costs the chain least, at the prices of this game or the first."""
        game = game or self._game
        costs = [game.costs.of_the_chain(*each)[:, 0] for each in self._batches]
        place = int(np.argmin([own.min() for own in costs]))
        batch, row = self._batches[place][0], int(costs[place].argmin())
        policies = (Policy(*each) for each in batch.cohorts[row][:, POLICY].tolist())
        return Profile(int(batch.depots[row]), tuple(map(game.cohort, game.groups, policies)))

    def _scan_depots(self) -> None:
        """Try stocks that are spread over what the distributor has on order, and then refine."""
        game, costs = self._game, dict[int, float]()
        if self._game.chain.fixed_depot is not None:
            self._try(game.policies.depots[0])
            return
        quantiles = np.searchsorted(np.cumsum(self._on_order), _DEPOT_QUANTILES) + 1
        depots = sorted({0, *quantiles.tolist()})
        for depot in depots:
            least = min(costs.values(), default=np.inf)
            if game.costs.depot_cost(depot) > least:
                break
            costs[depot] = self._try(depot)
            # Once a further unit saves under half of its own cost, later ones will save less.
            *_, before, _ = [depot, *costs]
            rise = costs[depot] - costs[before]
            if costs[depot] > least and rise > game.costs.depot_holding * (depot - before) / 2:
                break
        place = depots.index(best := min(costs, key=costs.__getitem__))
        for neighbour in depots[max(place - 1, 0) : place + 2]:
            if abs(neighbour - best) > 1:
                self._try((neighbour + best) // 2)

    def _try(self, depot: int) -> float:
        """Simulate the candidates at one stock of the distributor, and give the least cost."""
        stocks = self._stocks(depot, _LANES // len(self._triggers))
        policies: Ints = np.zeros((len(stocks), len(self._triggers), stocks.shape[1], 3), np.int64)
        policies[..., 0] = stocks[:, None]
        policies[..., 1] = np.minimum(self._triggers, stocks[:, None] - 1)
        policies = policies.reshape(-1, *policies.shape[2:])
        if any(fixed != FixedMoves() for fixed in self._game.fixed):
            self._game.policies.clip(self._game.groups, policies)
        batch = batch_of(self._game, depot, policies)
        measures = self._evaluator.evaluate(batch, self._effort).performance.values[..., None]
        self._batches.append((batch, measures))
        return float(self._game.costs.of_the_chain(batch, measures).min())

    def _stocks(self, depot: int, count: int) -> Ints:
        """Up to `count` candidates, each a row of stocks. They are densest among low stocks."""
        chain, law = self._chain, self._on_order
        on_order = chain.total_demand * chain.supply * chain.order_size
        backlog = on_order - depot + (depot - np.arange(len(law)))[:depot] @ law[:depot]
        delay = max(float(backlog), 0.0) / (chain.total_demand * chain.order_size)
        alone = self._worth(chain.regular + delay)
        # A retailer that can borrow waits about one more shipment, however long the delay is.
        pooled = chain.regular + min(delay, chain.regular or delay / 4)
        ranked = self._worth(pooled, alone.shape[1]) if self._game.has_pool else alone
        most = int((alone > _WORTH_TRYING).sum())
        owners = np.argsort(-ranked.T.ravel().round(12), kind="stable")[:most] % len(alone)
        steps = np.arange(min(count, most + 1))
        sizes = np.maximum(steps, np.rint(most * (steps / max(steps[-1], 1)) ** 2)).astype(np.int64)
        return np.array([np.bincount(owners[:size], minlength=len(alone)) for size in sizes])

    def _worth(self, time: float, length: int | None = None) -> Floats:
        """What each retailer's first, second and later packs may save, divided by their cost.

        `time` is how long the retailer waits for a replacement.
        """
        costs, prices = self._game.costs, self._game.scenario.costs
        hurry = (prices.emergency - prices.regular) / costs.chain.packs_per_customer
        saved = costs.service[:, BACKORDERS] + (hurry / time if time else 0.0)
        return self._chances_of_needing(time, length) * (saved / costs.holding)[:, None]

    def _chances_of_needing(self, time: float, length: int | None = None) -> Floats:
        """The chance that each retailer is asked for at least 1, 2, ... packs in this time."""
        means, sizes = time * np.array(self._chain.demand), self._chain.size_law
        length = length or min(compound_cut(float(means.max()), sizes, _RAREST) + 1, _MOST_PACKS)
        return (1 - compound_heads(means, sizes, length).cumsum(axis=1)).clip(0)

    def _trigger_sets(self) -> Ints:
        """The highest trigger of each retailer, with a row for each degree of caution.

        A trigger of k pays if a customer is likely enough to come for the unit that an emergency
        shipment brings early. Where waiting is cheap, "never" is tried as well.
        """
        game, chain, prices = self._game, self._chain, self._game.scenario.costs
        chances = self._chances_of_needing((chain.regular + chain.emergency) / 2)
        gains = chances * (chain.regular - chain.emergency) * np.array(game.costs.waiting)[:, None]
        extra = prices.emergency - prices.regular
        sets: list[Sequence[int]] = [
            ((gains / caution > extra + 1e-9 * gains.max()).sum(axis=1) - 1).tolist()
            for caution in _CAUTIONS
        ]
        if any(game.policies.may_wait):
            sets.append([NEVER if may else -1 for may in game.policies.may_wait])
        return np.array(list(dict.fromkeys(map(tuple, sets))), np.int64)
