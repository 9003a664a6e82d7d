"""An agreement's clauses say what the model assumes."""

import stackelberg
from stackelberg.contracts.agreement import AgreedPolicy, WorkedLoan, agreement_in
from stackelberg.contracts.agreement_words import clauses, comment_lines


def test_one_part():
    agreement = agreement_in(
        stackelberg.example(),
        period="a day",
        lump_sums={"distributor": 30.16, "big": -4.58, "small": -2.35},
        loan_price=2530.0,
        subsidy={"big": 4.02, "small": 3.75},
        distributor_stock=3,
        policies={"big": AgreedPolicy(2, -1), "small": AgreedPolicy(1, -1)},
        worked_loan=WorkedLoan("small", "big", 2530.0),
    )
    text = dict(clauses(agreement))
    assert "must lend" in text["Lending"] and "the distributor replaces it" in text["Lending"]
    assert "R = 0.3" in text["Freight and waiting"]
    assert "4.02 a day to each member of big, which makes 8.04 for 2 units" in text["Subsidy"]
    # A loan costs 500 - 50 as an emergency and 50 more as a transshipment, and R is 0.3.
    assert "of 500.0, the borrower bears 150.0 and the distributor 350.0" in text["Example"]
    assert text["Lump sums"].startswith("Each member of big pays 4.58 a day")


def test_many_parts_and_many_dealers():
    names = [f"dealer {n}" for n in range(24)]
    groups = [{"name": name, "demand": 0.01} for name in names]
    agreement = agreement_in(
        stackelberg.example().replace({"retailers": groups}),
        period="a year",
        lump_sums={"distributor": 2400.0} | dict.fromkeys(names, -100.0),
        loan_price_years=0.2,
        subsidy_share=dict.fromkeys(names, 0.7),
    )
    text = dict(clauses(agreement))
    assert "20% of the part's yearly holding cost" in text["Price of a loan"]
    assert "70% of that unit's holding cost" in text["Subsidy"]
    assert "listed for each part" in text["Stock"]
    assert sum("-100.0" in line for line in comment_lines(agreement)) == 24


def test_firms_without_a_distributor_sign_nothing_about_one():
    agreement = agreement_in(
        stackelberg.example("airlines"),
        period="a day",
        lump_sums={},
        worked_loan=WorkedLoan(*[stackelberg.example("airlines").retailers[0].name] * 2, 0.0),
    )
    assert "distributor" not in " ".join(comment_lines(agreement))
