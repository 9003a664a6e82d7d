"""Searches over arrays of profiles, run in step so that they share a simulation's passes."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg.system import progress
from stackelberg_solver.chain import Batch, Floats

Result = TypeVar("Result")


class Request(NamedTuple):
    """The profiles whose costs a search needs next."""

    batch: Batch
    effort: int


Pricing = Generator[Request, tuple[Floats, Floats], Result]
"""A search that is sent costs [profile, party, batch] and their least errors [profile, party]."""


def most_at_once(estimator: Estimator) -> int:
    """Profiles times parties, which bounds memory."""
    return 12_000 if estimator.model.sampled else 100_000


def run_in_step(estimator: Estimator, searches: Sequence[Pricing[Result]]) -> list[Result]:
    """The shortest runs go first, so that long ones wait for each other."""
    results: list[Any] = [None] * len(searches)
    waiting: dict[int, Request] = {}
    r = estimator.game.retailer_share

    def resume(number: int, answer: Any) -> None:
        try:
            waiting[number] = searches[number].send(answer)
        except StopIteration as finished:
            results[number] = finished.value

    for number in range(len(searches)):
        resume(number, None)
    while waiting:
        effort = min(each.effort for each in waiting.values())
        taken, room = {}, most_at_once(estimator)
        for number in [n for n, request in waiting.items() if request.effort == effort]:
            if room > 0:
                taken[number] = batch = waiting.pop(number).batch
                room -= batch.cohorts[..., 0].size
        priced = estimator.price(estimator.evaluator.evaluate(_joined([*taken.values()]), effort))
        costs, least = priced.sampled_costs(r), priced.least_errors(r)
        progress.worked(len(costs) * estimator.seconds(costs.shape[1], effort))
        start = 0
        for number, batch in taken.items():
            rows = slice(start, start := start + len(batch.depots))
            resume(number, (costs[rows], least[rows]))
    return results


def _joined(batches: list[Batch]) -> Batch:
    width = max(batch.cohorts.shape[1] for batch in batches)
    shape = sum(len(batch.depots) for batch in batches), width, batches[0].cohorts.shape[2]
    cohorts, start = np.zeros(shape, np.int64), 0
    for _, own in batches:
        cohorts[start : (start := start + len(own)), : own.shape[1]] = own
    return Batch(np.concatenate([batch.depots for batch in batches]), cohorts)
