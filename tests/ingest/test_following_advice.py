"""A user who pastes our advice, and fills in what it asks for, reaches the right total."""

import datetime
import json
import random
import re
import tomllib

import pytest
from pytest import approx

from stackelberg import InputError

DEFAULTS = {"price": 100, "lead_time": 30}
ISSUES = ["Issue", "Issue to contractor"]
QUANTITIES = ["Qty", "Net Qty Sold", "quantity_sold", "Primary Quantity", "Pieces"]
MONEY = ["Net Sales $", "total_sales", "Sales", "Sales amount", "Revenue"]


def made_up_log(draw):
    """A log of 100 days with some awkward columns, its units of demand, and the right answers."""
    quantity, sign = draw.choice(QUANTITIES), draw.choice([1, -1])
    count, has_kinds = draw.choice([20, 130]), draw.random() < 0.6
    units = [draw.randint(1, 4) for _ in range(count)]
    days = [
        datetime.date(2024, 1, 1) + datetime.timedelta(n * 99 // (count - 1)) for n in range(count)
    ]
    kinds = [draw.choice(["Issue"] * 3 + ["Receipt"] * has_kinds) for _ in range(count - 2)]
    kinds = ["Receipt" if has_kinds else "Issue", *kinds, ISSUES[1]]
    signed = [
        n * sign * (1 if kind in ISSUES else -1) for n, kind in zip(units, kinds, strict=True)
    ]
    columns = [("Item", [f"P-{n % 3}" for n in range(count)]), ("Date", days), (quantity, signed)]
    columns += [("Type", kinds)] * has_kinds
    extras = [
        [(draw.choice(MONEY), [75 * n for n in signed])],
        [("Site", [draw.choice(["N", "S"]) for _ in units])],
        [("Note", ["x"] * count), ("Note", ["y"] * count)],
        [("Printed", [datetime.date(2025, 1, 1)] * count)],
        [
            ("Transaction Quantity", [1] * count),
            ("Transaction UOM", [draw.choice(["EA", "BOX"]) for _ in units]),
        ],
    ]
    columns += [column for extra in extras if draw.random() < 0.5 for column in extra]
    draw.shuffle(columns)
    rows = zip(*([name, *cells] for name, cells in columns), strict=True)
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    total = sum(n for n, kind in zip(units, kinds, strict=True) if kind in ISSUES)
    return text, total, {"date": "Date", "quantity": quantity, "demand": quantity, "sign": sign}


def filled_in(problem, answers):
    """Make keys of the advice. A blank is filled from its line's offers, or the line is deleted."""
    lines = []
    for line in problem[problem.index("[catalog]\n") :].splitlines():
        key, offers = line.partition(" = ")[0], re.findall(r'"([^"]*)"', line.partition("#")[2])
        assert not (key.endswith(("quantity", "demand")) and any(f'"{x}"' in line for x in MONEY))
        if key.startswith("#"):
            continue
        if key == "keep.Type":
            line = line.replace("[]", json.dumps([x for x in offers if x in ISSUES]))
        elif " = []" in line:
            continue
        elif " = ..." in line:
            assert answers[key] in offers
            line = line.replace("...", json.dumps(answers[key]), 1)
        lines.append(line)
    return tomllib.loads("\n".join(lines))["catalog"]


@pytest.mark.parametrize("seed", range(60))
def test_following_the_advice_leads_to_the_right_total(read, seed):
    text, total, answers = made_up_log(random.Random(seed))
    keys = {"defaults": DEFAULTS}
    for _ in range(4):
        try:
            result = read(text, **keys)
            break
        except InputError as error:
            keys = filled_in(error.problem, answers)
    else:
        pytest.fail("the advice goes round in a circle")
    assert (100 * sum(part.demand for part in result.parts), result.reasons) == (
        approx(total),
        [""] * 3,
    )


def problem_of(read, text, **keys):
    with pytest.raises(InputError) as caught:
        read(text, defaults=DEFAULTS, **keys)
    return caught.value.problem


def test_a_quantity_goes_with_its_own_units(read):
    text = (
        "Date,Item,Transaction Quantity,Transaction UOM,Primary Quantity,Primary UOM\n"
        "2024-01-01,A,1,BOX,10,EA\n2024-04-09,A,2,EA,2,EA\n"
    )
    for quantity in ("Transaction Quantity", "Primary Quantity"):
        result = read(text, date="Date", quantity=quantity, units={"BOX": 10}, defaults=DEFAULTS)
        assert result.parts[0].demand == approx(12 / 100)


def test_a_name_that_several_columns_have_is_not_offered(read):
    text = "Item,North,Usage,South,Usage,Total usage\nA,9,1,9,2,3\n"
    assert problem_of(read, text).endswith('demand = ...  # one of "Total usage"')
    problem = problem_of(read, text.replace("Total usage", "Weight"))
    assert "give it its own header" in problem and "[catalog]" not in problem
    kinds = "Date,Item,Qty,Type,Type\n2024-01-01,A,1,Issue,x\n2024-04-09,A,2,Receipt,y\n"
    assert "give it its own header" in problem_of(read, kinds)


def test_a_heading_tells_two_columns_apart(read):
    text = "Item,North,,South,\n,Stock,Annual usage,Stock,Annual usage\nA,9,1,9,2\n"
    answers = {"demand": "South Annual usage"}
    assert read(text, **filled_in(problem_of(read, text), answers)).yearly == [2]


def test_named_money_points_to_the_units(read):
    text = "Date,Item,Net Qty Sold,Net Sales $\n2024-01-01,A,1,50\n2024-04-09,A,2,100\n"
    assert "such as 'Net Qty Sold'" in problem_of(read, text, date="Date", quantity="Net Sales $")


def test_a_long_list_says_that_it_is_cut(read):
    lines = "".join(f"2024-01-{n % 28 + 1:02},A,1,K{n}\n" for n in range(120))
    assert '"K49" and 70 more' in problem_of(read, "Date,Item,Qty,Movement type\n" + lines)


@pytest.mark.parametrize(
    "years",
    [
        ["Total consumption 2020-21", "Total consumption 2022-23", "Total consumption 2023-24"],
        ["2009/10", "2011/12", "2012/13"],
        ["FY2020-21", "FY2022-23", "FY2023-24"],
        ["Usage 2020-2021", "Usage 2022-2023", "Usage 2023-2024"],
    ],
)
def test_fiscal_years_are_a_history(read, years):
    result = read(f"Item,{','.join(years)}\nA,2,4,6\n", defaults=DEFAULTS)
    assert result.yearly == [3] and "1 year with no column" in result.said


def test_fiscal_years_in_a_long_table(read):
    assert read("Item,Period,Qty\nA,2022-23,2\nA,2023-24,4\n", defaults=DEFAULTS).yearly == [3]


def test_a_monthly_rate_for_each_year_is_no_history_of_years(read):
    text = "Item,Monthly usage North 2023,Monthly usage North 2024\nA,2,4\n"
    assert "more than one column could be the demand" in problem_of(read, text)
