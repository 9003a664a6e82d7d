"""Wide tables with blanks, gaps, sites and several measures; and a second file of attributes."""

import pytest
from pytest import approx

from stackelberg import InputError

HEAD = "Part no,Price,Lead time (days),"
MONTHS = "Jan 2024,Feb 2024,Mar 2024\n"
SITES = {"big": ["N"], "small": ["S"]}


def test_blanks_beside_zeros_stay_unobserved_with_a_warning(read):
    text = HEAD + MONTHS + "A,5,5,,2,0\nB,5,5,1,1,1\n"
    found = read(text)
    assert found.yearly == [12, 12]
    (warning,) = found.warnings
    assert all(each in warning for each in ("1 blank cell ", "16.7%", "catalog.blank"))
    for blank, yearly in (("zero", [8, 12]), ("missing", [12, 12])):
        found = read(text, blank=blank)
        assert (found.yearly, found.warnings) == (yearly, [])


@pytest.mark.parametrize(
    ("headers", "yearly"),
    [
        ("2024-01-01,2024-02-01,2024-04-01", 18),
        ("Nov,Dec,Feb", 18),
        ("2023 Q4,Q1 2024,2024-Q3", 6),
        ("2021,2022,2024", 1.5),
    ],
)
def test_a_period_without_a_column_is_a_zero(read, headers, yearly):
    text = f"{HEAD}{headers}\nA,5,5,1,2,3\n"
    assert read(text).yearly == [yearly]
    assert read(text, blank="missing").yearly == [yearly * 4 / 3]


def test_a_return_cancels_what_is_earlier_in_time(read):
    assert read(HEAD + "Mar 2024,Feb 2024,Jan 2024\nA,5,5,0,-1,3\n").yearly == [8]


def test_years_of_unnumbered_months_follow_each_other(read):
    year = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    text = f"{HEAD}{year},{year}\nA,5,5{',1' * 12}{',2' * 12}\n"
    assert read(text).yearly == [18]
    assert read(f",,,Year 1{',' * 12}Year 2\n{text}").yearly == [18]
    with pytest.raises(InputError, match="'N' and 'S'"):
        read(f",,,N{',' * 12}S\n{text}")


@pytest.mark.parametrize(
    "header",
    [
        HEAD + "Jan 2024,Jan 2024 value,Feb 2024,Feb 2024 value\n",
        HEAD + "Jan 2024,Amount,Feb 2024,Amount\n",
        HEAD + "Jan 2024,,Feb 2024,\n,,,Qty,Value,Qty,Value\n",
    ],
)
def test_a_named_history_takes_no_values_between_its_ends(read, header):
    ends = [f"{month} 2024{' Qty' * ('Qty' in header)}" for month in ("Jan", "Feb")]
    assert read(header + "A,40,5,1,40,2,80\n", history=ends).yearly == [18]


def test_a_named_history_takes_a_misspelt_month(read):
    text = HEAD + "Jan 2024,Fbe 2024,Mar 2024\nA,5,5,1,2,6\n"
    assert read(text, history=["Jan 2024", "Mar 2024"], demand_unit="month").yearly == [36]


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "Site,Jan 2024,Feb 2024\nA,5,5,N,3,0\nA,5,5,S,0,7\nA,5,5,Total,3,7\n",
        HEAD + "Site,Annual demand\nA,5,5,N,18\nA,,,S,42\n",
        HEAD + "North Jan 24,North Feb 24,South Jan 24,South Feb 24\nA,5,5,3,0,0,7\n",
        HEAD + "Jan 2024,,Feb 2024,\n,,,N,S,N,S\nA,5,5,3,0,0,7\n",
        HEAD + "big,,small,\n,,,Jan,Feb,Jan,Feb\nA,5,5,3,0,0,7\n",
    ],
)
def test_a_members_demand_is_its_groups_mean(read, text):
    (part,) = read(text, sites={"big": ["N", "North"], "small": ["S", "South"]}).parts
    assert [365.25 * each for each in (part.demand, *part.group_demand)] == approx([60, 6, 6])


def test_dispersion_is_that_of_all_sites_together(read):
    (part,) = read(HEAD + "Site," + MONTHS + "A,5,5,N,1,0,2\nA,5,5,S,0,0,3\n").parts
    assert (part.dispersion, part.periods) == (approx(3.5), 3)


