import unicodedata

import pytest

import stackelberg
from stackelberg import InputError, Scenario
from stackelberg.examples import example_path
from stackelberg.scenario import tiers

CLEAN = example_path("three-and-seven").read_text().replace('"small"', '"kleine Händler"')


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("waiting =", "wating =", ["costs.wating", "waiting"]),
        ("supply = 30", "", ["times.supply", "missing"]),
        ("demand = 0.02", "demand = nan", ["big", "demand"]),
        ("regular = 50", "regular = -50", ["costs.regular"]),
        ("share = 0.3", "share = 30", ["game.retailer_share", "0.3"]),
        ("holding = 10", "holding = 0", ["costs.holding", "above 0"]),
        ("emergency = 2", "emergency = 9", ["times.emergency", "times.regular"]),
        ('"kleine Händler"', '"big"', ["duplicate", "big"]),
        ('"big"', '"Distributor"', ["reserved"]),
        ("count = 3", "count = 2.5", ["count", "whole"]),
        ("regular = 7", "regular = 7,5", ["line 7", "decimal point"]),
        ("tier = 2", "", ["tier"]),
        ("tier = 2", 'tier = 2\n[simulation]\nsupply = "gamma"', ["supply_spread"]),
        (
            "share = 0.3",
            "share = 0.3\nholding_subsidy = {big = 10}",
            ["holding_subsidy.big", "below"],
        ),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(run, tmp_path, old, new, words):
    path = tmp_path / "chain.toml"
    path.write_text(CLEAN.replace(old, new, 1), encoding="utf-8")
    done = run("solve", path)
    assert (done.returncode, done.stdout) == (2, "")
    assert all(word in done.stderr for word in ["chain.toml", *words]), done.stderr


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_how_a_file_was_saved_changes_nothing(tmp_path, encoding, newline):
    (tmp_path / "clean.toml").write_bytes(CLEAN.encode())
    (tmp_path / "saved.toml").write_bytes(CLEAN.replace("\n", newline).encode(encoding))
    assert Scenario.from_file(tmp_path / "saved.toml") == Scenario.from_file(
        tmp_path / "clean.toml"
    )


def test_text_pasted_from_elsewhere_reads_the_same(tmp_path):
    pasted = (
        unicodedata.normalize("NFD", CLEAN).replace(" = ", "\u00a0=\u00a0") + "# größer, später\n"
    )
    (tmp_path / "pasted.toml").write_bytes(pasted.encode().replace(b"big", b"gro\xdf"))
    names = [group.name for group in Scenario.from_file(tmp_path / "pasted.toml").retailers]
    assert names == ["groß", "kleine Händler"]


def test_too_many_groups_are_refused():
    groups = [{"name": f"r{n}", "demand": 0.001} for n in range(201)]
    with pytest.raises(stackelberg.LimitError, match="limit of 200"):
        stackelberg.example().replace({"retailers": groups})


def test_replace_makes_a_validated_copy():
    scenario = stackelberg.example()
    changed = scenario.replace({"retailers.big.demand": 0.03})
    assert (scenario.retailers[0].demand, changed.retailers[0].demand) == (0.02, 0.03)
    assert Scenario.from_dict(changed.to_dict()) == changed
    with pytest.raises(InputError, match="did you mean 'big'"):
        scenario.replace({"retailers.bigg.demand": 0.03})


def test_without_tiers_above_average_demand_leads():
    assert tiers(stackelberg.example("ten-different")) == [[0, 1, 2, 3], [4, 5, 6, 7, 8, 9]]
    assert tiers(stackelberg.example("identical")) == [[0]]


def test_a_path_in_place_of_a_scenario_says_what_to_do():
    with pytest.raises(InputError, match="from_file"):
        stackelberg.solve("chain.toml")
