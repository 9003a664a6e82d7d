"""The time that a file covers, for all parts and for each."""

import numpy as np
import pytest
from pytest import approx

from stackelberg import InputError
from stackelberg.ingest import rates_of

KEYS = {"date": "Date", "quantity": "Qty", "defaults": {"price": 100, "lead_time": 30}}


def test_a_rate_is_fitted_from_the_first_period_on(read):
    log = read("Date,SKU,Qty\n2024-01-11,A,1\n2024-03-05,B,2\n2024-04-09,B,6\n", **KEYS).export
    rates = rates_of(log.demand, log.calendar, 2, [3, 7], np.array([0, 2]))
    assert (rates.demand.tolist(), rates.periods.tolist()) == (approx([1 / 90, 8 / 40]), [4, 2])
    wide = read("SKU,Jan,Feb,Mar,Apr\nA,0,0,2,6\n", defaults=KEYS["defaults"]).export
    rates = rates_of(wide.demand, wide.calendar, 1, [3, 7], np.array([2]))
    assert (365.25 * rates.demand[0], rates.dispersion[0]) == approx((48, 2))


def random_log(seed, parts=40):
    draw, first = np.random.default_rng(seed), np.datetime64("2023-01-01")
    counts = draw.poisson(draw.lognormal(1.5, 1, parts))
    days = ((first + draw.integers(730), part) for part, n in enumerate(counts) for _ in range(n))
    return "Date,SKU,Qty\n" + "".join(f"{day},P{part},1\n" for day, part in days)


def test_steady_demand_is_seldom_doubted(read):
    assert sum(bool(read(random_log(seed), **KEYS).warnings) for seed in range(30)) <= 3


def test_strays_and_a_new_part_stand_out_from_steady_demand(read):
    new = "".join(f"2024-{month}-{day},New,1\n" for month in (10, 11, 12) for day in (10, 20, 30))
    (warning,) = read(random_log(0) + new, **KEYS).warnings
    assert "'New' in October 2024." in warning
    (warning, *_) = read(random_log(0) + "2025-06-01,P1,1\n2025-09-01,P2,1\n", **KEYS).warnings
    assert "alone add" in warning and "span = [2023-01" in warning
    (warning,) = read(random_log(0), span=["2023-01-01", "2025-03-31"], **KEYS).warnings
    assert "January 2025 to March 2025" in warning


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        (("2024-01-01", "2024-02-13", "2024-04-09"), 100),
        (("2024-01", "2024-02", "2024-04"), 121.75),
    ],
)
def test_keep_never_shortens_the_span(read, dates, days):
    text = "Date,SKU,Plant,Qty\n{},A,S,5\n{},A,N,1\n{},A,S,5\n".format(*dates)
    assert read(text, keep={"Plant": "N"}, **KEYS).parts[0].demand == approx(1 / days)


def test_rows_that_are_left_out_by_year_or_far_away_do_not_stretch_it(read):
    text = "Date,SKU,Year,State,Qty\n2024-01-01,A,2024,x,1\n2024-04-09,A,2024,x,1\n"
    for line, keep in (
        ("2023-05-05,A,2023,x,1", {"Year": 2024}),
        ("9999-12-31,A,,y,1", {"State": "x"}),
    ):
        assert read(text + line, keep=keep, **KEYS).parts[0].demand == approx(2 / 100)


@pytest.mark.parametrize("cell", ["2024-03-15", "15.03.2024", "Mar 2024", "2024-03"])
def test_a_date_of_introduction_in_either_file(read, cell):
    keys = {"introduced": "Since", "defaults": KEYS["defaults"]}
    head = "SKU,Jan 24,Feb 24,Mar 24,Apr 24"
    found = read(f"{head},Since\nA,0,1,2,4,{cell}\nB,1,1,1,1,\nC,1,1,1,1,soon\n", **keys)
    assert (found.yearly, [part.first_period for part in found.parts]) == (
        [36, 12, None],
        [2, 0, 0],
    )
    assert "Left out 1 unit of 'A'" in found.warnings[0] and "'soon'" in found.reasons[2]
    log = "Date,SKU,Qty\n2024-01-01,B,1\n2024-04-09,A,8\n"
    found = read(log, f"SKU,Since\nA,{cell}\nB,1999\nC,2031\n", **KEYS | keys)
    assert [part.demand for part in found.parts] == approx([1 / 100, 8 / 40, 0])


def test_demand_follows_a_chain_of_successors(read):
    text = "SKU,Price,Lead time (days),Next,Jan,Feb,Mar\n"
    text += "A,1,5,B,3,,\nB,2,5,C,,2,\nC,3,5,,,,0\nD,4,5,E,1,1,1\n"
    found = read(text, replaced_by="Next")
    assert [(part.id, part.price) for part in found.parts] == [("C", 3), ("E", 4)]
    assert (found.yearly, found.export.demand.part.tolist()) == ([20, 12], [0, 0, 1, 1, 1])
    assert "'Next' seems to name other parts" in read(text).said
    with pytest.raises(InputError, match="leads from .* back to it"):
        read(text.replace("C,3,5,", "C,3,5,A"), replaced_by="Next")
