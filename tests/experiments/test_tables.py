"""All 282 rows of the paper's five tables."""

import numpy as np
import pytest

import stackelberg
from experiments.tables import TITLES, differences, figures, outcome_of, printed_rows, scenario_of

ROWS = {(table, n): row for table in TITLES for n, row in enumerate(printed_rows(table), 1)}

# What the note of each differing row says is right.
CORRECTED = {
    (1, 39): {"alpha": 0.3917, "beta": 0.5749},
    (2, 6): {"wait": 2.19},
    (2, 14): {"wait": 2.48},
    (2, 26): {"total_cost": 202.85},
    (2, 27): {"wait": 1.04},
    (2, 73): {"total_cost": 30.73},
    (3, 20): {"alpha_small": 0},
    (4, 17): {"depot_stock": 0},
    (4, 30): {"distributor_cost": 64.42},
    (4, 55): {"distributor_cost": 35.14},
    (4, 60): {"distributor_cost": 399.33},
    (4, 62): {"trigger": 0},
}
# Rows whose printed policies are not the best: the right ones.
OTHER_POLICIES = {
    (3, 25): {"depot_stock": 6, "total_cost": 61.21},
    (3, 28): {"depot_stock": 8, "total_cost": 2810.4},
    (5, 19): {"depot_stock": 0, "stock_big": 1, "trigger_big": 0},
    (5, 29): {"depot_stock": 1, "stock_big": 5, "trigger_big": 0},
    (5, 30): {"trigger_small": 0},
    (5, 31): {"trigger_big": 0},
}


def at_printed_policies(table, row):
    policies = {n: (int(row[f"stock_{n}"]), int(row[f"trigger_{n}"])) for n in ("big", "small")}
    options = {"sharing": row["sharing"], "model": "paper"}
    return stackelberg.evaluate(
        scenario_of(table, row), depot=int(row["depot_stock"]), policies=policies, **options
    )


def test_every_row_is_here_and_only_noted_ones_may_differ():
    assert len(ROWS) == 282
    assert {key for key, row in ROWS.items() if row["note"]} == {*CORRECTED, *OTHER_POLICIES}


@pytest.mark.parametrize("key", [key for key in ROWS if key not in OTHER_POLICIES], ids=str)
def test_row(key, no_lone_moves):
    row, computed = ROWS[key] | CORRECTED.get(key, {}), figures(outcome_of(key[0], ROWS[key]))
    assert differences(key[0], row, computed) == []
    assert len(row.keys() & computed.keys()) >= 4


@pytest.mark.parametrize("key", OTHER_POLICIES, ids=str)
def test_row_with_other_policies(key):
    (table, _), row, right = key, ROWS[key], OTHER_POLICIES[key]
    expected = {name: value for name, value in row.items() if "stock" in name or "trigger" in name}
    assert differences(table, expected | right, figures(outcome_of(table, row))) == []
    printed = at_printed_policies(table, row)
    if printed.on_step:
        assert printed.total_cost == pytest.approx(2924.7, abs=0.1)
    else:
        assert differences(table, row, figures(printed)) == []


def test_table_1s_simulated_columns(no_lone_moves):
    gaps = []
    for row in printed_rows(1):
        (ours,) = outcome_of(1, row, model="simulation", demands=300_000).retailers
        gaps += [abs(ours.alpha - row["alpha_simulated"]), abs(ours.beta - row["beta_simulated"])]
    assert max(gaps) < 0.045
    assert np.mean(gaps) < 0.012
