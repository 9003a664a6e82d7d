"""Stock files in the layouts that firms keep, all with the same stock on hand."""

import random
from pathlib import Path

import pandas as pd
import pytest

from stackelberg import InputError
from stackelberg.ingest import read_stock, sentence
from tests.ingest.reading import scenario

FILES = Path(__file__).parent / "cases/stock"
ON_HAND = {("A-1", "Central"): 4, ("A-1", "North"): 1, ("A-2", "Central"): 2, ("A-2", "South"): 3}
LEVELS = ON_HAND | {("A-2", "South"): 1}
HEADER = "Item,Site,On hand,Min,Max\n"


def stock_of(source, **keys):
    stock = read_stock(source, scenario().replace({"stock": keys}))
    assert stock.rows.dtypes.astype(str).tolist() == ["object", "object", "int64", "int64"]
    by_pair = stock.rows.set_index(["part", "site"])
    assert by_pair.index.is_unique
    level, on_hand = (by_pair[key][by_pair[key] > 0].to_dict() for key in ("level", "on_hand"))
    return level, on_hand, " ".join(map(sentence, stock.notes)), [*map(sentence, stock.warnings)]


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "stock.csv").write_text(text, encoding="utf-8")
        return stock_of(tmp_path / "stock.csv", **keys)

    return read


@pytest.mark.parametrize("name", sorted(path.name for path in FILES.iterdir()))
def test_every_layout(name):
    level, on_hand, notes, warnings = stock_of(FILES / name)
    has_levels = name in ("min-max.csv", "reorder-point.csv")
    assert (level, on_hand, warnings) == (LEVELS if has_levels else ON_HAND, ON_HAND, [])
    assert ("took the stock on hand as the level" in notes) != has_levels


@pytest.mark.parametrize("name", sorted(path.name for path in FILES.glob("*.csv")))
def test_workbooks_frames_and_shuffled_rows_give_the_same(name, tmp_path):
    frame = pd.read_csv(FILES / name, skiprows=3 * (name == "lots.csv"))
    frame.to_excel(tmp_path / "stock.xlsx", index=False)
    for source in (frame, frame.sample(frac=1, random_state=1), tmp_path / "stock.xlsx"):
        assert stock_of(source)[:2] == stock_of(FILES / name)[:2]


def test_a_list_of_files_or_a_sheet_for_each_site(tmp_path):
    files = sorted((FILES / "file-per-site").iterdir())
    assert stock_of(files)[1] == ON_HAND
    with pd.ExcelWriter(tmp_path / "sites.xlsx") as book:
        pd.DataFrame({"Prepared by": ["Ann"]}).to_excel(book, sheet_name="Notes", index=False)
        for path in files:
            frame = pd.read_csv(path).set_axis(["Material", "Qty"], axis=1)
            frame.to_excel(book, sheet_name=f"Stock {path.stem}", index=False)
    with pytest.raises(InputError, match="set stock.sheet"):
        stock_of(tmp_path / "sites.xlsx")
    assert stock_of(tmp_path / "sites.xlsx", sheet="all")[1] == ON_HAND


def test_the_stock_sheet_is_found_beside_a_log(tmp_path):
    log = {"Date": ["2024-01-02"], "Site": ["North"], "Item": ["A-1"], "Quantity": [9]}
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        pd.DataFrame(log).to_excel(book, sheet_name="Log", index=False)
        pd.read_csv(FILES / "min-max.csv").to_excel(book, sheet_name="Now", index=False)
    assert stock_of(tmp_path / "all.xlsx")[:2] == (LEVELS, ON_HAND)


