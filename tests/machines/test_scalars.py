"""Numbers that come out of numpy or pandas work wherever Python's do."""

import json

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg import InputError, Scenario


def described(whole, real, flag):
    return {
        "times": {"supply": whole(20), "regular": real(2), "emergency": real(0.5)},
        "costs": {"holding": real(8), "waiting": whole(900), "regular": 0, "emergency": real(50)},
        "game": {"retailer_share": real(0.25), "holding_subsidy": {"a": whole(1)}},
        "retailers": [
            {"name": "a", "demand": real(1 / 64), "count": whole(3), "tier": whole(1)},
            {"name": "b", "demand": real(1 / 64), "tier": whole(2), "shares": flag(False)},
        ],
    }


def from_column(dtype):
    return lambda value: pd.Series([value], dtype=dtype).iloc[0]


@pytest.mark.parametrize(
    "kinds",
    [
        (np.int64, np.float64, np.bool_),
        (np.uint16, np.float32, np.bool_),
        (np.array, np.array, np.array),
        (from_column("Int64"), from_column("Float64"), from_column("boolean")),
    ],
)
def test_a_scenario_takes_them(kinds):
    found = Scenario.from_dict(described(*kinds))
    assert found.to_dict() == Scenario.from_dict(described(int, float, bool)).to_dict()
    assert type(found.retailers[0].count) is int


@pytest.mark.parametrize("value", [np.True_, np.float64("nan"), pd.NA, np.timedelta64(5, "ns")])
def test_what_is_no_number_is_still_refused(value):
    data = described(int, float, bool)
    data["times"]["supply"] = value
    with pytest.raises(InputError, match="times.supply"):
        Scenario.from_dict(data)


def test_arguments_take_them_and_results_stay_json():
    def answers(whole, real):
        chain = stackelberg.example("identical").replace({"retailers.retailer.count": whole(3)})
        options = {"demands": whole(2000), "seed": whole(1), "jobs": whole(1)}
        policies = {"retailer": (whole(1), whole(0))}
        vary = {"costs.holding": [real(20)]}
        results = [
            stackelberg.evaluate(
                chain, depot=whole(2), policies=policies, model="simulation", **options
            ),
            stackelberg.sweep(chain, vary=vary, grid=whole(2), check=False, **options),
            stackelberg.payments(chain, weights={"distributor": real(2)}, check=False, **options),
        ]
        return [json.dumps(result.to_dict()) for result in results]

    assert answers(np.int64, np.float32) == answers(int, float)
