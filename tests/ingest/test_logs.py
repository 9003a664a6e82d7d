"""Logs and long tables: dates, returns, filters, and the forms in which people save them."""

import datetime
import random

import pytest
from pytest import approx

from stackelberg import InputError
from tests.ingest.reading import figures, scenario

KEYS = {"date": "Date", "quantity": "Qty", "defaults": {"price": 100, "lead_time": 30}}
HEAD = "Date,Part no,Plant,Qty\n"
LOG = HEAD + "2024-01-01,007,N,2\n2024-02-13,É-2,S,1\n2024-04-09,007,S,4\n"
LONG = HEAD + "2024-01,007,N,2\n2024-02,É-2,S,1\n2024-04,007,S,4\n"
FORMS = {
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "semicolons": lambda text: (
        "sep=;\n" + text.replace(",", ";").replace("2\n", "2,000\n").replace("4\n", "4,0\n")
    ),
    "title": lambda text: "Stock movements\nPrinted,2024-05-01\n\n" + text,
    "gaps": lambda text: "".join(f",{x.replace(',', ',,')}\n,,,\n" for x in text.splitlines()),
    "totals": lambda text: text + ",007 Total,,6\n2024-04,007,Total,6\nTotal,,,7\nSource: SAP\n",
    "bare total": lambda text: text + ",,,7\n",
    "header again": lambda text: text.replace("\n2024-02", f"\n{HEAD}2024-02"),
    "units row": lambda text: text.replace("Qty\n", "Qty\n,,,pcs\n"),
    "capitals": lambda text: text.replace(HEAD, HEAD.upper()),
}


@pytest.mark.parametrize("text", [LOG, LONG], ids=["log", "long"])
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_saving(read, text, form):
    assert figures(read(FORMS[form](text), **KEYS)) == figures(read(text, **KEYS))


def test_a_log_is_a_rate_over_its_span_and_keeps_its_lines(read):
    found = read(LOG, **KEYS)
    assert [part.demand for part in found.parts] == [6 / 100, 1 / 100]
    assert found.parts[0].dispersion == approx((4 + 16) / 6)
    calendar = found.export.calendar
    assert (calendar.kind, calendar.periods, calendar.duration) == ("log", 4, 100)
    cut = read(LOG, span=["2024-02-01", "2024-03-21"], **KEYS)
    assert [part.demand for part in cut.parts] == [0, 1 / 50]
    assert "Left out 2 rows dated outside" in cut.said


def test_a_long_table_is_the_wide_table(read):
    wide = "Part no,Jan 2024,Feb 2024,Mar 2024,Apr 2024\n007,2,0,0,4\nÉ-2,0,1,0,0\n"
    expected = figures(read(wide, defaults=KEYS["defaults"]))
    firsts = LONG.replace(",007", "-01,007").replace(",É", "-01,É")
    years = LONG.replace("2024-0", "2024,").replace("Date", "Year,Date")
    for text in (LONG, firsts, years, LONG.replace("2024-02", "Feb 24")):
        assert figures(read(text, **KEYS)) == expected
    assert read(LONG, blank="missing", site="", **KEYS).yearly == [36, 12]


@pytest.mark.parametrize(
    "form",
    [
        "%d.%m.%Y",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%y",
        "%Y%m%d",
        "%Y-%m-%dT%H:%M:%SZ",
        '"%a, %B %d, %Y"',
        "%d/%m/%y",
    ],
)
def test_dates_as_people_write_them(read, form):
    days = [(2024, 1, 1), (2024, 2, 13), (2024, 4, 9)]
    text = LOG
    for day in (datetime.date(*each) for each in days):
        text = text.replace(day.isoformat(), day.strftime(form))
    assert figures(read(text, **KEYS)) == figures(read(LOG, **KEYS))


def test_day_and_month_are_never_guessed(read):
    text = HEAD + "02/01/2024,A,N,1\n03/01/2024,A,N,1\n"
    with pytest.raises(InputError, match="catalog.date_order"):
        read(text, **KEYS)
    assert read(text, date_order="dmy", **KEYS).parts[0].demand == 1
    with pytest.raises(InputError, match="more than one order"):
        read(HEAD + "13/01/2024,A,N,1\n01/14/2024,A,N,1\n", **KEYS)


