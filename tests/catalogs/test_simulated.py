"""The default run: order sizes, errors, where the effort goes, and one result however it is run."""

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import effort, solving
from stackelberg.examples import example_path
from stackelberg.parts.figures import Figures, Task
from stackelberg.parts.solutions import PartSolution

SCENARIO = stackelberg.example("catalog")
HEADER = ["Part no", "Holding cost per day", "Lead time (days)", "Demand per day"]
MONTHS = [f"{month} 2024" for month in ("Jan", "Feb", "Mar", "Apr", "May", "Jun")]
QUICK = {"demands": 100_000, "jobs": 1}


def rates(*rows):
    return pd.DataFrame(rows, columns=HEADER)


def histories(**parts):
    return pd.DataFrame(
        [[n, 10, 30, *own] for n, own in parts.items()], columns=HEADER[:3] + MONTHS
    )


def read(scenario, parts, **options):
    return stackelberg.catalog(scenario, parts, preview=True, **options).to_frame()


def test_order_sizes_are_fitted_and_the_limit_counts_customers():
    parts = histories(even=[1, 3, 0, 2, 4, 2], lumpy=[0, 0, 180, 0, 0, 0], fast=[30] * 6)
    rows = read(SCENARIO, parts)
    # The lumpy part has a mean of 30 and a variance of 5,400.
    assert list(rows.order_size) == pytest.approx([1, (180 + 1) / 2, 1])
    assert (list(rows.pack), list(rows.status)) == ([1, 90, 1], ["ok", "ok", "skipped"])
    assert rows.pipeline[1] == pytest.approx(30 / (365.25 / 12) * 30 / 90.5)
    quick = read(SCENARIO, parts, check=False)
    assert (set(quick.order_size), list(quick.status)) == ({1}, ["ok", "skipped", "skipped"])


def test_a_logs_lines_give_the_order_size():
    days = ["2024-01-05", "2024-02-11", "2024-02-20", "2024-06-02"]
    log = pd.DataFrame({"Date": days, "Part no": "a", "Quantity": [1, 3, 8, 4]})
    keys = {"date": "Date", "quantity": "Quantity"}
    keys |= {"defaults.price": 100, "defaults.lead_time": 9}
    scenario = SCENARIO.replace({f"catalog.{key}": value for key, value in keys.items()})
    assert read(scenario, log).order_size[0] == pytest.approx((90 / 16 + 1) / 2)


def test_a_stated_size_beats_the_fit_and_a_rate_takes_the_scenarios():
    parts = histories(lumpy=[0, 0, 180, 0, 0, 0])
    assert read(SCENARIO.replace({"catalog.order_size": 2.5}), parts).order_size[0] == 2.5
    row = read(SCENARIO.replace({"orders.size": 4, "orders.pack": 2}), rates(["a", 1, 9, 1])).iloc[
        0
    ]
    assert (row.order_size, row.pack) == (4, 2)


@pytest.mark.parametrize(
    "changes",
    [
        {"orders.size": 4},
        {"distributor.stock": 1, "retailers.big.waiting": 6000},
        {"distributor.stock": 0, "game.retailer_share": 1},
    ],
)
def test_a_part_is_what_compare_says_of_it(changes):
    scenario = SCENARIO.replace({"times.supply": 12, "costs.holding": 30, **changes})
    direct = stackelberg.compare(scenario, demands=100_000, jobs=1)
    part = rates(["a", 30, 12, 0.099998 * scenario.orders.size])
    found = stackelberg.catalog(scenario, part, demands=250_000, jobs=1)
    assert found.model == "simulation"
    for each in direct.changes:
        gain, error = found.all_parts.gain_per_year, found.all_parts.gain_per_year_error
        slack = 1.5 * (error[each.name] + 365.25 * each.change_error)
        assert gain[each.name] == pytest.approx(-365.25 * each.change, abs=slack)
        assert error[each.name] < 0.25 * 365.25 * each.cost_no_sharing


def test_the_errors_cover_what_another_seed_gives():
    """Each part is a trial of its own, as the seed depends on its figures."""
    parts = rates(*([f"p{n}", 4 + n / 2, 30, 0.05] for n in range(30)))
    one, other = (stackelberg.catalog(SCENARIO, parts, seed=seed, **QUICK) for seed in (1, 2))
    first, second = one.to_frame(), other.to_frame()
    gaps = (first.saving - second.saving).abs() / np.hypot(first.saving_error, second.saving_error)
    assert (gaps < 1).mean() >= 0.85
    assert gaps.max() > 0.3
    assert one.undecided_parts == (first.undecided != "").sum() > 0
    for hurt, also, unsure in zip(first.hurt, second.hurt, second.undecided, strict=True):
        assert all(name in also + unsure for name in hurt.split("; "))


