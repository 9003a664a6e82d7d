"""What a catalogue prints: its warnings and its answer. `details` has the rest."""

from collections.abc import Iterator, Sequence

from stackelberg.catalogs import backtest_words, tariff_words
from stackelberg.catalogs.details import WIDER_MARGIN, details, estimate, gains_of
from stackelberg.catalogs.result import Catalog, TopPart
from stackelberg.decisions.options import SHARING
from stackelberg.decisions.words import Decision, decision
from stackelberg.models import SIMULATION
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.parts.skips import skips_sentence

ONE_COST = "All parts have this one cost, and meet the target together."
BUNCHES = (
    "Orders come in bunches: several sites want a part in the same weeks, which is when lending "
    "helps least. These figures assume steady demand, so real costs can be twice as high. Test "
    "them with --backtest, or use the plan command, which follows the bunches."
)
_MATERIAL = 0.1  # of the cost
_MOST_ROWS = 8  # of parties, so that the answer fits one screen


def search_warnings(model: str, unstable: int, unsettled: int, weak: int) -> Iterator[str]:
    name = say.MODEL_NAMES[model]
    if unstable:
        yield (
            f"For {say.plural(unstable, 'part')} no equilibrium was found, and the profile of "
            "least regret is used."
        )
    if unsettled:
        yield (
            f"For {say.plural(unsettled, 'part')} the rounds of {name} did not settle for some "
            "policies."
        )
    if weak:
        yield (
            f"For {say.plural(weak, 'part')} {name} is weak (column weak); confirm those that "
            "matter with --model simulation."
        )


def check_warnings(checked: Sequence[TopPart]) -> Iterator[str]:
    if wrong := [top.part for top in checked if top.simulated and top.simulated.disagrees]:
        yield (
            f"Simulation names other losers for {len(wrong)} of the "
            f"{say.plural(len(checked), 'part')} checked: {say.listed(wrong)}."
        )
    if big := [top.part for top in checked if top.simulated and not top.simulated.solved_again]:
        yield (
            f"For {say.listed(big)}, the check simulated the equilibria and their neighbours only."
        )


def lumpy_warning(count: int, share: float, loses_sales: bool) -> Iterator[str]:
    """`share` is that of the cost which rests on lumpy parts taken for single units."""
    if share < _MATERIAL:
        return
    why, advice = "the formula takes", "Leave out --no-check and --model to simulate their orders."
    if loses_sales:
        why, advice = "with impatient customers the model takes", "Confirm without impatient."
    yield (
        f"These totals are unreliable: {say.percent(share)} of the cost is on "
        f"{say.plural(count, 'part')} ordered several at a time, and {why} each unit for a "
        f"customer of its own. Their real costs can be several times higher. {advice}"
    )


def unstable_warning(share: float, count: int) -> str:
    return (
        f"At R = {share:g} no equilibrium was found for {say.plural(count, 'part')}, and the "
        "profile of least regret is used."
    )


def unpooled_warning(loses_sales: bool) -> str:
    why = "impatient customers" if loses_sales else "a formula"
    return (
        f'catalog.forecast = "pooled" cannot go with {why}, since it needs orders of several '
        "units, so each part keeps its own rate."
    )


def blocks(result: Catalog) -> Iterator[Block]:
    if not result.solved:
        yield nothing_solved(result)
    else:
        yield from decision_of(result).blocks()
        if result.tariffs is None and result.optimum_saving_per_year is not None:
            more = " --contract looks for terms that come near that."
            yield one_owner(result) + more * (result.optimum_saving_per_year > 0)
        yield from tariff_words.blocks(result)
        if result.backtest:
            yield backtest_words.summary(result.backtest)
        if result._details:
            yield f"{without_terms(result)} {verdict(result)} {_payments(result)}".strip()
            yield parties_table(result)
            yield from [year_sentence(result)] if result.year_range else ()
            yield from [offer_sentence(result)] if result.by_share else ()
            yield from details(result)
    more = "--details has each party's gain and the parts that matter most."
    if last := f"{skips(result)} {more * bool(result.solved and not result._details)}".strip():
        yield last


def decision_of(result: Catalog) -> Decision:
    """The recommendation and the options, as the terminal and the page open with them."""
    cost = say.rounded(result.cost_no_sharing_per_year, result.cost_no_sharing_per_year_error)
    today = (
        f"Today, {say.plural(result.solved, 'part')} {'costs' if result.solved == 1 else 'cost'} "
        f"{cost} a year, by {say.MODEL_NAMES[result.model]}. That is with the stocks that the "
        "firms would choose in the model if they did not share, and not with your real ones. "
        "To start from those, use the plan command."
    )
    return decision(
        result.options, "a year", result._counts, time_unit=result.time_unit, today_is=today
    )


