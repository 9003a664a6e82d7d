"""Searches over arrays of profiles, run in step so that they share their passes over a tape."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from stackelberg.game.game import Game
from stackelberg_solver.chain import Batch, Floats

Result = TypeVar("Result")


class Request(NamedTuple):
    batch: Batch
    effort: int


Pricing = Generator[Request, tuple[Floats, Floats], Result]
"""A search that is sent costs [profile, party, batch] and their least errors [profile, party]."""


def most_at_once(game: Game) -> int:
    """Profiles times parties, which bounds memory."""
    return 12_000 if game.model.sampled else 100_000


def run_in_step(game: Game, searches: Sequence[Pricing[Result]]) -> list[Result]:
    """The shortest runs go first, so that long ones wait for each other."""
    results: list[Any] = [None] * len(searches)
    waiting: dict[int, Request] = {}

    def resume(number: int, answer: Any) -> None:
        try:
            waiting[number] = searches[number].send(answer)
        except StopIteration as finished:
            results[number] = finished.value

    for number in range(len(searches)):
        resume(number, None)
    while waiting:
        effort, taken, room = min(each.effort for each in waiting.values()), {}, most_at_once(game)
        for number in [n for n, request in waiting.items() if request.effort == effort]:
            if room > 0:
                taken[number] = batch = waiting.pop(number).batch
                room -= batch.cohorts[..., 0].size
        priced = game.price(game.cache.evaluate(_joined(list(taken.values())), effort), effort)
        costs, least = priced.sampled_costs(game.share), priced.least_errors(game.share)
        game.advance(len(costs) * game.seconds(costs.shape[1], effort))
        start = 0
        for number, batch in taken.items():
            rows = slice(start, start := start + len(batch.depots))
            resume(number, (costs[rows], least[rows]))
    return results


def _joined(batches: list[Batch]) -> Batch:
    width = max(batch.cohorts.shape[1] for batch in batches)
    padded = [np.pad(b.cohorts, ((0, 0), (0, width - b.cohorts.shape[1]), (0, 0))) for b in batches]
    return Batch(np.concatenate([batch.depots for batch in batches]), np.concatenate(padded))
