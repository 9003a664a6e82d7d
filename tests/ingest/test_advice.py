"""A refusal's table, pasted as it is, gives the right number or none."""

import tomllib

import pytest
from pytest import approx

from stackelberg import InputError

DEFAULTS = {"price": 100, "lead_time": 30}
KEYS = {"date": "Date", "quantity": "Qty"}


def log(header, *lines):
    """Part A's lines, over 100 days."""
    days = ["2024-01-01", *(f"2024-02-1{n}" for n in range(len(lines) - 2)), "2024-04-09"]
    rows = (f"{day},A,{line}\n" for day, line in zip(days, lines, strict=True))
    return f"Date,SKU,{header}\n" + "".join(rows)


def advice(read, text, **keys):
    with pytest.raises(InputError) as caught:
        read(text, defaults=DEFAULTS, **keys)
    problem = caught.value.problem
    return problem[problem.index("[catalog]\n") :]


@pytest.mark.parametrize(
    ("text", "keys", "blank", "choice"),
    [
        (log("Qty", "1", "2"), {}, None, None),
        (log("Qty", "-1", "-2"), {}, None, None),
        (log("Qty", "-1", "-1", "50", "-1"), {}, "returns = ...", 'returns = "ignore"'),
        (log("Qty", "-1", "-1", "50", "-1"), KEYS, "returns = ...", 'returns = "ignore"'),
        (log("Action,Qty", "Issue,1", "Receipt,50", "Issue,2"), {}, "= []", '= ["Issue"]'),
        (log("Action,Qty", "Issue,1", "Receipt,50", "Issue,2"), KEYS, "= []", '= ["Issue"]'),
        (log("Type,Qty", "261,1", "101,50", "261,2"), KEYS, "= []", "= [261]"),
        (log("BwA,Qty", "261,1", "101,50", "261,2"), {}, "= []", "= 261"),
        *(
            (log(header, f"{a},1", f"{b},50", f"{a},2"), keys, "= []", f'= ["{wanted}"]')
            for keys in ({}, KEYS)
            for header, a, b, wanted in (
                ("Doc type,Movement type,Qty", "WA,261", "WA,101", "261"),
                ("D/C,Qty", "H", "S", "H"),
                ("Status,Qty", "Closed", "Cancelled", "Closed"),
            )
        ),
        (
            log("Type,Code 2,Qty", "x,a,1", "x,b,50", "x,a,2"),
            {},
            'keep."Code 2" = []',
            'keep."Code 2" = "a"',
        ),
        (log("Clerk,Qty", "Ann,1", "Bo,2"), {}, "keep.Clerk = []", ""),
    ],
)
def test_the_table_for_a_log(read, text, keys, blank, choice):
    table = advice(read, text, **keys)
    if blank:
        with pytest.raises((InputError, tomllib.TOMLDecodeError)):
            read(text, **tomllib.loads(table)["catalog"])
        table = table.replace(blank, choice)
    assert read(text, **tomllib.loads(table)["catalog"]).parts[0].demand == approx(3 / 100)


def test_returns_with_the_sign_of_issues_are_not_offered(read):
    assert "the demand only" in advice(read, log("Type,Qty", "261,2", "262,1"))
    assert "and their returns" in advice(read, log("Type,Qty", "261,2", "262,-1"))


def test_forecasts_are_not_averaged_with_demand(read):
    text = "SKU,Month,Version,Qty\nA,2024-01,Actual,2\nA,2024-02,Actual,4\nA,2024-03,Forecast,30\n"
    table = advice(read, text).replace("[]", '["Actual"]')
    assert read(text, **tomllib.loads(table)["catalog"]).yearly == [36]


def test_a_type_of_part_is_no_kind_of_movement(read):
    text = "SKU,Month,Type,Qty\nA,2024-01,Pump,2\nA,2024-02,Pump,4\nB,2024-01,Seal,2\n"
    assert read(text, defaults=DEFAULTS).yearly == [36, 12]


@pytest.mark.parametrize("days", [("01-03", "06-04"), ("01-01", "02-01")])
def test_one_date_for_each_part_is_not_taken_for_a_log(read, days):
    table = advice(read, "SKU,Last issue,Qty\nA,2024-{},12\nB,2024-{},7\n".format(*days))
    assert "date = ..." in table and '# demand = "Qty"' in table


@pytest.mark.parametrize("header", ["Amount", "Stock qty", "Value"])
def test_money_and_stock_are_not_offered_as_the_quantity(read, header):
    table = advice(read, log(header, "1", "2"))
    assert "quantity = ..." in table and header not in table


