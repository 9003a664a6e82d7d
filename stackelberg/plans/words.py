"""What a plan prints: its recommendation, its terms and the way there. `details` has the rest."""

from collections.abc import Iterator, Mapping

from stackelberg.contracts.tariff_words import terms
from stackelberg.decisions.options import LEND, NEARLY_BEST, PLAN, RESTOCK, TODAY, verdict_on_gain
from stackelberg.decisions.words import Decision, decision
from stackelberg.estimation.verdict import HELPED
from stackelberg.output import wording as say
from stackelberg.output.display import Block
from stackelberg.parts.backtest_result import Backtest
from stackelberg.parts.skips import skips_sentence
from stackelberg.plans import details
from stackelberg.plans.network import Network
from stackelberg.plans.result import StockPlan
from stackelberg.plans.transition import dead_stock_of
from stackelberg.scenario import DISTRIBUTOR

POISSON = (
    "Orders are taken to come at random, one by one. Real ones often come in bunches, which cost "
    "more; following them needs a log of at least two years and 30 parts."
)
BORROWED = "Simulated orders take their dates from past years of similar parts in your log."
RESTOCK_LIST = (
    'With --out, load the sheet or the file whose name ends in "restock", since the first list '
    "is for dealers who lend."
)
HINDSIGHT = "Today's levels may have been set with knowledge of those periods, which flatters them."
_MUCH_OF_THE_SAVING = 0.25


def blocks(result: StockPlan) -> Iterator[Block]:
    if not result.planned:
        yield f"None of the {say.plural(result.parts, 'part')} could be planned."
    elif not result.options:
        yield levels_alone(result)
        yield details.chain_table(result)
    else:
        yield from decision_of(result).blocks()
        if doubt := freight_sentence(result):
            yield doubt
        yield " ".join(terms_of(result))
        yield " ".join([*way_there(result), *[RESTOCK_LIST] * (result._listed_option == RESTOCK)])
    if result.implied_waiting_cost is not None:
        yield target_sentence(result)
    if result.backtest:
        yield backtest_sentence(result.backtest, result._listed_option)
    if result._details and result.planned:
        yield from details.blocks(result)
    more = "--details has each dealer's figures, and --out writes the stock list."
    if last := f"{skips(result)} {more * bool(result.planned and not result._details)}".strip():
        yield last


def decision_of(result: StockPlan) -> Decision:
    """The recommendation and the options, as the terminal and the page open with them."""
    today, labels = result.options[0], {}
    today_is = (
        f"Today is your real stock levels without lending: {say.plural(result.planned, 'part')} at "
        f"{dealers(result)}, which cost "
        f"{say.rounded(today.cost, today.cost_error)} a year in holding, waiting and emergency "
        "freight, by simulation."
    )
    if not (can_lend := len(result.dealers) > 1):
        today_is += " A lone dealer has nobody to lend to."
    if result.lump_sums:
        means = "a contract" if result.contract else "lump sums"
        labels[PLAN] = f"restock{' and lend' * can_lend}, with {means}"
    made = decision(
        result.options, "a year", time_unit=result.time_unit, today_is=today_is, labels=labels
    )
    if result.recommended_option != PLAN:
        return made
    if result.contract:
        step = "sign the contract to lend" if can_lend else "sign the contract"
    else:
        step = "lend" if can_lend else "pay the lump sums"
    return made._replace(advice=f"Move to the new stock levels, and {step}.")


def dealers(result: StockPlan) -> str:
    """Count the dealers in words, and name the distributor's own counter apart from them."""
    has_own_customers = bool(result._changes[PLAN].network.own_customers)
    counted = say.plural(len(result.dealers) - has_own_customers, "dealer")
    return f"{counted} and the distributor's own counter" if has_own_customers else counted


def levels_alone(result: StockPlan) -> str:
    plan, alone = (result.breakdown[name].chain for name in (PLAN, RESTOCK))
    return (
        f"With lending, the new levels for {say.plural(result.planned, 'part')} at "
        f"{dealers(result)} cost {say.rounded(plan.cost)} a year, "
        f"against {say.rounded(alone.cost)} without it. No stock file was given, so there is no "
        "today to compare with, and no contract."
    )


def freight_sentence(result: StockPlan) -> str:
    """Say so if much of the saving rests on how often the firm is taken to expedite today."""
    chosen = next(each for each in result.options if each.name == result.recommended_option)
    before, after = (result.breakdown[name].emergency_freight for name in (TODAY, chosen.name))
    if before - after <= _MUCH_OF_THE_SAVING * chosen.saving:
        return ""
    return (
        f"Emergency freight falls by {say.rounded(before - after, chosen.saving_error)} a year, "
        "which is much of the saving. We assume that today every shortage gets an emergency "
        "shipment. If you expedite less often than that, you will save less."
    )


def terms_of(result: StockPlan) -> Iterator[str]:
    """Who pays whom under the plan, and why."""
    before = result.breakdown[PLAN]
    if contract := result.contract:
        aside = "" if result.recommended_option == PLAN else ", which is not recommended,"
        yield f"Under the contract{aside} {terms(contract)}."
        yield without_terms(result)
    if contract and result._scenario.contract:
        yield "The terms and any lump sums are those that you wrote."
    elif result.lump_sums and (result.recommended_option == PLAN or not contract):
        yield (
            "Yearly lump sums give each party a part of the saving, in proportion to its cost "
            "today."
        )
    if before.hurt and not result.contract:
        yield f"Without them, {say.firms(before.hurt, result._counts)} would be worse off."
    if result.tariffs is None:
        yield "No contract was sought, so nothing yet makes dealers keep the new levels."
    elif not result.contract:
        yield "No contract is offered, since the new levels save nothing."


