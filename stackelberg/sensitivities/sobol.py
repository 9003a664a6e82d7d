"""Draws from a scrambled Sobol sequence, which fills the ranges more evenly than chance does."""

from collections.abc import Sequence

import numpy as np

from stackelberg.sensitivities.ranges import Range, Values


def draw_values(ranges: Sequence[Range], draws: int, seed: int) -> list[Values]:
    """With one seed, more draws go on where fewer left off."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(len(ranges), seed=np.random.default_rng(seed))
    points = sequence.random_base2((draws - 1).bit_length())[:draws]
    return [
        {each.name: each.at(position) for each, position in zip(ranges, point, strict=True)}
        for point in points.tolist()
    ]
