import pytest

import stackelberg

QUICK = {"model": "paper", "check": False, "jobs": 1}


def doubting(ranges, scenario=None):
    return (scenario or stackelberg.example("identical")).replace({"uncertain": ranges})


@pytest.fixture(scope="session")
def known():
    """The 3 + 7 example with both demands and the waiting cost in doubt."""
    fields = ["retailers.big.demand", "retailers.small.demand", "costs.waiting"]
    scenario = doubting(dict.fromkeys(fields, "20%"), stackelberg.example())
    return stackelberg.sensitivity(scenario, check=False, jobs=1)