def test_a_faulty_line_skips_its_part(read):
    found = read(LOG + "soon,B,N,1\n2024-03-01,C,N,x\n,D,N,1\n2024-03-01,,N,1\n", **KEYS)
    assert found.reasons[2:] == [
        "unreadable date: 'soon' in row 5",
        "unreadable quantity: 'x' in row 6",
        "no date in row 7",
        "no id",
    ]
    assert "1 row (row 8) without an id" in found.warnings[0]


def test_returns_match_a_stack_of_demands(read):
    draw, lines, stacks = random.Random(1), [], {name: [] for name in "ABCDE"}
    for day in range(300):
        name, size = draw.choice("ABCDE"), draw.choice([-5, -2, -1, 1, 1, 2, 3, 4.5])
        date = str(datetime.date(2024, 1, 1) + datetime.timedelta(day))
        lines.append(f"{date},{name},N,{size}\n")
        stack = stacks[name]
        stack += [[date, size]] * (size > 0)
        while size < 0 and stack:
            stack[-1][1] = size = stack[-1][1] + size
            if size <= 0:
                stack.pop()
    draw.shuffle(lines)
    export = read(HEAD + "".join(lines), **KEYS).export
    for part, own in export.demand.astype({"date": str}).groupby("part"):
        assert own[["date", "quantity"]].to_numpy().tolist() == stacks.pop(export.parts.id[part])
    assert not any(stacks.values())


def test_the_other_ways_with_returns(read):
    text = LOG + "2024-03-01,007,N,-3\n"
    netted = read(text, **KEYS)
    assert netted.parts[0].demand == 4 / 100
    assert "1 unit in 1 return, with no earlier demand" in netted.warnings[-1]
    assert read(text, returns="ignore", **KEYS).parts[0].demand == 6 / 100
    assert read(text, returns="skip", **KEYS).reasons[0] == "negative quantity: '-3' in row 5"


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (LOG, {"sign": -1}, "3 of 3 quantities would be returns"),
        (LOG, {"sites": {"big": ["N"]}}, 'no group has the site "S"'),
        (LOG, {"keep": {"Plant": ["W"]}}, "no row has 'W' in 'Plant'; choose from N, S"),
        (LOG, {"span": ["2020-01-01", "2020-12-31"]}, "no row is dated within"),
        (LOG, {"history": ["Qty", "Plant"]}, "both set"),
        (LOG, {"date": "Plant"}, "found no date in 'Plant'"),
        (LOG, {"date": None, "quantity": None}, 'a log(?s:.*)date = "Date"\nquantity = "Qty"'),
        (HEAD + "2024-01-05,A,N,1\n", {}, "set catalog.span"),
        (LONG + "2024-01,007,N,9\n", {"date": None, "quantity": None}, "a log"),
        (LONG.replace("Qty", "Annual usage"), {"quantity": "Annual usage"}, "a rate per year"),
    ],
)
def test_refusals(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **KEYS | keys)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (LOG + "2022-01-02,007,N,1\n", "gap of 2.0 years"),
        (LOG + "2024-04-10,007,S,-4\n", "Returns cancel 57"),
        (LONG + "2024-01,007,N,9\n", "Added 1 row"),
    ],
)
def test_warnings(read, text, warning):
    assert warning in " ".join(read(text, **KEYS).warnings)


@pytest.mark.parametrize(
    ("text", "stray"),
    [(LOG, "9999-12-31"), (LOG, "1900-01-01"), (LOG, "2004-01-02"), (LONG, "2099-12")],
)
def test_a_stray_date_never_stretches_the_calendar(read, text, stray):
    strayed = f"{text}{stray},007,N,1\n"
    with pytest.raises(InputError, match=r"gap of .* years.*catalog\.span"):
        read(strayed, **KEYS)
    assert read(strayed, span=["2024-01-01", "2024-04-09"], **KEYS).yearly == (
        read(text, **KEYS).yearly
    )