def test_the_level_is_the_mean_stock_position_rounded_up(read):
    draw = random.Random(3)
    ranges = [(low := draw.randrange(9), low + draw.randrange(1, 9)) for _ in range(60)]
    level, *_ = read(HEADER + "".join(f"P{n},N,0,{a},{b}\n" for n, (a, b) in enumerate(ranges)))
    positions = [range(low + 1, high + 1) for low, high in ranges]
    assert list(level.values()) == [-(-sum(own) // len(own)) for own in positions]


def test_levels_with_a_blank_or_equal_ends(read):
    level, *_ = read(HEADER + "A,N,1,2,2\nB,N,1,,5\nC,N,1,2,\nD,N,1,2,0\nE,N,1,0,0\nF,N,1,-,n/a\n")
    assert {part: units for (part, _), units in level.items()} == {"A": 2, "B": 5, "C": 3, "D": 3}


def test_levels_alone_are_taken_to_be_on_hand(read):
    level, on_hand, notes, _ = read("Teil,Haus,Soll\nA,N,3\n", site="Haus", level="Soll")
    assert level == on_hand == {("A", "N"): 3}
    assert "took the level as the stock on hand" in notes


def test_negative_and_fractional_stock_is_named(read):
    level, on_hand, _, warnings = read(HEADER + "A,N,-2,0,1\nB,S,2.5,,1.5\n")
    assert (level, on_hand) == ({("A", "N"): 1, ("B", "S"): 2}, {("B", "S"): 2})
    assert "negative in 1 row: -2 of 'A' at 'N' in row 2" in warnings[0]
    assert "fractional in 1 row: 2.5 of 'B' at 'S' in row 3" in warnings[1]


def test_a_total_that_lots_repeat_counts_once(read):
    lots = "Item,Site,Lot,{}\nA,N,L1,4\nA,N,L2,4\n"
    assert read(lots.format("Total on hand"))[1] == {("A", "N"): 4}
    _, on_hand, _, warnings = read(lots.format("On hand"))
    assert on_hand == {("A", "N"): 8} and "each repeats the total" in warnings[0]


def test_a_date_that_may_be_a_snapshots_is_asked_about(read):
    text = "Date,Item,Site,Qty\n2024-11-30,A,N,5\n2024-11-30,A,S,1\n2024-12-31,A,N,2\n"
    with pytest.raises(InputError, match="row 4 repeats 'A' with another date"):
        read(text)
    _, on_hand, _, warnings = read(text, date="Date")
    assert on_hand == {("A", "N"): 2} and "no row for 'S'" in warnings[0]
    assert read(text, date="")[1] == {("A", "N"): 7, ("A", "S"): 1}


def test_a_lots_expiry_is_no_snapshot(read):
    text = "Item,Site,Batch,Expiry date,Qty\nA,N,L1,2026-01-31,5\nA,N,L2,2027-01-31,2\n"
    assert read(text)[1] == {("A", "N"): 7}


def test_the_distributor_tells_which_column_has_the_sites(read):
    text = "Material,Plant,Storage location,Unrestricted\nA,1000,01,2\nA,1000,02,3\nA,2000,01,1\n"
    with pytest.raises(InputError, match="more than one column could be stock.site"):
        read(text)
    assert read(text, distributor=1000)[1] == {("A", "1000"): 5, ("A", "2000"): 1}


def test_codes_of_sites_may_head_the_columns(read):
    assert read("Material,1000,2000\n7,1,2\n")[1] == {("7", "1000"): 1, ("7", "2000"): 2}


def test_a_row_without_a_figure_is_no_header(read):
    text = "Snapshot date,Item,Site,Qty\n2024-12-31,A-1,N,n/a\n2024-12-31,A-2,N,2\n"
    _, on_hand, _, warnings = read(text)
    assert on_hand == {("A-2", "N"): 2} and "as no stock, in row 2" in warnings[0]


def test_several_totals_below_columns_of_sites(read):
    assert read("Item,N,S\nA,1,\nTotal,1,\nTotal,2,\n")[1] == {("A", "N"): 1}


def test_two_files_with_the_same_stock_are_not_added_up():
    with pytest.raises(InputError, match="both 'min-max.csv' and 'lots.csv' have 'A-1'"):
        stock_of([FILES / "min-max.csv", FILES / "lots.csv"])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (HEADER + "A,N,many,0,1\n", "row 2: 'many' in 'On hand' is no number"),
        (HEADER + "A,N,1,0,1\n,S,2,0,1\n", "row 3 has stock but nothing in 'Item'"),
        (HEADER + "A,,1,0,1\n", "row 2 has stock but nothing in 'Site'"),
        (HEADER + "A,N,1,5,2\n", "row 2: 'A' at 'N' has a minimum above its maximum"),
        (HEADER + "A,N,1,0,1\nA,N,1,0,2\n", "row 2: 'A' at 'N' has another maximum"),
        (HEADER + "A,N,1,5,0,1\n", "row 2 has more cells than the header"),
        (HEADER + "A,N,$5,0,1\n", "is money"),
        (HEADER, "no parts below the header"),
        ("Item,On hand\nA,1\n", "no column for the site"),
        ("Item,Site,Stock value\nA,N,100\n", "no column for the stock"),
    ],
)
def test_a_row_that_would_be_lost_stops_the_run(read, text, problem):
    with pytest.raises(InputError, match=problem) as caught:
        read(text)
    assert caught.value.source.endswith("stock.csv")
