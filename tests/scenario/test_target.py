import pytest

import stackelberg

NO_COST = {"costs.waiting": None}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"target.fill_rate": 0.9}, "takes the place of costs.waiting"),
        (NO_COST, "costs.waiting is missing"),
        (NO_COST | {"target": {}}, "one of target.fill_rate and target.wait"),
        (NO_COST | {"target": {"fill_rate": 0.9, "wait": 1}}, "one of target.fill_rate and"),
        (NO_COST | {"target.fill_rate": 95}, "for 95% write 0.95"),
        (NO_COST | {"target.fill_rate": 1}, "no stock reaches"),
        (NO_COST | {"target.fill_rate": 0}, "target.fill_rate must be above 0"),
        (NO_COST | {"target.wait": 0}, "target.wait must be above 0"),
        (NO_COST | {"target.fillrate": 0.9}, "did you mean 'fill_rate'"),
        (NO_COST | {"target.wait": 1, "catalog.waiting": "Downtime"}, "catalog.waiting"),
        (NO_COST | {"target.wait": 1, "retailers.retailer.waiting": 5}, "its own waiting cost"),
    ],
)
def test_a_bad_target_is_refused(changes, message):
    with pytest.raises(stackelberg.InputError, match=message):
        stackelberg.example("identical").replace(changes)


def test_no_target_leaves_no_trace():
    assert "target" not in stackelberg.example().to_dict()
