"""Evaluate every profile of a box, and price it with the game's cost model."""

from itertools import islice, product

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import Evaluation
from stackelberg.game.game import Game
from stackelberg.payoff_tables.box import Box
from stackelberg.payoff_tables.table import Party, Table, centred_on
from stackelberg.scenario import DISTRIBUTOR
from stackelberg.system import progress
from stackelberg_solver import chain as measure
from stackelberg_solver.chain import FINAL, Batch, Floats, Profile

_COHORTS_AT_ONCE = 4096  # This bounds the memory of one evaluation.
_PASS = 128  # A simulation takes this many profiles together.


def measure_box(estimator: Estimator, box: Box) -> Table:
    """Evaluate and price every profile of the box, on the run that `evaluate` would use."""
    game, r, players = estimator.game, estimator.game.retailer_share, len(estimator.game.parties)
    cohorts = [[game.cohort(g, each) for each in own] for g, own in enumerate(box.policies)]
    profiles = (Profile(depot, played) for depot in box.depots for played in product(*cohorts))
    at_once = max(_COHORTS_AT_ONCE // len(game.groups) // _PASS, 1) * _PASS
    performance, samples, resolution = [], [], []
    with progress.stage(f"Evaluating profiles ({estimator.model.name})", box.size) as advance:
        while some := list(islice(profiles, at_once)):
            block = estimator.evaluator.evaluate(Batch.of(some), FINAL, not estimator.model.sampled)
            priced = estimator.price(block)
            performance.append(_performance(estimator, block))
            samples.append(centred_on(priced.costs(r), priced.sampled_costs(r))[:, -players:])
            resolution.append(priced.least_errors(r)[:, -players:])
            advance(len(some))
    columns = {
        f"{name}_{group.name}": np.concatenate([each[name][:, g] for each in performance])
        for name in performance[0]
        for g, group in enumerate(game.scenario.retailers)
    }
    costs = np.ascontiguousarray(np.concatenate(samples).swapaxes(0, 1))
    return Table(_parties(game, box), columns, costs, np.concatenate(resolution).T)


def _performance(estimator: Estimator, block: Evaluation) -> dict[str, Floats]:
    """Each measure of a member's performance, in units, with the axes [profile, group, batch]."""
    game, means = estimator.game, block.performance.values[..., None]
    batches = block.performance.by_batch
    estimates, samples = _rates(game, block.batch, means), _rates(game, block.batch, batches)
    rates = {name: centred_on(estimates[name][..., 0], samples[name]) for name in estimates}
    return {"fill_rate": _fill_rates(estimator, block), **rates}


def _rates(game: Game, batch: Batch, measures: Floats) -> dict[str, Floats]:
    """Convert the solver's shares and packs to units and units per time unit."""
    pack = game.chain.pack
    wanted = pack * game.costs.demand[:, None]
    borrowed = wanted * measures[:, :, measure.ALPHA]
    rates = {
        "backorders": pack * measures[:, :, measure.BACKORDERS],
        "emergencies": wanted * measures[:, :, measure.EMERGENCY],
        "borrowed": borrowed,
        # The cost model balances the loans, so that a price paid for each sums to zero.
        "lent": np.maximum(borrowed - pack * game.costs.borrowed(batch, measures), 0.0),
    }
    if any(game.chain.impatient):
        rates["lost_sales"] = measures[:, :, measure.LOST]
    if game.chain.outside is not None:
        rates["outside"] = wanted * measures[:, :, measure.OUTSIDE]
    return rates


def _fill_rates(estimator: Estimator, block: Evaluation) -> Floats:
    """The share of units that a member hands over from its own shelf at once."""
    if estimator.model.sampled:
        return estimator.model.fill_rates(estimator.game.chain, block.batch)  # type: ignore[attr-defined]
    law, stocks = block.performance.outstanding, block.batch.cohorts[:, :, measure.STOCK, None]
    on_shelf = np.arange(law.shape[2]) < stocks
    return np.minimum(np.where(on_shelf, law, 0.0).sum(axis=2, keepdims=True), 1.0)


def _parties(game: Game, box: Box) -> tuple[Party, ...]:
    chain, parties = game.chain, []
    if game.has_distributor:
        stocks = list(map(chain.depot_units, box.depots))
        parties.append(Party(DISTRIBUTOR, 1, np.array(stocks)[:, None], _edges(stocks, 0)))
    for g, (group, policies) in enumerate(zip(game.scenario.retailers, box.policies, strict=True)):
        moves = np.array([chain.policy_units(policy) for policy in policies])
        lowest = game.policies.nearest_stock(g, 0) * chain.pack
        parties.append(Party(group.name, group.count, moves, _edges(moves[:, 0].tolist(), lowest)))
    return tuple(parties)


def _edges(stocks: list[int], lowest_allowed: int) -> tuple[int, ...]:
    """The listed stocks beyond which a party could go. A party with only one stock has none."""
    low, high = min(stocks), max(stocks)
    if low == high:
        return ()
    return (low, high) if low > lowest_allowed else (high,)