def test_the_latest_price_of_a_log_counts(read):
    found = read(
        "Date,SKU,Qty,Price\n2024-03-02,A,1,7\n2024-01-05,A,1,5\n2024-04-05,A,1,\n", **KEYS
    )
    assert found.parts[0].price == 7
    assert "differs between the rows of 1 part" in found.warnings[0]


def test_a_column_for_each_site(read):
    keys = KEYS | {"quantity": None, "sites": {"big": ["N"], "small": ["S"]}}
    (part,) = read("Date,SKU,N,S\n2024-01,A,3,0\n2024-02,A,0,7\n", **keys).parts
    assert [365.25 * each for each in part.group_demand] == approx([6, 6])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"span": [2024, 2025]}, "must be two days"),
        ({"span": ["2024-02-01", "2024-01-01"]}, "must not be after"),
        ({"sites": {"huge": ["N"]}}, "no group 'huge'"),
        ({"sites": {"big": ["N"], "small": ["n"]}}, "in both"),
        ({"order_size": 0.5}, "at least 1"),
        ({"sign": 2}, "1 or -1"),
        ({"defaults": {"leadtime": 3}}, "did you mean 'lead_time'"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(InputError, match=message):
        scenario(**keys)


def test_codes_match_however_they_were_saved_and_empty_ones_are_named(read):
    text = LOG.replace(",N,", ",2.61E+02,").replace("É-2,S", "É-2,").replace(",S,", ",0261,")
    found = read(text, keep={"Plant": [261]}, **KEYS)
    assert [part.demand for part in found.parts] == [6 / 100]
    assert found.warnings == ["Left out 1 row whose 'Plant' is empty or an error."]
    with pytest.raises(InputError, match='no group has the site ""'):
        read(LOG.replace(",N,", ",,").replace(",S,", ",,"), sites={"big": ["N"]}, **KEYS)


def test_numbered_periods_take_their_unit_from_the_header(read):
    found = read("SKU,Week,Demand\nA,1,7\nA,2,0\nB,1,0\nB,2,28\n", defaults=KEYS["defaults"])
    assert [part.demand for part in found.parts] == [0.5, 2]


def test_a_log_covers_the_days_of_its_receipts_too(read):
    text = "Date,SKU,Type,Qty\n13/01/2024,A,101,9\n02/02/2024,A,261,1\n03/03/2024,A,261,1\n"
    assert read(text, keep={"Type": [261]}, **KEYS).parts[0].demand == 2 / 51


def test_the_value_of_a_line_is_no_price(read):
    text = "Date,SKU,Qty,Cost\n2024-03-02,A,2,200\n2024-01-05,A,5,510\n"
    with pytest.raises(InputError, match="'Cost' grows with 'Qty'"):
        read(text, price="Cost", **KEYS)
    found = read(text, **KEYS)
    assert found.parts[0].price == 710 / 7 and "'Cost' as the value" in found.warnings[0]
    assert read(text.replace("510", "210"), **KEYS).parts[0].price == 200


def test_pieces_and_boxes_are_not_added_up(read):
    lines = ["2024-01-05,A,1,EA", "2024-03-02,A,2,BOX", "2024-01-09,B,1,EA", "2024-02-09,B,1,pcs"]
    found = read("\n".join(["Date,SKU,Qty,UoM", *lines, "2024-02-11,B,1,"]), **KEYS)
    assert found.reasons == ["conflicting unit of measure: 'EA' and 'BOX'", ""]
    assert found.yearly[0] is None


@pytest.mark.parametrize("cell", ["n/a", "NaN", "#REF!"])
def test_a_filter_cell_that_says_nothing_is_named(read, cell):
    found = read(LOG.replace("É-2,S", f"É-2,{cell}"), keep={"Plant": ["N", "S"]}, **KEYS)
    assert found.warnings == ["Left out 1 row whose 'Plant' is empty or an error."]


@pytest.mark.parametrize(
    ("header", "first", "third", "days"),
    [
        ("Week", "202401", "202403", 21),
        ("Calendar week", "52.2023", "02.2024", 21),
        ("Week", "2024-27", "2024-29", 21),
        ("Quarter", "2023-4", "2024-2", 365.25 * 3 / 4),
        ("Period", "012.2023", "002.2024", 365.25 / 4),
    ],
)
def test_a_header_says_what_follows_the_year(read, header, first, third, days):
    found = read(f"SKU,{header},Qty\nA,{first},2\nA,{third},5\n", defaults=KEYS["defaults"])
    assert found.parts[0].demand == approx(7 / days)


def test_there_is_no_month_29(read):
    text = HEAD + "2024-27,A,N,2\n2024-29,A,N,5\n"
    with pytest.raises(InputError, match="set catalog.demand_unit"):
        read(text, **KEYS)
    assert read(text, demand_unit="week", **KEYS).parts[0].demand == approx(7 / 21)


def test_a_fiscal_year_that_leaves_a_gap_is_doubted(read):
    found = read("Fiscal year,Date,SKU,Qty\n2024,Dec,A,2\n2024,Jan,A,2\n", **KEYS)
    assert "leaves 10 periods without any row" in found.warnings[0]


@pytest.mark.parametrize(
    ("days", "keys", "yearly"),
    [
        (["01-15", "02-15", "03-15"], {}, 12),
        (["01-31", "02-29", "03-28", "04-30"], {}, 12),
        (["01-02", "02-01", "03-01", "04-02"], {}, 12),
        (["01-01", "04-01", "06-01", "12-01"], {}, 4),
        (["01-01", "02-01", "03-01"], {"span": ["2024-01-01", "2024-03-01"]}, 12),
        (["03-28", "06-28", "09-30"], {}, 4),
    ],
)
def test_a_report_once_a_month_covers_its_last_month_too(read, days, keys, yearly):
    text = "SKU,Date,Qty\n" + "".join(f"A,2024-{day},1\n" for day in days)
    defaults = {"price": 1, "lead_time": 1}
    assert read(text, date="Date", quantity="Qty", defaults=defaults, **keys).yearly == [yearly]


@pytest.mark.parametrize(
    ("line", "warned"),
    [
        ("A,2024-02-17,", "1 line (row 3) without a quantity"),
        ("1.23457E+11,2024-02-17,1", "rounded"),
    ],
)
def test_damaged_lines_are_not_passed_in_silence(read, line, warned):
    text = f"SKU,Date,Qty\nA,2024-01-09,1\n{line}\nA,2024-03-20,1\n"
    found = read(text, date="Date", quantity="Qty", defaults={"price": 1, "lead_time": 1})
    assert warned in found.warnings[0]


def long_table(read, header, cells):
    text = f"SKU,{header},Qty\n" + "".join(f"A,{cell},1\n" for cell in cells.split())
    return read(text, date=header, quantity="Qty", defaults={"price": 1, "lead_time": 1})


@pytest.mark.parametrize(
    ("header", "cells", "periods"),
    [
        ("Month", "Dec Feb Jan Nov", 4),
        ("Month", "1 11 12", 3),
        ("Month", "Jan Mar Jun Aug Oct Dec", 12),
        ("Month", "1 2 20", 20),
        ("Week", "2023-W51 2023-W53 2024-W02 2024-W09", 11),
        ("Week", "2024-W00 2024-W01 2024-W09", 10),
        ("Month", "2024年1月 2024年2月 2024年4月", 4),
        ("Month", "Nov-23 Dec-23 Feb-24", 4),
    ],
)
def test_the_periods_that_a_long_table_covers(read, header, cells, periods):
    assert long_table(read, header, cells).export.calendar.periods == periods


@pytest.mark.parametrize("cells", ["9-Jan 10-Jan 12-Feb", "02-Jan 17-Jan 28-Feb"])
def test_a_day_without_its_year_is_no_month(read, cells):
    with pytest.raises(InputError, match="a day without its year"):
        long_table(read, "Date", cells)
