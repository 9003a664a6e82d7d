"""Payoff tables and studies, in a warm process and on one core."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import stackelberg
from experiments.benchmarks.timing import Row, faster, timed
from stackelberg.studies.factors import combinations

STOCKS = {"distributor": range(7), "big": range(5), "small": range(3)}
PRICES: dict[str, list[float]] = {
    "costs.holding": [5, 10, 20, 50],
    "game.retailer_share": [0.3, 0.5, 0.7],
}


def payoffs() -> Iterator[Row]:
    table = partial(stackelberg.payoffs, stackelberg.example(), stocks=STOCKS, jobs=1)
    frame = table(seed=1).to_frame()
    errors = frame.cost_chain_error / frame.cost_chain
    precision = f"the chain's cost to ±{errors.median():.2%} (median), ±{errors.max():.1%} (worst)"
    yield timed(f"{len(frame)} simulated profiles, {precision}", 2, _processor_seconds(table))


def study() -> Iterator[Row]:
    scenario = stackelberg.example()
    stackelberg.compare(scenario, seed=1, demands=10_000, jobs=1)
    together = _processor_seconds(partial(stackelberg.study, scenario, vary=PRICES, jobs=1))
    variants = [scenario.replace(changes) for changes in combinations(PRICES)]
    apart = _processor_seconds(lambda: [stackelberg.compare(each, jobs=1) for each in variants])
    work = f"`study` of {len(variants)} prices ({together:.1f} s), beside a loop over `compare`"
    yield faster(work, 2, apart / together)


def _processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