def test_rows_of_one_part_that_disagree(read):
    text = HEAD + "Site," + MONTHS + "A,5,5,N,1,0,2\nA,6,5,S,0,0,3\nB,5,5,N,1,1,1\nB,5,5,N,1,1,1\n"
    reasons = ["conflicting price: '5' and '6'", "", "duplicate id: first in row 4"]
    assert read(text).reasons == reasons


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "Jan 2024,Feb 2024,Jan 2024\nA,5,5,1,1,1\n", "the same period twice"),
        (HEAD + "Year,Jan,Feb\nA,5,5,2023,1,1\nA,5,5,2024,1,1\n", "each part and period"),
        (
            HEAD + "Zone,Jan,Feb\n" + "".join(f"{p},5,5,{z},1,1\n" for p in "AB" for z in "xy"),
            "'Zone'",
        ),
        (HEAD + "Site,Jan,Feb\nA,5,5,N,1,1\n,,,S,2,1\nB,5,5,N,1,1\n,,,S,1,1\n", "fill 'Part no'"),
    ],
)
def test_repeats_are_never_averaged_or_cut(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_price_for_several_units(read):
    text = HEAD.replace("Price", "Price per 100") + MONTHS + "A,500,5,1,0,2\n"
    assert read(text, price="Price per 100").parts[0].price == 5
    assert read(text, price="Price per 100", price_per=10).parts[0].price == 50


def test_defaults_fill_only_what_is_empty_or_zero(read):
    found = read(HEAD + MONTHS + "A,,0,1,0,2\nB,x,7,1,0,2\n", defaults={"price": 9, "lead_time": 3})
    assert [(part.price, part.lead_time) for part in found.parts] == [(9, 3), (None, 7)]
    assert found.reasons == ["", "unreadable price: 'x'"]


def test_attributes_from_a_second_file(read):
    text = "SKU,Lead time (weeks)," + MONTHS + "A,2,1,0,2\n07,1,1,0,2\n"
    found = read(text, "Material,Price,Lot\n7,5,\nA,1461,2.5\n", order_size="Lot")
    first = found.parts[0]
    assert (first.holding, first.lead_time, first.order_size) == (1, 14, 2.5)
    assert found.reasons == ["", "no price", "no lead time; no demand"]
    assert "no row for 1 part: '07'. It has '7'" in found.warnings[0]
    with pytest.raises(InputError, match="prices.csv: found no column for the part's id"):
        read(text, "Thing,Price\nA,5\n")


def test_plain_tables_that_only_resemble_other_layouts(read):
    keys = {"part": "Nr", "price": "P", "lead_time": "L", "lead_time_unit": "day"}
    for ids in (("12-345-678", "12-345-679"), ("10-11-12", "10-11-13")):
        text = "Nr,P,L," + MONTHS + "".join(f"{name},5,5,1,0,2\n" for name in ids)
        assert read(text, **keys).yearly == [12, 12]
    daily = read(HEAD + "2024-01-01,2024-02-01\nA,5,5,1,3\n", demand_unit="day")
    assert daily.parts[0].demand == 2
    stacked = "Part no,Lead time (days),Price (£),,\n,,,Jan,Feb\nA,5,5,1,3\n"
    assert read(stacked, history=["Jan", "Feb"]).yearly == [24]


def test_one_repeated_id_beside_a_date(read):
    rows = "".join(f"{name},5,5,6,2024-01-{10 + n}\n" for n, name in enumerate("ABCDEFGA"))
    text = HEAD + "Annual demand,Last issue date\n" + rows
    with pytest.raises(InputError, match="'A' comes again with another value in 'Last issue date'"):
        read(text)
    assert read(text, date="").reasons[-1] == "duplicate id: first in row 2"


def test_parts_in_columns_with_a_title_a_total_and_an_empty_month(read):
    text = "Usage\n\nMonth,A,B,Total\n2024-01,1,,1\n2024-02,2,1,3\n2024-03,,,\nTotal,3,1,4\n"
    assert read(text, defaults={"price": 5, "lead_time": 5}).yearly == [12, 4]


def test_two_measures_in_one_row_of_headers(read):
    text = HEAD + "Jan Qty,Jan Sales,Feb Qty,Feb Sales\nA,40,5,1,40,2,80\n"
    with pytest.raises(InputError, match="'Qty' and 'Sales'"):
        read(text)
    assert read(text, history=["Jan Qty", "Feb Qty"]).yearly == [18]
    assert read(HEAD + "Q1,V1,Q2,V2\nA,40,5,1,40,2,80\n", history=["Q1", "Q2"]).yearly == [6]


def test_money_in_the_headers(read):
    with pytest.raises(InputError, match="'Annual usage value' is money"):
        read(HEAD + "Annual usage value\nA,5,5,1\n")
    with pytest.raises(InputError, match="in EUR and USD"):
        read("SKU,Price (USD),Lead time (d),Waiting cost/day (EUR),Annual demand\nA,1,1,1,1\n")


def test_a_duplicate_that_differs_is_named(read):
    found = read(HEAD + "Supplier,Annual demand\nA,5,5,X,1\nA,5,5,Y,2\n")
    assert "1 row with the id of an earlier one but another value in 'Supplier'" in found.said


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("Total demand,,\n,,,Jan,Feb,Mar", {}),
        ("Sum of Qty,,\n,,,2024-01,2024-02,2024-03", {}),
        ("Sum of Jan 24,Sum of Feb 24,Sum of Mar 24", {}),
        ("Total Jan,Total Feb,Total Mar", {"history": ["Total Jan", "Total Mar"]}),
    ],
)
def test_a_heading_that_says_total_loses_no_period(read, header, keys):
    assert read(f"{HEAD}{header}\nA,5,5,10,1,4\n", **keys).yearly == [60]


