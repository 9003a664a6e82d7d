"""The time that a file covers, for all parts and for each."""

import numpy as np
from pytest import approx

from stackelberg.ingest import rates_of

KEYS = {"date": "Date", "quantity": "Qty", "defaults": {"price": 100, "lead_time": 30}}


def test_a_rate_is_fitted_from_the_first_period_on(read):
    log = read("Date,SKU,Qty\n2024-01-11,A,1\n2024-03-05,B,2\n2024-04-09,B,6\n", **KEYS).export
    rates = rates_of(log.demand, log.calendar, 2, [3, 7], np.array([0, 2]))
    assert (rates.demand.tolist(), rates.periods.tolist()) == (approx([1 / 90, 8 / 40]), [4, 2])
    wide = read("SKU,Jan,Feb,Mar,Apr\nA,0,0,2,6\n", defaults=KEYS["defaults"]).export
    rates = rates_of(wide.demand, wide.calendar, 1, [3, 7], np.array([2]))
    assert (365.25 * rates.demand[0], rates.dispersion[0]) == approx((48, 2))
