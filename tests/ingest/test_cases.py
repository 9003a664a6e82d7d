"""Small files shaped like real exports, each of which is easy to misread."""

import re
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from stackelberg import InputError, Scenario
from tests.ingest.reading import read_parts

CASES = Path(__file__).parent / "cases"
CHAIN = Scenario.from_file(CASES / "chain.toml")


def case(name, attributes=None, **keys):
    scenario = CHAIN.replace({f"catalog.{key}": value for key, value in keys.items()})
    return read_parts(CASES / name, scenario, attributes and CASES / attributes)


def refusal(name, attributes=None, **keys):
    with pytest.raises(InputError) as caught:
        case(name, attributes, **keys)
    assert caught.value.source.endswith(name)
    return caught.value.problem


def pasted(problem):
    return tomllib.loads(problem[problem.index("\n[catalog]\n") :])["catalog"]


@pytest.mark.parametrize(
    ("name", "yearly", "said"),
    [
        ("pivot-blanks.csv", [6, 2, 6], "12 blank cells as zero"),
        ("missing-months.csv", [6, 2], "6 months with no column"),
        ("quantity-and-value.csv", [12, 4], "'Quantity Jan' to 'Quantity Mar'"),
        ("receipts-and-issues.csv", [12, 8], "'Issues Jan' to 'Issues Mar'"),
        ("row-per-month.csv", [12, 12], "covers 3 months"),
        ("row-per-site.csv", [24, 16], "Added up 2 sites"),
        ("returns.csv", [6, 6], "Netted 1 return of 1 unit"),
        ("row-zero.xlsx", [12, 4], "'Jan 2024' to 'Mar 2024'"),
        ("unnamed-id.csv", [12, 4], "the unnamed column"),
        ("error-cells.xlsx", [None, 4], "2 cells with an error"),
        ("uncalculated-formulas.xlsx", [12, None], "3 formulas with no stored value"),
    ],
)
def test_read_without_any_key(name, yearly, said):
    found = case(name)
    assert found.yearly == yearly
    assert [part.id for part in found.parts[:2]] == ["QX-1", "QX-2"]
    assert said in found.said


def test_error_cells_are_read_as_in_csv(read):
    text = "Part no,Price,Lead time (days),Jan 2024,Feb 2024,Mar 2024\n"
    found = read(text + "QX-1,4000,30,#N/A,#REF!,3\nQX-2,9000,45,0,1,0\n")
    assert case("error-cells.xlsx").parts == found.parts
    assert found.reasons == ["unreadable history: '#REF!' in 'Feb 2024'", ""]


def test_blocks_of_sites():
    problem = refusal("site-blocks.csv")
    assert "'North' and 'South'" in problem
    assert refusal("site-blocks.csv", **pasted(problem)) == problem
    assert "'North' and 'South'" in refusal("site-blocks.csv", history=["North Jan", "South Mar"])
    found = case("site-blocks.csv", sites={"big": ["North"], "small": ["South"]})
    assert found.yearly == [24, 12]
    assert [365.25 * each for each in found.parts[1].group_demand] == approx([4 / 3, 8 / 7])
    advice = tomllib.loads(re.search(r"# (history = .*South.*)", problem)[1])
    assert case("site-blocks.csv", **advice).yearly == [12, 8]


@pytest.mark.parametrize("keys", [{}, {"demand": "Annual usage ($)"}])
def test_money_is_no_demand(keys):
    assert "'Annual usage ($)' is money" in refusal("usage-in-money.csv", **keys)


def test_prices_per_hundred_and_in_two_currencies():
    assert "in EUR and JPY" in refusal("price-per-100.csv")
    found = case("price-per-100.csv", keep={"Currency": ["EUR"]})
    assert [part.price for part in found.parts] == [4000, 90]


def test_a_number_in_the_header():
    assert "the lead time or the demand among 'Part no', 'now'" in refusal("number-in-header.csv")


def test_invoice_lines_are_seen_to_be_a_log():
    problem = refusal("invoice-lines.csv")
    assert "a log" in problem and "'billed_on', 'opened_on', 'machine'" in problem
    assert {"date", "quantity", "part"} <= set(re.findall(r"^(\w+) = ", problem, re.M))


def test_a_default_lead_time():
    assert "defaults.lead_time" in refusal("no-lead-time.csv")
    found = case("no-lead-time.csv", defaults={"lead_time": 30})
    assert (found.yearly, [part.lead_time for part in found.parts]) == ([12, 4], [30, 30])


def test_parts_in_columns():
    found = case("parts-in-columns.csv", "materials.csv")
    assert found.yearly == [12, 4, 0]
    assert [part.price for part in found.parts] == [4000, 9000.5, 700]


def test_a_log_of_movements():
    scenario = Scenario.from_file(CASES / "movements.toml")
    assert Scenario.from_dict(scenario.to_dict()) == scenario
    found = read_parts(CASES / "movements.csv", scenario, CASES / "materials.csv")
    assert [366 * part.demand for part in found.parts] == approx([4, 3, 0])
    assert [366 * each for each in found.parts[0].group_demand] == approx([2, 1])
    assert found.reasons == ["", "", "no demand"]
    lines = found.export.demand.astype({"date": str}).to_numpy().tolist()
    assert lines == [
        [0, "North", 0, 0, 2, "2024-01-15"],
        [0, "South", 1, 2, 2, "2024-03-20"],
        [1, "East", 1, 6, 1, "2024-07-04"],
        [1, "North", 0, 10, 2, "2024-11-30"],
    ]


def test_the_advice_for_a_log_cannot_be_pasted_to_a_wrong_number():
    keys = pasted(refusal("movements.csv", "materials.csv"))
    with pytest.raises(InputError, match="list the values of 'Movement type'"):
        case("movements.csv", "materials.csv", **keys)
    found = case("movements.csv", "materials.csv", **keys | {"keep": {"Movement type": [261, 262]}})
    assert [321 * part.demand for part in found.parts] == approx([4, 3, 0])
