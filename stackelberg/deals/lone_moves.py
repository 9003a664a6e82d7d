"""Every move of one retailer away from a profile, with its gain as a function of contract terms.

A retailer pays (h - subsidy) S + R v + price (received - given), which is linear in the terms.
"""

from collections.abc import Sequence

import numpy as np

from stackelberg import budgets
from stackelberg.errors import LimitError
from stackelberg.estimation.batches import most_at_once
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import standard_error
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Member, joined, party_of, without
from stackelberg.search.best_response import Mover
from stackelberg.system import progress
from stackelberg_solver.chain import Batch, Floats, Ints, Policy, Profile

_MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("cohort", *Policy._fields, "party", "effort")),
        # The gain with no terms, beyond a tie, and its rise with the price; then their errors.
        *((name, float) for name in ("gain", "per_price", "error", "error_per_price")),
    ]
)


class LoneMoves:
    """The moves of single retailers away from a `target` profile, with what each would gain.

    Moves are added only as far as the terms make a stock worth trying. Prices and stocks count
    packs, and the scenario's own price is left out.
    """

    def __init__(self, estimator: Estimator, target: Profile) -> None:
        free = estimator.game.scenario.replace({"game.transshipment_price": 0.0})
        self.estimator, self.target = estimator.with_prices(free).with_any_trigger(), target
        self.game = self.estimator.game
        self.movers = [Mover(self.estimator, c.group, 1, target.depot) for c in target.cohorts]
        self.moves = np.zeros(0, _MOVE)
        self.highest = [-1] * len(self.movers)
        """For each cohort, the stock up to which its moves are all there."""
        self._profiles: list[Profile] = []
        self._most = budgets.LONE_MOVES / estimator.seconds(len(self.movers) + 1, 1)
        costs, borrowed, _ = self._measure([target], 1)
        self.costs, self.borrowed = costs[0, 1:].mean(axis=1), borrowed[0, 1:].mean(axis=1)

    def bounds(self, price: float, subsidies: Floats | None = None) -> list[int]:
        """For each cohort, the most stock at which a move could gain under these terms."""
        stocks = []
        for c, (mover, cohort) in enumerate(zip(self.movers, self.target.cohorts, strict=True)):
            subsidy = 0.0 if subsidies is None else float(subsidies[c])
            exposure = max(self.borrowed[c] + mover.lendable, 0.0) * cohort.pooled
            ceiling = self.costs[c] - subsidy * cohort.stock + (price * exposure if exposure else 0)
            stocks.append(
                int(min(ceiling * (1 + TIE) / (mover.holding - subsidy), self.estimator.most_stock))
            )
        return stocks

    def extend(self, stocks: Sequence[int], step: int | None = None) -> bool:
        """Add moves up to these stocks, or by `step` levels at most. False if there were none."""
        new, (depot, cohorts) = [], self.target
        stocks = [
            max(min(stock, old + (step or stock + 1)), old)
            for stock, old in zip(stocks, self.highest, strict=True)
        ]
        for c, mover in enumerate(self.movers):
            for stock in range(self.highest[c] + 1, stocks[c] + 1):
                policies = self.game.policies.every(mover.group, stock)
                new += [(c, policy) for policy in policies if policy != cohorts[c].policy]
        if len(self.moves) + len(new) > self._most:
            raise LimitError("there are too many lone moves to try within the limit")
        grown, self.highest = stocks != self.highest, stocks
        added = np.zeros(len(new), _MOVE)
        for row, (c, policy) in enumerate(new):
            moved = joined(without(cohorts, c, 1), self.movers[c].cohort(policy))
            party = party_of(moved, Member(cohorts[c].group, policy))
            added[row] = (c, *policy, party, 0, 0, 0, 0, 0)
            self._profiles.append(Profile(depot, moved))
        self.moves = np.append(self.moves, added)
        self.refine(np.arange(len(self.moves) - len(added), len(self.moves)), 1)
        return grown

    def refine(self, rows: Ints, effort: int) -> bool:
        """Measure these moves again at this effort. False if none needed it."""
        rows = rows[self.moves["effort"][rows] < effort]
        self.moves[rows] = self.measured(rows, effort)
        return bool(len(rows))

    def measured(self, rows: Ints, effort: int) -> np.ndarray:
        """A copy of these moves, measured at this effort."""
        found = self.moves[rows]
        size = max(most_at_once(self.estimator) // (len(self.movers) + 2) // 128, 1) * 128 - 1
        for start in range(0, len(rows), size):
            some = found[start : start + size]
            profiles = [self._profiles[row] for row in rows[start : start + size]]
            costs, borrowed, least = self._measure([self.target, *profiles], effort)
            before, after = (0, some["cohort"] + 1), (np.arange(1, len(some) + 1), some["party"])
            gains, slopes = costs[before] - costs[after], borrowed[before] - borrowed[after]
            some["effort"], slope = effort, slopes.mean(axis=1)
            some["gain"] = gains.mean(axis=1) - TIE * np.abs(costs[before].mean(axis=1))
            some["per_price"] = slope * (np.abs(slope) >= 1e-11 * self.game.chain.total_demand)
            some["error"] = np.hypot(
                standard_error(gains), least[after] * self.estimator.model.sampled
            )
            some["error_per_price"] = standard_error(slopes)
        return found

    def _measure(self, profiles: list[Profile], effort: int) -> tuple[Floats, Floats, Floats]:
        """[profile, party, batch]: the cost and the net rate of borrowing. Then the least error."""
        estimator = self.estimator
        block = estimator.evaluator.evaluate(Batch.of(profiles), effort)
        priced, found = estimator.price(block), block.performance
        draws = found.by_batch
        borrowed = self.game.costs.borrowed(block.batch, draws)
        progress.worked(len(profiles) * estimator.seconds(len(self.movers), effort))
        padded = np.pad(borrowed, ((0, 0), (1, 0), (0, 0)))
        r = self.game.retailer_share
        return priced.sampled_costs(r), padded, priced.least_errors(r)
