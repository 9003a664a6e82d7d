"""The one rule that recommends an option, and its words."""

import io
import random
from dataclasses import replace

import pytest
from rich.console import Console

from stackelberg.decisions.options import option_of, recommend
from stackelberg.decisions.words import decision
from stackelberg.output.display import show
from stackelberg.output.wording import rounded

TODAY = option_of("today", cost=224.0, saving=0.0, gain={"distributor": 0.0, "big": 0.0})


def option(name, saving, alone, distributor=1.0, error=0.1, **more):
    return option_of(
        name,
        cost=TODAY.cost - saving,
        saving=saving,
        saving_error=0.4,
        gain={"distributor": distributor, "big": saving - distributor},
        gain_error={"distributor": error, "big": error},
        saving_acting_alone=alone,
        saving_acting_alone_error=0.4,
        **more,
    )


@pytest.mark.parametrize(
    ("sharing", "contract", "expected"),
    [
        (option("sharing", 41, 41), option("contract", 42, 42), "sharing"),
        (option("sharing", 39, 39), option("contract", 42, 42), "contract"),
        (option("sharing", 42, 42, -1.0), option("contract", 30, 30), "contract"),
        (option("sharing", 42, -29), option("contract", 30, 30), "contract"),
        (option("sharing", 42, 25), option("contract", 30, 30), "contract"),
        (option("sharing", 42, 42, meets_target=False), option("contract", 9, 9), "contract"),
        (option("sharing", 42, 42, 0.05), option("contract", 42, 42), "contract"),
        (option("sharing", 42, None), option("contract", 42, 42), "contract"),
        (option("sharing", 42, None), option("contract", 42, 3), "sharing"),
        (option("sharing", 28, -29), option("contract", 42, 42, 0.05), "contract"),
        (option("sharing", 28, -29), option("contract", 0.5, 0.5, 0.25), "today"),
    ],
)
def test_the_simplest_sound_option_that_is_nearly_the_best_wins(sharing, contract, expected):
    assert recommend([TODAY, sharing, contract]) == expected


def test_the_unit_of_money_changes_no_recommendation():
    def options(figures, unit):
        return [TODAY] + [
            option_of(
                name,
                cost=200 * unit,
                saving=saving * unit,
                gain={"a": gain * unit},
                gain_error={"a": unit},
                saving_acting_alone=alone * unit,
            )
            for name, (saving, gain, alone) in zip(("lend", "restock"), figures, strict=True)
        ]

    draw = random.Random(0)
    for _ in range(200):
        figures = [[draw.uniform(-5, 20) for _ in range(3)] for _ in range(2)]
        assert len({recommend(options(figures, unit)) for unit in (1e-6, 1, 1e9)}) == 1


def test_the_opening_sentence_claims_no_more_than_was_shown():
    def opening(*others):
        return next(decision([TODAY, *others], "a day").blocks())

    assert opening(option("contract", 41.76, 41.76)) == (
        "Sign the contract. It saves the chain 42 a day (19%), and every party gains."
    )
    unsure = opening(option("contract", 42, 42, 0.05, 0.17))
    assert "every party" not in unsure and "too close to call for the distributor" in unsure
    assert "was not tested" in opening(option("plan", 42, None))
    stay = opening(option("sharing", 28, -29, -1.2))
    assert stay.startswith("Change nothing.") and "leaves the distributor worse off" in stay


def test_the_opening_owns_up_to_a_lower_fill_rate_and_to_a_richer_option():
    today = replace(TODAY, fill_rate=0.8, wait=1.7)
    simple = option("restock", 30, 29, fill_rate=0.7, wait=1.2)
    reason = decision([today, simple, option("plan", 42, 30)], "a day").reason
    assert "falls from 80% to 70%, but the mean wait is shorter" in reason
    assert "would save 42 a day, but only 30 if each firm acts alone" in reason


@pytest.mark.parametrize("width", [70, 80, 90])
def test_in_a_narrow_terminal_each_option_keeps_one_line(width):
    options = [TODAY, option("sharing", 28, -29, -1.2), option("contract", 42, 42)]
    options = [replace(each, fill_rate=0.948, wait=0.31) for each in options]
    console = Console(width=width, file=io.StringIO(), record=True)
    show([decision(options, "a day", time_unit="day").table], console)
    lines = [" ".join(line.split()) for line in console.export_text().splitlines()]
    assert "share, with a contract 42 42 nobody 94.8% 0.31" in lines


def test_two_hundred_losers_are_counted():
    names = [f"dealer {n}" for n in range(200)]
    today = option_of("today", cost=9e6, saving=0, gain=dict.fromkeys(names, 0.0))
    lend = option_of("lend", cost=8e6, saving=1e6, gain=dict.fromkeys(names, -1.0))
    worded = decision([today, lend], "a year")
    assert "all 200 retailers" in worded.reason
    assert max(len(cell) for row in worded.table.rows for cell in row) < 30


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (2_248_110, 10_619, "2.25 million"),
        (999_800, 10, "1.00 million"),
        (41.76, 0.41, "42"),
        (-1.17, 0.28, "-1.2"),
        (0.05, 0.17, "0.05"),
        (12_345, 900, "12,000"),
        (41.76, None, "41.8"),
        (0, 1, "0"),
    ],
)
def test_a_figure_keeps_the_digits_that_its_error_supports(value, error, text):
    assert rounded(value, error) == text