def test_a_day_of_the_month_is_no_date(read):
    text = "SKU,Year,Month,Day,Qty\nA,2023,12,5,1\nA,2023,12,9,2\nA,2024,1,6,3\n"
    assert read(text, **tomllib.loads(advice(read, text))["catalog"]).yearly == [36]
    with pytest.raises(InputError, match="only the day of the month"):
        read(text, date="Day", quantity="Qty", defaults=DEFAULTS)


def test_columns_of_sites_beside_a_date(read):
    text = "SKU,Month,North,South,Total\nA,2024-01,1,2,3\nA,2024-02,1,4,5\n"
    table = advice(read, text).replace("quantity = ...", "").replace("# sites", "sites")
    table = table.replace("[...]", '["North"]', 1).replace("[...]", '["South"]', 1)
    assert read(text, **tomllib.loads(table)["catalog"]).yearly == [48]


@pytest.mark.parametrize("header", ["Cumulative demand", "YTD usage", "Usage last 12 months"])
def test_a_running_total_is_no_periods_demand(read, header):
    text = f"SKU,Month,{header}\nA,2024-01,1\nA,2024-02,2\nA,2024-03,3\n"
    for keys in ({}, {"demand_unit": "year"}):
        with pytest.raises(InputError):
            read(text, defaults=DEFAULTS, **keys)
    assert (
        "running total" in read(text, date="Month", quantity=header, defaults=DEFAULTS).warnings[0]
    )


def test_a_cumulative_history_is_doubted(read):
    text = "SKU,Price,Lead time (days),Cum Jan 24,Cum Feb 24\nA,5,5,1,2\n"
    assert "running total" in read(text).warnings[0]


def test_the_number_of_an_order_is_not_the_quantity(read):
    assert "quantity = ..." in advice(read, log("Sales order", "1001", "1002"))
    assert 'quantity = "Qty"' in advice(read, log("Sales rep,Qty", "Ann,1", "Bo,2"))


def test_a_history_without_periods_takes_what_its_ends_hold(read):
    text = "SKU,use_old,val_old,use_mid,val_mid,use_now\nA,1,100,2,200,3\n"
    found = read(text, history=["use_old", "use_now"], demand_unit="month", defaults=DEFAULTS)
    assert found.yearly == [24]
    assert "'val_old' and 'val_mid'" in found.warnings[0]


@pytest.mark.parametrize("year", ["", " 2024"])
def test_periods_that_pandas_has_numbered_still_repeat(read, year):
    text = f"SKU,Jan{year},Jan{year}.1,Feb{year},Feb{year}.1\nA,1,100,2,200\n"
    with pytest.raises(InputError, match="the same period twice"):
        read(text, demand_unit="month", defaults=DEFAULTS)


@pytest.mark.parametrize("columns", ["Jan 24,Feb 24", "Annual demand,Stock"])
def test_the_stores_of_a_plant_are_added_up(read, columns):
    text = f"SKU,Plant,Storage location,{columns}\nA,big,1,5,1\nA,big,2,2,1\nA,small,2,7,0\n"
    table = advice(read, text).replace("keep.Plant = []", "").replace('# site = "P', 'site = "P')
    found = read(text, **tomllib.loads(table)["catalog"])
    big, small = (54, 42) if "Jan" in columns else (7, 7)
    assert [365.25 * each for each in found.parts[0].group_demand] == approx([big / 3, small / 7])
    assert found.reasons == [""]
    assert not found.export.demand.duplicated(["part", "site", "period"]).any()


ROWS_PER_SITE = (
    "SKU,Plant,Jan 24,Feb 24\nA,N,1,0\nA,S,2,4\nA,Ergebnis,3,4\nB,S,0,1\nB,Ergebnis,0,{}\n"
)


def test_a_total_under_any_name_is_no_site(read):
    text = ROWS_PER_SITE.format(1)
    assert read(text, **tomllib.loads(advice(read, text))["catalog"]).yearly == [42, 6]


def test_a_site_as_large_as_the_others_is_a_site(read):
    assert read(ROWS_PER_SITE.format(2), defaults=DEFAULTS).yearly == [84, 18]
    sites = {"big": ["Ergebnis"], "small": ["N", "S"]}
    assert read(ROWS_PER_SITE.format(1), defaults=DEFAULTS, sites=sites).yearly == [84, 12]
