"""Which tariff to offer: the best of a coarse grid on a few parts, improved on more of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.tariff.terms import Tariff, coarse_grid, neighbours
from stackelberg.estimation.noise import standard_error
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats

Losses = dict[Tariff, Floats]
"""For each part of a sample: its estimate of what play costs beyond the optimum."""
Measure = Callable[[Sequence[Tariff]], Losses]

_STARTS = 3  # of the coarse grid's best, since its short runs rank them only roughly
_MOST_STEPS = 3


class Choice(NamedTuple):
    """The chosen tariff, and both measures of those that were tried."""

    tariff: Tariff
    rough: Losses
    careful: Losses


def choose(scenario: Scenario, roughly: Measure, carefully: Measure) -> Choice:
    rough = roughly(coarse_grid(scenario))
    losses = carefully(_ranked(rough)[:_STARTS])
    for _ in range(_MOST_STEPS):
        untried = [each for each in neighbours(scenario, _ranked(losses)[0]) if each not in losses]
        if not untried:
            break
        losses |= carefully(untried)
    return Choice(_with_good_neighbours(scenario, losses), rough, losses)


def _ranked(losses: Losses) -> list[Tariff]:
    """The best first. Ties go to the lowest terms."""
    return sorted(losses, key=lambda tariff: (losses[tariff].mean(), tariff))


def _with_good_neighbours(scenario: Scenario, losses: Losses) -> Tariff:
    """Of those that tie with the best within the noise, so that it is not the luckiest one."""
    ranked = _ranked(losses)
    gaps = {tariff: losses[tariff] - losses[ranked[0]] for tariff in ranked}

    def around(tariff: Tariff) -> float:
        """A neighbour that was not tried counts as the worst that was."""
        near = (tariff, *neighbours(scenario, tariff))
        return float(np.mean([gaps.get(each, gaps[ranked[-1]]) for each in near]))

    return min((t for t in ranked if gaps[t].mean() <= standard_error(gaps[t])), key=around)
