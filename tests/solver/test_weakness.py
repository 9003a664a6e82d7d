"""The refined formula warns where simulation shows it to be far off."""

import pytest

import stackelberg
from experiments.chains import paper_chain


@pytest.mark.parametrize(
    ("count", "regular", "emergency", "weak"),
    [(2, 1, 1, True), (4, 0.1, 0.1, True), (10, 7, 0.1, True), (5, 7, 2, False), (20, 0, 0, False)],
)
def test_small_pools_with_quick_loans(count, regular, emergency, weak):
    times = {"supply": 30, "regular": regular, "emergency": emergency}
    sites = [{"name": "site", "count": count, "demand": 0.5 / 30}]
    scenario = paper_chain(1, 1000, False, share=1).replace({"times": times, "retailers": sites})
    formula, simulated = (
        stackelberg.evaluate(
            scenario, depot=0, policies={"site": (1, -1)}, model=model, demands=400_000
        )
        for model in ("refined", "simulation")
    )
    service, true = (each.total_cost - 1000 * count for each in (formula, simulated))
    assert (abs(service / true - 1) > 0.08) == weak
    assert any("is weak (a small pool" in warning for warning in formula.warnings) == weak