def nothing_solved(result: Catalog) -> str:
    several = f"None of the {result.parts:,} parts could be solved."
    return several if result.parts > 1 else "The one part could not be solved."


def one_owner(result: Catalog) -> str:
    """What one owner of the whole chain would save, which no option can beat."""
    if (best := result.optimum_saving_per_year) is None:
        return ""
    amount = say.rounded(abs(best), result.optimum_saving_per_year_error)
    share = say.share(abs(best) / (result.cost_no_sharing_per_year or 1))
    if best < 0:
        return f"Even under one owner of the whole chain, sharing would add {amount} a year."
    return f"One owner of the whole chain would save {amount} a year ({share})."


def without_terms(result: Catalog) -> str:
    """Introduce the figures on sharing with no terms, so that nobody takes them for a proposal."""
    aside = ", which is not the recommended option" * (result.recommended_option != SHARING)
    return (
        f"These figures are for sharing with no terms{aside}. They assume that the firms of a "
        "group act alike, and do not live off each other's stock."
    )


def verdict(result: Catalog) -> str:
    every, counts = result.all_parts, result._counts
    hurt = f"hurts {say.firms(every.hurt, counts)}"
    hurt = "clearly hurts nobody" if every.undecided and not every.hurt else hurt
    unsure = f" It is too close to call for {say.firms(every.undecided, counts)}."
    return f"On balance, sharing {hurt}." + unsure * bool(every.undecided)


def _payments(result: Catalog) -> str:
    every = result.all_parts
    if not every.hurt or abs(every.saving_per_year) < (every.saving_per_year_error or 0):
        return ""
    if every.saving_per_year < 0:
        return "Lump sums alone cannot make up for that, since the chain as a whole loses."
    return "The others gain enough to pay for that."


def parties_table(result: Catalog) -> TextTable:
    """With many parties, those that sharing affects most, the hurt ones first."""
    every, counts = result.all_parts, result._counts
    verdicts = dict.fromkeys(every.hurt, "hurt") | dict.fromkeys(every.undecided, "undecided")
    shown = most_affected(result, _MOST_ROWS)
    gains = dict(zip(counts, gains_of(every), strict=False))
    rows = [
        [
            say.counted(name, counts[name]),
            say.rounded(every.cost_per_year[name] + every.gain_per_year[name]),
            gains[name],
            verdicts.get(name, "helped" if every.gain_per_year[name] else "unchanged"),
        ]
        for name in shown
    ]
    caption = "Per member and year."
    if len(shown) < len(counts):
        caption += f" These are the {len(shown)} most affected of {len(counts)} parties."
    if result.model == SIMULATION:
        caption += f" {say.NOISE} {WIDER_MARGIN}"
    return TextTable(["party", "cost today", "gain from sharing", "verdict"], rows, "lrrl", caption)


def most_affected(result: Catalog, count: int) -> list[str]:
    """In the order of the scenario."""
    every = result.all_parts
    ranked = sorted(
        result._counts, key=lambda n: (n not in every.hurt, -abs(every.gain_per_year[n]))
    )
    return [name for name in result._counts if name in ranked[:count]]


def year_sentence(result: Catalog) -> str:
    assert result.year_range
    alone, shared = (
        " to ".join(say.rounded(end) for end in result.year_range[side])
        for side in ("no_sharing", "sharing")
    )
    return (
        f"One year is not the mean: in 8 years of 10 the chain pays {alone} without sharing, and "
        f"{shared} with it."
    )


def offer_sentence(result: Catalog) -> str:
    if not (offer := result.offer):
        return "At each R that was tried, sharing with no terms costs the chain more than today."
    (best,) = (each for each in result.by_share if each.retailer_share == offer.retailer_share)
    saving = estimate(best.saving_per_year, best.saving_per_year_error)
    if offer.retailer_share == result.all_parts.retailer_share:
        return "A change of R is not proposed, since none that was tried does better than today's."
    terms = "and leaves nobody worse off"
    if best.hurt:
        terms = f"but it leaves {say.parties(best.hurt)} worse off"
    elif offer.needs_payments:
        terms = f"but it is too close to call for {say.parties(best.undecided)}"
    rivals = say.listed((f"{share:g}" for share in offer.as_good), "or")
    return (
        f"With no contract, the best R tried is {offer.retailer_share:g}. If each group acts as "
        f"one, it saves the chain {saving} a year against today, {terms}."
        + f" Within the errors, R = {rivals} saves as much."
        * bool(rivals)
    )


def skips(result: Catalog) -> str:
    count = result.parts - result.solved
    return f"Skipped {skips_sentence(count, result.parts, result.skipped)}" if count else ""
