"""Every move of one retailer away from a profile, with its gain as a function of contract terms.

A retailer pays (h - subsidy) S + R v + price (received - given), which is linear in the terms.
"""

from collections.abc import Sequence

import numpy as np

from stackelberg.errors import LimitError
from stackelberg.estimation.batches import most_at_once
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import standard_error
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Member, joined, party_of, without
from stackelberg.search.best_response import Mover
from stackelberg.system import progress
from stackelberg_solver.chain import Batch, Floats, Ints, Policy, Profile

_MOST_SECONDS = 60.0  # for the first look at all moves
_MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("cohort", *Policy._fields, "party", "effort")),
        # The gain with no terms, beyond a tie, and its rise with the price; then their errors.
        *((name, float) for name in ("gain", "per_price", "error", "error_per_price")),
    ]
)


class LoneMoves:
    """Prices and stocks count packs. The scenario's own price is left out."""

    def __init__(self, estimator: Estimator, target: Profile) -> None:
        free = estimator.game.scenario.replace({"game.transshipment_price": 0.0})
        self.estimator, self.target = estimator.with_prices(free).with_any_trigger(), target
        self.game = self.estimator.game
        self.movers = [Mover(self.estimator, c.group, 1, target.depot) for c in target.cohorts]
        self.moves = np.zeros(0, _MOVE)
        self.tops = [-1] * len(self.movers)
        """For each cohort, the stock up to which its moves are all there."""
        self._profiles: list[Profile] = []
        self._most = _MOST_SECONDS / estimator.seconds(len(self.movers) + 1, 1)
        costs, borrowed, _ = self._measure([target], 1)
        self.costs, self.borrowed = costs[0, 1:].mean(axis=1), borrowed[0, 1:].mean(axis=1)

    def bounds(self, price: float, subsidies: Floats | None = None) -> list[int]:
        """For each cohort, the most stock at which a move could gain under these terms."""
        tops = []
        for c, (mover, cohort) in enumerate(zip(self.movers, self.target.cohorts, strict=True)):
            subsidy = 0.0 if subsidies is None else float(subsidies[c])
            exposure = max(self.borrowed[c] + mover.lendable, 0.0) * cohort.pooled
            ceiling = self.costs[c] - subsidy * cohort.stock + (price * exposure if exposure else 0)
            tops.append(
                int(min(ceiling * (1 + TIE) / (mover.holding - subsidy), self.estimator.most_stock))
            )
        return tops

    def extend(self, tops: Sequence[int], step: int | None = None) -> bool:
        """Add moves up to these stocks, or by `step` levels at most. False if there were none."""
        fresh, (depot, cohorts) = [], self.target
        tops = [
            max(min(top, old + (step or top + 1)), old)
            for top, old in zip(tops, self.tops, strict=True)
        ]
        for c, mover in enumerate(self.movers):
            for stock in range(self.tops[c] + 1, tops[c] + 1):
                fresh += [
                    (c, p)
                    for p in self.game.policies.every(mover.group, stock)
                    if p != cohorts[c].policy
                ]
        if len(self.moves) + len(fresh) > self._most:
            raise LimitError("there are too many lone moves to try within the limit")
        grown, self.tops = tops != self.tops, tops
        added = np.zeros(len(fresh), _MOVE)
        for row, (c, policy) in enumerate(fresh):
            moved = joined(without(cohorts, c, 1), self.movers[c].cohort(policy))
            party = party_of(moved, Member(cohorts[c].group, policy))
            added[row] = (c, *policy, party, 0, 0, 0, 0, 0)
            self._profiles.append(Profile(depot, moved))
        self.moves = np.append(self.moves, added)
        self.sharpen(np.arange(len(self.moves) - len(added), len(self.moves)), 1)
        return grown

    def sharpen(self, rows: Ints, effort: int) -> bool:
        """False if they were all this sharp already."""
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
        draws = found.values[..., None] if found.samples is None else found.samples
        borrowed = self.game.costs.borrowed(block.batch, draws)
        progress.worked(len(profiles) * estimator.seconds(len(self.movers), effort))
        padded = np.pad(borrowed, ((0, 0), (1, 0), (0, 0)))
        return (
            priced.sampled_costs(estimator.game.retailer_share),
            padded,
            priced.least_errors(estimator.game.retailer_share),
        )
