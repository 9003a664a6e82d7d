"""Demand by named site, waiting costs by class, and names that are typed in another way."""

import pytest

from stackelberg import InputError
from stackelberg.ingest import NO_DEMAND, NO_GROUP, match_names, read_export, sentence
from tests.ingest.reading import read_parts, scenario

LOG = {"date": "Date", "quantity": "Qty"}
LINES = (
    "Date,Dealer,Item,Qty\n2024-01-05,big,A,2\n2024-02-07,Oslo,A,3\n2024-03-09,Bergen,A,-1\n"
    "2024-03-11,Oslo,B,0\n"
)
PRICES = (
    "Item,Description,Price,Lead time (days),Class\nA,Pump,100,30,vital\nB,Seal,20,10,Normal\n"
    "C,,50,20,\n"
)
CLASSES = {"Class": {"Vital": 900, "Normal": 90}}
RATES = "Item,Price,Lead time (days),Annual usage,Waiting cost per day\nA,100,30,4,70\n"


@pytest.fixture
def by_site(tmp_path):
    def by_site(text, **keys):
        (tmp_path / "log.csv").write_text(text)
        (tmp_path / "prices.csv").write_text(PRICES)
        return read_export(tmp_path / "log.csv", scenario(**keys), tmp_path / "prices.csv", True)

    return by_site


def units(export):
    assert set(export.demand["group"]) == {NO_GROUP}
    return export.demand.groupby("site", observed=True)["quantity"].sum().to_dict()


def test_sites_keep_their_names_and_their_own_returns(by_site):
    export = by_site(LINES, **LOG, sites={"small": ["Oslo"]})
    assert units(export) == {"big": 2, "Oslo": 3}
    assert list(export.demand["site"].cat.categories) == ["big", "Oslo", "Bergen"]
    assert [warning.kind for warning in export.warnings] == ["returns_unmatched"]


@pytest.mark.parametrize(
    "text",
    [
        "Item,Site,Jan 2024,Feb 2024\nA,Oslo,1,2\nB,Bergen,0,4\n",
        "Item,Oslo,,Bergen,\n,Jan 2024,Feb 2024,Jan 2024,Feb 2024\nA,1,2,0,4\n",
        "Item,Site,Annual usage\nA,Oslo,3\nA,Bergen,4\n",
    ],
)
def test_tables_without_dates_by_site(by_site, text):
    assert units(by_site(text)) == {"Oslo": 3, "Bergen": 4}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Date,Item,Qty\n2024-01-05,A,2\n2024-03-09,A,1\n", LOG),
        ("Date,Site,Item,Qty\n2024-01-05,,A,2\n2024-03-09,,A,1\n", LOG),
        ("Item,Jan 2024,Feb 2024\nA,1,2\n", {}),
    ],
)
def test_a_file_without_sites_is_refused(by_site, text, keys):
    with pytest.raises(InputError, match="demand is needed by site"):
        by_site(text, **keys)


def test_a_line_without_a_site_is_named(by_site):
    export = by_site(LINES + "2024-03-12,,A,7\n", **LOG)
    assert units(export) == {"big": 2, "Oslo": 3}
    assert "1 row (row 6) without a site" in sentence(export.warnings[-1])


def test_parts_without_demand_keep_their_figures(by_site):
    parts = by_site(LINES, **LOG, waiting_by=CLASSES).records()
    assert [
        (x.id, x.reasons, x.price, x.lead_time, x.waiting, x.criticality, x.description)
        for x in parts
    ] == [
        ("A", (), 100, 30, 900, "Vital", "Pump"),
        ("B", (NO_DEMAND,), 20, 10, 90, "Normal", "Seal"),
        ("C", (NO_DEMAND,), 50, 20, None, None, None),
    ]


def test_classes_and_names_in_the_demand_file(read):
    text = "Item,Text,Class,Price,Lead time (days),Annual usage\nA,Pump,2,100,30,4\n"
    (part,) = read(text, waiting_by={"Class": {1: 900, 2: 90}}, description="Text").parts
    assert (part.waiting, part.criticality, part.description) == (90, "2", "Pump")


def test_a_class_without_a_cost_is_refused(by_site):
    with pytest.raises(InputError, match="prices.csv: .* no waiting cost for 'Normal' in"):
        by_site(LINES, **LOG, waiting_by={"Class": {"Vital": 900}})
    with pytest.raises(InputError, match="catalog.waiting_by: no column 'Rank'"):
        by_site(LINES, **LOG, waiting_by={"Rank": {"Vital": 900}})


def test_the_waiting_cost_is_set_in_one_way(tmp_path):
    aimed = scenario().replace({"costs.waiting": None, "target.fill_rate": 0.9})
    with pytest.raises(InputError, match="takes the place of catalog.waiting_by"):
        aimed.replace({"catalog.waiting_by": CLASSES})
    with pytest.raises(InputError, match="takes the place of catalog.waiting;"):
        scenario(waiting="Downtime", waiting_by=CLASSES)
    with pytest.raises(InputError, match="one column with the waiting cost of each class"):
        scenario(waiting_by={"Vital": 900})
    (path := tmp_path / "parts.csv").write_text(RATES)
    with pytest.raises(InputError, match="takes the place of the waiting costs in 'Waiting cost"):
        read_parts(path, aimed)
    assert read_parts(path, aimed.replace({"catalog.waiting": ""})).parts[0].waiting is None


def test_names_that_are_typed_in_another_way():
    known = ["North End", "0042", "ab", "AB", "D-01", "0"]
    names = ["northend", "42", "Ab", "ab", "0042", "D-1", "South", "000", ""]
    assert match_names(names, known) == {"northend": "North End", "42": "0042", "000": "0"}


def test_a_full_stop_after_a_value_changes_nothing(by_site):
    text = "Date,Site,Item,Type,Qty\n2024-01-05,Oslo,A,Issue,2\n2024-03-09,Oslo.,A,Issue.,1\n"
    assert units(by_site(text, **LOG, keep={"Type": ["Issue"]})) == {"Oslo": 3}
