"""Pages keep what a warning warns of, and name no flag or field."""

import pytest

from stackelberg.page.plain_text import field_in_words, without_options


@pytest.mark.parametrize(
    ("warning", "shown"),
    [
        (
            "It is weak (a small pool); confirm it with --model simulation.",
            "It is weak (a small pool).",
        ),
        (
            "Stocks were in packs of 3; a smaller orders.pack is finer.",
            "Stocks were in packs of 3.",
        ),
        ("It is close. A longer run (--demands) may decide it.", "It is close."),
        (
            "The setting of simulation.donor was ignored.",
            "The setting of simulation donor was ignored.",
        ),
        ("It costs 0.5; that is little.", "It costs 0.5; that is little."),
    ],
)
def test_advice_for_the_command_line_is_dropped(warning, shown):
    assert without_options(warning) == shown


def test_fields_get_plain_names():
    fields = ["retailers.St. Paul.demand", "costs.waiting", "times.regular", "distributor.holding"]
    names = [
        "demand of St. Paul",
        "waiting cost",
        "regular time",
        "holding cost of the distributor",
    ]
    assert list(map(field_in_words, fields)) == names


@pytest.mark.parametrize("folder", ["/home/ann/", "C:\\My data\\", ""])
def test_a_note_names_its_file_without_the_folders(folder):
    note = "parts.csv: Took the price from 'Cost/unit'."
    assert without_options(folder + note) == note