def without_terms(result: StockPlan) -> str:
    left, error = result.saving_without_terms or 0.0, result.saving_without_terms_error
    # Naming the distributor's levels tells this saving from that of lending with today's stock.
    opening = (
        "If the distributor took its new levels without those terms, each dealer would stock for "
        "itself"
    )
    if verdict_on_gain(left, error, result.options[0].cost) != HELPED:
        return f"{opening}, and no clear saving would be left."
    if result.contract and left >= (1 - NEARLY_BEST) * result.contract.saving_per_year:
        return "Dealers who stock for themselves would save about as much without those terms."
    return f"{opening}, and the saving would be {say.rounded(left, error)} a year."


def way_there(result: StockPlan) -> Iterator[str]:
    """What to move and to buy, and how soon the saving comes."""
    change, option = result._listed_transition, result._listed_option
    assert change
    if result.recommended_option in (LEND, TODAY):
        yield "The stock list shows the new levels with lending, which are not recommended."
    steps = []
    if change.moves:
        worth = f" worth {say.rounded(change.move_value)}" if change.move_value else ""
        steps.append(f"send each other stock{worth} in {say.plural(change.moves, 'shipment')}")
    if change.buy_value:
        steps.append(f"buy stock for {say.rounded(change.buy_value)}, less what is on order")
    if steps:
        yield f"To reach the new levels, sites {', and '.join(steps)}."
    paid = [-cash for name, cash in (change.cash or {}).items() if name != DISTRIBUTOR and cash < 0]
    if paid:
        yield f"Dealers make one-off payments of {say.rounded(sum(paid))} for stock that they get."
    if any(change.surplus_cost.values()):
        worth = f" of {say.rounded(change.surplus_value)}" if change.surplus_value else ""
        error = next(each for each in result.options if each.name == option).saving_error
        years = say.listed(say.rounded(each, error) for each in change.saving_by_year)
        yield (
            f"A surplus{worth} is left, which is used up before more is bought. Until then the "
            f"saving is lower: {years} in the first three years."
        )
    if dead := dead_stock_of(result._changes[option]):
        value = sum(each.value or 0 for each in dead)
        yield (
            f"{say.rounded(value) if value else 'Some'} of the surplus is dead stock, of "
            f"{say.plural(len(dead), 'part')} that nobody ordered."
        )


def target_sentence(result: StockPlan) -> str:
    return (
        "To meet the target, we priced a customer's wait at "
        f"{say.amount(result.implied_waiting_cost or 0)} {say.per(result.time_unit)} in every "
        "option. The target is one average over all parts and dealers, so a dear part or a small "
        "dealer can fall far short of it."
    )


def backtest_sentence(test: Backtest, option: str) -> str:
    if not test.parts:
        return "Backtest: no part could be replayed."
    window = "the history that it was made from"
    if test.periods:
        window = f"the last {say.plural(test.periods, test.unit)}, which it had not seen"
    replayed, predicted = test.replayed[option], test.predicted[option]
    text = (
        f"Backtest: a plan for {say.plural(test.parts, 'part')} was replayed on {window}. It cost "
        f"{say.rounded(replayed)} a year, against a predicted {say.rounded(predicted)}."
    )
    if test.fill_rate:
        text += f" Its fill rate was {say.percent(test.fill_rate[option])}."
    if TODAY not in test.replayed:
        return text
    filled = f", with a fill rate of {say.percent(test.fill_rate[TODAY])}" if test.fill_rate else ""
    return f"{text} Today's levels cost {say.rounded(test.replayed[TODAY])}{filled}. {HINDSIGHT}"


def skips(result: StockPlan) -> str:
    if not (count := result.parts - result.planned):
        return ""
    return f"Today's levels stay for {skips_sentence(count, result.parts, result.skipped)}"


def matching_notes(network: Network) -> Iterator[str]:
    if site := network.own_customers:
        yield (
            f"The distributor has customers of its own. The retailer '{network.sites[site]}' "
            "stands for them, and has a share of the distributor's stock. The list shows the two "
            "as one site, and payments between them stay within the firm."
        )
    if sites := network.matching.sites_without_demand:
        yield f"No demand was found for {say.listed(sites)}, so the plan stocks nothing there."


def matching_warnings(network: Network) -> Iterator[str]:
    matching = network.matching
    yield from _respelled("site", matching.respelled_sites)
    yield from _respelled("part", matching.respelled_parts)
    if sites := [site for site in matching.sites_without_stock if site != network.sites[0]]:
        yield f"The stock file has no row for {say.listed(sites)}, so we assume no stock there."
    if network.sites[0] in matching.sites_without_stock:
        yield f"The stock file has no row for the distributor, {network.sites[0]}."
    unknown = [
        network.ids[n] for n in range(len(network.parts), len(network.ids)) if network.is_stocked(n)
    ]
    if unknown:
        yield (
            f"Only the stock file has {say.listed(unknown)}. With no price or lead time, today's "
            "levels stay; add them to the parts file to have them planned."
        )


def _respelled(kind: str, names: Mapping[str, str]) -> Iterator[str]:
    if names:
        pairs = say.listed(f"'{ours}' for '{theirs}'" for ours, theirs in names.items())
        yield (
            f"In the stock file, {say.plural(len(names), kind)} matched the demand only after "
            f"ignoring case, spaces or leading zeros. We took {pairs}."
        )
