"""Orders at the times of given years, against cases that are worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from stackelberg_solver.chain import BACKORDERS, FINAL, Batch, Chain, Cohort, Profile, Years
from stackelberg_solver.simulation import Rules, SimulationModel

# Every second year has three orders within an hour. Supply takes exactly 30 days.
BUNCHES = Years(np.array([3, 0]), np.array([0.5, 0.50005, 0.5001]), np.full(2, 365.0))
CHAIN = Chain(30.0, 0.0, 0.0, (1,), (BUNCHES.rate,), (0.0,), years=BUNCHES)
ONE_UNIT = Batch.of([Profile(0, (Cohort(0, 1, 1, -1, False),))])


def mean_wait(chain, batches=32):
    model = SimulationModel(60_000, 0, Rules(supply_spread=0.0), batches=batches)
    return model.evaluate(chain, ONE_UNIT, FINAL).values[0, 0, BACKORDERS] / chain.demand[0]


@pytest.mark.parametrize("batches", [1, 32])
def test_two_orders_of_each_bunch_wait_for_the_supplier(batches):
    assert mean_wait(CHAIN, batches) == pytest.approx(2 / 3 * 30, rel=0.01)


def test_a_lower_rate_drops_orders_and_keeps_the_bunches():
    """Of three orders, each kept with chance 1/2, those after the first number 5/8 on average."""
    thinned = replace(CHAIN, demand=(BUNCHES.rate / 2,))
    assert mean_wait(thinned) == pytest.approx(5 / 8 / 1.5 * 30, rel=0.02)
