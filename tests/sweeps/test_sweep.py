from itertools import pairwise

import numpy as np
import pytest

import stackelberg
from experiments.chains import paper_chain
from tests.brute_force import chain_of, cost_table, equilibrium_of, paid, played, policies

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)
AT_ONCE = chain_of(
    {"count": 2, "demand": 0.015, "tier": 1}, {"count": 3, "demand": 0.006, "tier": 1}, holding=15
)


@pytest.mark.parametrize(
    ("scenario", "tiers", "model"),
    [
        (THREE_AND_SEVEN, [1, 1], "paper"),
        (THREE_AND_SEVEN, [1, 1], "refined"),
        (AT_ONCE, [2], "refined"),
    ],
)
def test_brute_force_agrees_on_both_sides_of_every_breakpoint(scenario, tiers, model):
    found = stackelberg.sweep(scenario, model=model, check=False)
    assert (found.intervals[0].from_, found.intervals[-1].to) == (0, 1)
    assert all(left.to == right.from_ for left, right in pairwise(found.intervals))
    assert len(found.intervals) > (20 if model == "paper" else 10)
    names = [change.name for change in found.intervals[0].changes]
    ends = [scenario.replace({"game.retailer_share": share}) for share in (0, 1)]
    lines = {}
    for sharing in (True, False):
        tables = [cost_table(end, 9, [policies(4)] * 2, sharing, model) for end in ends]
        lines[sharing] = list(tables[0]), *(np.array(list(each.values())) for each in tables)

    def table_at(share, sharing):
        profiles, low, high = lines[sharing]
        return dict(zip(profiles, ((1 - share) * low + share * high).tolist(), strict=True))

    for interval in found.intervals + found.endpoints:
        step, middle = (
            min(1e-6, (interval.to - interval.from_) / 3),
            (interval.from_ + interval.to) / 2,
        )
        for share in {interval.from_ + step, middle, interval.to - step}:
            costs = {}
            for side, sharing in (("sharing", True), ("no_sharing", False)):
                *chosen, costs[side] = equilibrium_of(
                    table_at(share, sharing), tiers, policies(4), 9
                )
                outcome, slopes = getattr(interval, side), interval.slopes[side].values()
                assert tuple(chosen) == played(outcome)
                assert costs[side] == pytest.approx(
                    [c + s * (share - middle) for c, s in zip(paid(outcome), slopes, strict=True)]
                )
            rises = zip(names, costs["sharing"], costs["no_sharing"], strict=True)
            assert interval.hurt == tuple(n for n, new, old in rises if new > old * (1 + 1e-9))


def test_no_breakpoint_is_idle_and_the_summary_reads_the_intervals():
    found = stackelberg.sweep(THREE_AND_SEVEN, model="refined", demands=200_000)
    states = [(played(i.sharing), played(i.no_sharing), i.hurt) for i in found.intervals]
    assert all(left != right for left, right in pairwise(states))
    (summary,) = found.summaries
    for interval in found.intervals:
        middle = (interval.from_ + interval.to) / 2
        assert any(low < middle < high for low, high in summary.nobody_hurt) == (not interval.hurt)
        dearer = interval.sharing.total_cost > interval.no_sharing.total_cost * (1 + 1e-9)
        assert any(low < middle < high for low, high in summary.raises_chain_cost) == dearer
    chosen = stackelberg.compare(
        THREE_AND_SEVEN.replace({"game.retailer_share": summary.recommended}), check=False
    )
    assert chosen.hurt == ()
    today = stackelberg.solve(THREE_AND_SEVEN, sharing=False)
    dearer = [new > old for new, old in zip(paid(chosen.sharing), paid(today), strict=True)]
    assert (dearer, summary.dearer_than_today) == ([True, False, False], ("distributor",))
    assert chosen.sharing.total_cost == pytest.approx(summary.lowest_cost)
    assert summary.simulated.sharing.retailer_share == summary.recommended


def test_varying_equals_separate_sweeps_in_or_out_of_process():
    scenario, vary = (
        stackelberg.example("identical"),
        {"costs.holding": [10, 20, 50], "times.supply": [20, 30]},
    )
    found, serial = (
        stackelberg.sweep(scenario, vary=vary, check=False, jobs=jobs) for jobs in (2, 1)
    )
    assert found.to_dict() == serial.to_dict()
    changes = {"costs.holding": 20, "times.supply": 30}
    alone = stackelberg.sweep(scenario.replace(changes), check=False)
    assert [i.to for i in found.intervals if i.vary == changes] == pytest.approx(
        [i.to for i in alone.intervals]
    )


def test_simulated_breakpoints_are_marked_as_estimates():
    scenario = stackelberg.example("identical")
    found = stackelberg.sweep(scenario, model="simulation", demands=400_000, check=False)
    assert found.summaries[0].method == "estimated"
    widest = max(found.intervals, key=lambda interval: interval.to - interval.from_)
    there = scenario.replace({"game.retailer_share": (widest.from_ + widest.to) / 2})
    assert played(widest.sharing) == played(stackelberg.solve(there))


def test_individual_play_uses_a_stated_grid():
    scenario = stackelberg.example("identical")
    found = stackelberg.sweep(scenario, play="individual", grid=4, check=False)
    direct = stackelberg.solve(scenario.replace({"game.retailer_share": 0.375}), play="individual")
    assert paid(found.intervals[1].sharing) == pytest.approx(paid(direct))
    assert "each of 4 equal intervals" in str(found)


@pytest.mark.parametrize(
    "vary", [{"game.retailer_share": [0.1]}, {"costs.holding": []}, {"costs.holdin": [1]}]
)
def test_a_bad_variation_is_refused(vary):
    with pytest.raises(stackelberg.InputError, match=next(iter(vary))):
        stackelberg.sweep(THREE_AND_SEVEN, vary=vary)
