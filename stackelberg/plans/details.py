"""The tables of a plan that `--details` and the page add to its answer."""

from collections.abc import Iterator, Sequence

from stackelberg.contracts import agreement_words
from stackelberg.contracts.agreement import Agreement
from stackelberg.contracts.tariff_result import TariffContract
from stackelberg.contracts.tariff_words import agreement_of, how_it_was_chosen
from stackelberg.decisions.options import LEND, PLAN, RESTOCK, TODAY
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.parts.backtest_result import Backtest
from stackelberg.plans.result import Measures, StockPlan

OPTION_NAMES = {
    TODAY: "today",
    LEND: "lend, with today's stock",
    RESTOCK: "restock, without lending",
    PLAN: "restock and lend",
}
_MOST_DEAD_PARTS = 10


def blocks(result: StockPlan) -> Iterator[Block]:
    yield dealers_table(result)
    if result.options:
        yield losers_table(result)
    if result.breakdown[PLAN].classes:
        yield classes_table(result)
    if result.dead_stock:
        yield dead_stock_table(result)
    if result.backtest and result.backtest.parts:
        yield backtest_table(result.backtest)
    if result.contract:
        yield from agreement_words.numbered(agreement(result, result.contract))
        yield contract_table(result, result.contract)
        yield how_it_was_chosen(result.contract, len(result.tariffs or ()))


def agreement(result: StockPlan, contract: TariffContract) -> Agreement:
    return agreement_of(contract, result._scenario, result._rows)


def contract_table(result: StockPlan, contract: TariffContract) -> TextTable:
    """The agreement's table of parties, with what each gains if all keep the listed levels."""
    table, option = agreement_words.parties_table(agreement(result, contract)), result.options[-1]
    errors = option.gain_error or {}
    gains = [say.rounded(gain, errors.get(name), signed=True) for name, gain in option.gain.items()]
    rows = [[*row, gain] for row, gain in zip(table.rows, gains, strict=True)]
    caption = (
        f"This is the table of parties. {table.caption} The gain is against today, if all keep "
        "the listed levels."
    )
    return TextTable([*table.headers, "gain"], rows, f"{table.align}r", caption)


def chain_table(result: StockPlan) -> TextTable:
    rows = [[OPTION_NAMES[name], *_cells(own.chain)] for name, own in result.breakdown.items()]
    return TextTable(["option", *_headers(result)], rows, "lrrrr")


def classes_table(result: StockPlan) -> TextTable:
    rows = [
        ["" if place else name or "no class", OPTION_NAMES[option], *_cells(own.classes[name])]
        for name in result.breakdown[PLAN].classes
        for place, (option, own) in enumerate(result.breakdown.items())
    ]
    return TextTable(["class", "option", *_headers(result)], rows, "llrrrr")


def dealers_table(result: StockPlan) -> TextTable:
    """Each party today and under the recommended option, or under the plan if that is today."""
    if not (result.options and (change := result._listed_transition)):
        rows = [[name, *_cells(own)] for name, own in result.breakdown[PLAN].parties.items()]
        return TextTable(["party", *_headers(result)], rows, "lrrrr")
    changes = {each.name: each for each in result.options[1:]}
    option = changes.get(result.recommended_option or PLAN, changes[PLAN])
    today, after = (result.breakdown[name].parties for name in (TODAY, option.name))
    errors = option.gain_error or {}
    columns = {
        "party": list(today),
        "cost today": [say.rounded(own.cost) for own in today.values()],
        "gain a year": [say.rounded(option.gain[n], errors.get(n), signed=True) for n in today],
        "fill rate": [_change_in_fill_rate(today[name], after[name]) for name in today],
    }
    caption = [f'This is under the option "{OPTION_NAMES[option.name]}".']
    payments = {
        "lump sum a year": (
            result.lump_sums if option.name == PLAN else None,
            "The gain is after all terms and the lump sum.",
        ),
        "one-off cash": (
            change.cash,
            "One-off cash is for the stock that a party sends, less what it receives or buys.",
        ),
        "surplus, first year": (
            {name: -cost for name, cost in change.surplus_cost.items()},
            "The cost of holding its surplus comes off the first year's gain.",
        ),
    }
    for header, (amounts, meaning) in payments.items():
        if option.name == result._listed_option and amounts and any(amounts.values()):
            columns[header] = [f"{amounts[n]:+,.0f}" if round(amounts[n]) else "0" for n in today]
            caption.append(meaning)
    caption += ["A party pays a negative amount."] * (len(caption) > 1)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return TextTable(list(columns), rows, "l" + "r" * (len(columns) - 1), " ".join(caption))


def _change_in_fill_rate(today: Measures, after: Measures) -> str:
    if today.fill_rate is None or after.fill_rate is None:
        return ""
    return f"{say.share(today.fill_rate)} → {say.share(after.fill_rate)}"


def losers_table(result: StockPlan) -> TextTable:
    rows = [
        [OPTION_NAMES[name], say.listed([*own.hurt, *(f"{n}?" for n in own.undecided)]) or "nobody"]
        for name, own in result.breakdown.items()
        if name != TODAY
    ]
    caption = "This is before any terms or lump sums."
    if any(own.undecided for own in result.breakdown.values()):
        caption += " A question mark means too close to call."
    return TextTable(["option", "who pays more than today"], rows, "ll", caption)


def dead_stock_table(result: StockPlan) -> TextTable:
    shown = result.dead_stock[:_MOST_DEAD_PARTS]
    rows = [
        [
            each.part,
            each.description or "",
            f"{each.units:,}",
            say.amount(each.value) if each.value else "",
        ]
        for each in shown
    ]
    caption = "Dead stock is the surplus of parts that had no demand."
    if len(shown) < len(result.dead_stock):
        caption += f" These are the {len(shown)} most valuable of {len(result.dead_stock):,}."
    return TextTable(["part", "name", "units", "value"], rows, "llrr", caption)


def backtest_table(test: Backtest) -> TextTable:
    noise = test.noise or {}
    rows = [
        [
            OPTION_NAMES[name],
            say.rounded(cost),
            say.rounded(noise.get(name, 0), digits=2),
            say.rounded(test.replayed[name]),
            say.percent(test.fill_rate[name]) if test.fill_rate else "",
        ]
        for name, cost in test.predicted.items()
    ]
    caption = "Costs are per year. Chance alone could move a replay by the ±, 19 times in 20."
    return TextTable(
        ["option", "predicted", "±", "replayed", "its fill rate"], rows, "lrrrr", caption
    )


def _headers(result: StockPlan) -> Sequence[str]:
    return ["cost a year", "fill rate", f"mean wait ({result.time_unit})", "stock value"]


def _cells(own: Measures) -> list[str]:
    return [
        say.rounded(own.cost),
        "" if own.fill_rate is None else say.percent(own.fill_rate),
        "" if own.wait is None else say.rounded(own.wait, digits=2),
        "" if own.stock_value is None else say.rounded(own.stock_value),
    ]