def test_a_block_of_totals_is_no_site(read):
    text = HEAD + "N,,S,,Total,\n,,,Jan,Feb,Jan,Feb,Jan,Feb\nA,5,5,1,0,2,4,3,4\n"
    assert read(text, sites={"big": ["N"], "small": ["S"]}).yearly == [42]
    assert read(text, history=["Total Jan", "Total Feb"]).yearly == [42]


def test_totals_of_years_beside_their_months(read):
    text = HEAD + "Dec 2023,Total 2023,Jan 2024,Total 2024\nA,5,5,1,1,3,3\n"
    assert read(text).yearly == [24]


@pytest.mark.parametrize(
    ("header", "ends", "yearly"),
    [
        ("Jan 2024,Bin,Mar 2024", ["Jan 2024", "Mar 2024"], 12),
        ("Jan,Bin,Mar", ["Jan", "Mar"], 12),
        ("now,now amt,back 1", ["now", "back 1"], 18),
    ],
)
def test_a_named_history_takes_no_stranger_for_a_period(read, header, ends, yearly):
    found = read(f"{HEAD}{header}\nA,5,5,1,700,2\n", history=ends, demand_unit="month")
    assert found.yearly == [yearly]
    assert "Left '" in found.warnings[0]


def test_projected_months_are_no_history(read):
    assert read(HEAD + "Actual,,Projected,\n,,,Jan,Feb,Mar,Apr\nA,5,5,1,1,9,9\n").yearly == [12]


def test_sales_with_cents_may_be_money(read):
    assert "as money does" in read(HEAD + "Annual sales\nA,5,5,1200.50\n").warnings[0]
    assert not read(HEAD + "Annual sales\nA,5,5,1200\n").warnings
    assert not read(HEAD + "Annual sales (units)\nA,5,5,1.5\n").warnings


def test_blank_months_to_come_are_named(read):
    found = read(HEAD + "Jan,Feb,Mar,Apr\n" + "".join(f"{name},5,5,1,2,,\n" for name in "ABCDE"))
    assert "No part has demand in 'Mar' to 'Apr'" in found.warnings[0]


def test_price_per_is_never_passed_over(read):
    with pytest.raises(InputError, match="the file with the prices has no column 'Per'"):
        read("SKU,Annual usage,Per\nA,1,100\n", HEAD + "\nA,500,5\n", price_per="Per")