def test_equal_parts_add_their_errors_in_step(monkeypatch):
    monkeypatch.setattr(effort, "ROUNDS", 0)
    one, four = (
        stackelberg.catalog(SCENARIO, rates(*([n, 10, 30, 0.1] for n in ids)), **QUICK).all_parts
        for ids in ("a", "abcd")
    )
    assert four.saving_per_year_error == pytest.approx(4 * one.saving_per_year_error)


def test_effort_goes_to_the_part_in_doubt():
    def solved(doubt):
        return PartSolution(None, None, None, (), (), "", doubt=doubt, seconds=1.0)

    cheap, dear, sure = (Task((Figures(n, 1, 1, None, None),)) for n in range(3))
    found = {cheap: solved(1.0), dear: solved(100.0), sure: solved(0.0)}
    copies = dict.fromkeys(found, 1)
    assert effort.longer_runs(found, copies, 10, 1) == {dear._replace(level=2): 16}
    assert [task.level for task in effort.longer_runs(found, copies, 19, 1)] == [2, 1]


def test_neither_cores_nor_order_nor_a_kill_change_the_result(tmp_path, monkeypatch):
    parts = histories(**{f"p{n}": [0, n, 1, 0, 4, 0] for n in range(4)})
    monkeypatch.setattr(effort, "ROUNDS", 2)
    options = {"demands": 120_000, "shares": [0.6], "backtest": 2}
    tasks, solve = [], solving.solve_tasks

    def dying(after):
        def work(*given):
            if len(tasks) >= after:
                raise KeyboardInterrupt
            tasks.extend(given[-1])
            return solve(*given)

        tasks.clear()
        monkeypatch.setattr(solving, "solve_tasks", work)

    dying(after=1000)
    whole, every = stackelberg.catalog(SCENARIO, parts, jobs=1, **options), list(tasks)
    assert every[4].level > 0
    dying(after=5)
    with pytest.raises(KeyboardInterrupt):
        stackelberg.catalog(SCENARIO, parts, out=tmp_path / "out.csv", jobs=1, **options)
    saved = len(tasks)
    dying(after=1000)
    resumed = stackelberg.catalog(SCENARIO, parts, out=tmp_path / "out.csv", jobs=1, **options)
    assert (tasks, resumed.to_dict()) == (every[saved:], whole.to_dict())

    monkeypatch.setattr(solving, "solve_tasks", solve)
    monkeypatch.setattr("stackelberg.parts.workers.WORTH_PROCESSES", 0)
    assert stackelberg.catalog(SCENARIO, parts, jobs=2, **options).to_dict() == whole.to_dict()
    turned = stackelberg.catalog(SCENARIO, parts[::-1], demands=120_000, jobs=1).to_frame()
    assert list(turned.saving[::-1]) == list(whole.to_frame().saving)


def test_a_box_that_is_too_big_gives_way_to_the_other_search(monkeypatch):
    part = rates(["a", 10, 30, 0.1])
    monkeypatch.setattr("stackelberg.search.boxes.box._MOST_PROFILES", 0)
    found = stackelberg.catalog(SCENARIO, part, **QUICK).all_parts
    formula = stackelberg.catalog(SCENARIO, part, check=False).all_parts
    assert found.cost_per_year == pytest.approx(formula.cost_per_year, rel=0.2)


def test_the_formula_warns_when_lumpy_parts_carry_the_cost():
    def warned(**parts):
        found = stackelberg.catalog(SCENARIO, histories(**parts), check=False)
        return any("totals are unreliable" in each for each in found.warnings)

    assert warned(lumpy=[0, 0, 12, 0, 0, 0])
    assert not warned(even=[1, 3, 0, 2, 4, 2])


def test_impatient_customers_order_one_unit_and_that_is_said():
    scenario = SCENARIO.replace({"retailers.big.impatient": 0.5, "costs.lost_sale": 900})
    found = stackelberg.catalog(scenario, histories(lumpy=[0, 0, 4, 0, 0, 0]), **QUICK)
    assert (found.solved, found.to_frame().order_size[0]) == (1, 1)
    assert "impatient" in found.warnings[0]
    with pytest.raises(stackelberg.InputError, match="order_size cannot go with impatient"):
        stackelberg.catalog(scenario.replace({"catalog.order_size": 3}), example_path("parts"))