def test_order_sizes_from_either_file(read):
    found = read(HEAD + "Annual usage,Lot\nA,5,5,9,4\nB,5,5,9,\nC,5,5,9,x\n", order_size="Lot")
    assert [part.order_size for part in found.parts] == [4, None, None]
    assert found.reasons == ["", "", "unreadable order size: 'x'"]
    second = read("SKU,Annual usage\nA,9\n", HEAD + "Lot\nA,5,5,3\n", order_size="Lot")
    assert second.parts[0].order_size == 3


@pytest.mark.parametrize("header", ["Lead time unit", "Lead time UoM"])
def test_a_column_of_units_beside_the_lead_time(read, header):
    text = f"SKU,Price,Lead time,{header},Annual usage\nA,5,2,Weeks,3\nB,5,9,D,3\nC,5,4,,3\n"
    assert [part.lead_time for part in read(text, lead_time_unit="day").parts] == [14, 9, 4]
    with pytest.raises(InputError, match="'shifts' in .* is no unit of time"):
        read(text.replace("Weeks", "shifts"), lead_time_unit="day")


def test_a_site_whose_id_is_left_blank_is_named(read):
    found = read(HEAD + "Site,Annual usage\nA,5,5,N,1\n,,,S,2\nB,5,5,N,1\n")
    assert "1 row (row 3) without an id" in found.warnings[0]


@pytest.mark.parametrize(
    ("headers", "unit", "yearly"),
    [
        ("2024-01-01,2024-01-04,2024-01-09,2024-01-20", "day", 365.25 * 4 / 20),
        ("2024-01-01,2024-02-01,2024-03-01,2024-04-01", "day", 365.25),
        ("P1,P2,P5,P6", "month", 8),
        ("6,5,2,1", "month", 8),
        ("P11,P12,P1,P2", "month", 12),
        ("M3,M6,M9,M12", "quarter", 4),
    ],
)
def test_days_and_numbered_periods_without_a_column(read, headers, unit, yearly):
    text = f"SKU,Price,Lead time (days),{headers}\nA,5,5,1,1,1,1\n"
    assert read(text, demand_unit=unit).yearly == [pytest.approx(yearly)]


@pytest.mark.parametrize(
    ("head", "end"),
    [
        ("Month,A,B\n,-,-", ""),
        ("Month,A,B\n,Pump,Seal", ""),
        ("Part,A,B\nDescription,Pump,Seal", ""),
        ("Description,Pump,Seal\nMonth,A,B", ""),
        ("March 2024\nMonth,A,B", ""),
        ("sep=,\nMonth,A,B", ""),
        ("Month,A,B,Remarks", ",checked"),
    ],
)
def test_parts_in_columns_among_other_rows_and_columns(read, head, end):
    found = read(
        f"{head}\n2024-01,1,2{end}\n2024-02,1,4{end}\n", defaults={"price": 1, "lead_time": 1}
    )
    assert [part.id for part in found.parts if not part.reason] == ["A", "B"]
    assert found.yearly[:2] == [12, 36]


def test_a_row_per_measure_with_the_id_only_in_the_first(read):
    text = "SKU,Metric,Jan 24,Feb 24\nA,Stock,10,10\n,Used,1,1\nB,Stock,10,10\n,Used,5,5\n"
    with pytest.raises(InputError, match="each part and 'Metric'.*fill 'SKU' down"):
        read(text, defaults={"price": 1, "lead_time": 1})


def test_order_sizes_as_a_number_or_left_to_fit(read):
    text = HEAD + "Annual usage,Lot\nA,5,5,9,0\nB,5,5,9,0.5\n"
    assert [part.order_size for part in read(text, order_size=3).parts] == [3, 3]
    assert [part.order_size for part in read(text).parts] == [None, None]
    assert read(text, order_size="Lot").reasons == ["", "unreadable order size: '0.5'"]


def test_a_part_with_only_a_forecast_is_doubted(read):
    text = HEAD + "Version," + MONTHS + "A,5,5,Actual,1,0,2\nB,5,5,Forecast,3,3,3\n"
    (warning,) = read(text).warnings
    assert "1 row that 'Version' marks as a forecast" in warning
    kept = read(text, keep={"Version": ["Actual"]})
    assert (kept.yearly, kept.warnings) == ([12], [])
