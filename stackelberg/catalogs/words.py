"""Every sentence and table of a catalogue's result."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from stackelberg.catalogs import backtest_words
from stackelberg.catalogs.parts import REFUSED
from stackelberg.catalogs.rows import PartRow, Skip, TooFast, Unsolvable
from stackelberg.deals.words import payments_grid
from stackelberg.ingest import reason_key, reason_text
from stackelberg.models import SIMULATION
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable

if TYPE_CHECKING:
    from stackelberg.catalogs.result import Catalog, Portfolio, TopPart

_TOO_FAST = "too fast-moving"
_MATERIAL = 0.1  # of the cost


def skipped(rows: Iterable[PartRow]) -> dict[str, int]:
    """How many parts were skipped for each kind of reason, the commonest first."""
    counts = Counter(key for row in rows for key in {_key(skip) for skip in row.skips})
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def reason(skips: Iterable[Skip]) -> str:
    return "; ".join(map(_text, skips))


def _key(skip: Skip) -> str:
    if isinstance(skip, TooFast):
        return _TOO_FAST
    return REFUSED if isinstance(skip, Unsolvable) else reason_key(skip)


def _text(skip: Skip) -> str:
    if isinstance(skip, TooFast):
        return (
            f"{_TOO_FAST}: pipeline {skip.pipeline:.4g} is above the limit of {skip.limit:g} "
            "(--max-pipeline)"
        )
    return skip.refusal if isinstance(skip, Unsolvable) else reason_text(skip)


def solving(count: int, model: str) -> str:
    return f"Solving {say.plural(count, 'part')} ({model})"


def refining(count: int, number: int, rounds: int) -> str:
    return f"Longer runs for {say.plural(count, 'part')} in doubt (round {number} of {rounds})"


def resuming(solved: int, wanted: int) -> str:
    parts = "distinct part" if wanted == 1 else "distinct parts"
    return (
        f"Resuming: {solved} of {wanted} {parts} {'was' if solved == 1 else 'were'} solved already."
    )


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


def check_warnings(checked: Sequence["TopPart"]) -> Iterator[str]:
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


def blocks(result: "Catalog") -> Iterator[Block]:
    yield headline(result)
    if result.solved:
        yield gains_table(result)
        yield from settlements(result)
        if result.by_share:
            yield offer_sentence(result)
            yield shares_table(result)
        if result.backtest:
            yield from backtest_words.blocks(result.backtest)
        yield _top_table(result)
    if said := " ".join(remarks(result)):
        yield said


def headline(result: "Catalog") -> str:
    every = result.all_parts
    if not result.solved:
        several = f"None of the {result.parts:,} parts could be solved."
        return several if result.parts > 1 else "The one part could not be solved."
    saving, error = every.saving_per_year, every.saving_per_year_error
    size = say.percent(abs(saving) / (result.cost_no_sharing_per_year or 1))
    hurt = "clearly hurts nobody" if every.undecided and not every.hurt else None
    return (
        f"Sharing {say.plural(result.solved, 'part')} {'saves' if saving >= 0 else 'costs'} the "
        f"chain {say.with_error(abs(saving), error or None)} a year "
        f"({size}{', within the error' * (abs(saving) < (error or 0))}) and on balance "
        f"{hurt or 'hurts ' + say.parties(every.hurt)}, by {say.MODEL_NAMES[result.model]}."
        + f" It is too close to call for {say.parties(every.undecided)}."
        * bool(every.undecided)
    )


def _only(paying: "Portfolio") -> str:
    return "only the one that pays" if paying.parts == 1 else f"only the {paying.parts:,} that pay"


def _gains(portfolio: "Portfolio") -> list[str]:
    """Each party's, and then the chain's."""
    errors = portfolio.gain_per_year_error or {}
    pairs = [(gain, errors.get(name)) for name, gain in portfolio.gain_per_year.items()]
    pairs.append((portfolio.saving_per_year, portfolio.saving_per_year_error))
    return [say.with_error(gain, error or None, signed=True) for gain, error in pairs]


def gains_table(result: "Catalog") -> TextTable:
    columns = {"sharing all parts": result.all_parts}
    if 0 < result.paying_parts.parts < result.solved:
        columns[_only(result.paying_parts)] = result.paying_parts
    names = [*(say.counted(*party) for party in result._counts.items()), "whole chain"]
    noise = " ± is a 95% interval for simulation noise and near ties, not for wrong inputs."
    return TextTable(
        ["net gain per year", *columns],
        list(zip(names, *map(_gains, columns.values()), strict=True)),
        "l" + "r" * len(columns),
        "Gains are per member, before payments." + noise * (result.model == SIMULATION),
    )


def offer_sentence(result: "Catalog") -> str:
    if not (offer := result.offer):
        return "There is no R to offer: at each one tried, sharing costs the chain more than today."
    (best,) = (each for each in result.by_share if each.retailer_share == offer.retailer_share)
    saving = say.with_error(best.saving_per_year, best.saving_per_year_error or None)
    terms = "and leaves nobody worse off"
    if best.hurt:
        terms = f"but {say.parties(best.hurt)} must be paid, as someone may lose at every R tried"
    elif offer.needs_payments:
        terms = f"but it is too close to call for {say.parties(best.undecided)}"
    rivals = say.listed((f"{share:g}" for share in offer.as_good), "or")
    return (
        f"Offer R = {offer.retailer_share:g}: it saves the chain {saving} a year against today, "
        f"{terms}." + f" Within the errors, R = {rivals} saves as much." * bool(rivals)
    )


def shares_table(result: "Catalog") -> TextTable:
    names, today = [*result._counts, "whole chain"], result.all_parts.retailer_share
    rows: list[Sequence[str]] = []
    for each in result.by_share:
        costs = [each.cost_per_year[name] for name in result._counts]
        costs.append(result.cost_no_sharing_per_year - each.saving_per_year)
        verdicts = dict.fromkeys(each.hurt, "hurt") | dict.fromkeys(each.undecided, "undecided")
        for n, (name, cost, gain) in enumerate(zip(names, costs, _gains(each), strict=True)):
            share = "" if n else f"{each.retailer_share:g}"
            rows.append([share, name, say.amount(cost), gain, verdicts.get(name, "")])
    return TextTable(
        ["R", "party", "cost per year", "gain against today", ""],
        rows,
        "llrrl",
        f"Per member, with every part shared. Today is no sharing at R = {today:g}.",
    )


def concentration(result: "Catalog", few: int, share: float) -> str:
    """`few` parts make up `share` of the saving on the parts that pay."""
    losing = sum(row.saving < 0 for row in result._rows)
    lost = result.paying_parts.saving_per_year - result.all_parts.saving_per_year
    gains = "Sharing pays on no part."
    if few:
        gains = (
            f"{few:,} of the {say.plural(result.solved, 'part')} "
            f"({say.percent(few / result.solved)}) {'gives' if few == 1 else 'give'} at least "
            f"{share:.0%} of what the parts that pay save."
        )
    losses = f" On {say.plural(losing, 'part')} the chain loses, {say.amount(lost)} a year in all."
    return gains + losses * bool(losing)


def _top_table(result: "Catalog") -> TextTable:
    checked, rows = any(top.simulated for top in result.top_parts), []
    columns = ["saving per year", "hurt", *["simulated saving", "simulated hurt"] * checked]
    for top in result.top_parts:
        cells = [say.amount(top.saving_per_year, signed=True), say.losers(top.hurt)]
        if check := top.simulated:
            cells += [
                say.with_error(check.saving_per_year, check.saving_error or None, signed=True),
                say.losers(check.hurt, check.undecided),
            ]
        if result.model == SIMULATION:
            columns, cells = columns[:2], cells[2:]
        rows.append([top.part + " (lumpy)" * top.lumpy, *cells])
    caption = ". ? marks an undecided party." if checked else ", not checked by simulation."
    align = "l" + "rl" * (len(columns) // 2)
    return TextTable(["part", *columns], rows, align, "The parts that matter most" + caption)


def settlements(result: "Catalog") -> Iterator[Block]:
    every, paying = result.all_parts, result.paying_parts
    yield from _settlement("Sharing all parts", every)
    if paying.parts and paying.gain_per_year != every.gain_per_year:
        yield from _settlement(f"Sharing {_only(paying)}", paying)


def _settlement(subject: str, portfolio: "Portfolio") -> Iterator[Block]:
    if portfolio.undecided or abs(portfolio.saving_per_year) < (
        portfolio.saving_per_year_error or 0
    ):
        subject += ", on the best estimates,"
    if portfolio.saving_per_year < 0:
        yield (
            f"{subject} falls short by {say.amount(-portfolio.saving_per_year)} a year, so no "
            "payment can make it acceptable."
        )
    elif not portfolio.payments:
        yield f"{subject} needs no payment."
    else:
        yield f"{subject} leaves nobody worse off with these payments:"
        yield payments_grid(portfolio.payments, "per year")


def skips_sentence(count: int, parts: int, reasons: dict[str, int]) -> str:
    each = ", ".join(f"{key.strip()} ({own:,})" for key, own in reasons.items())
    return f"{count:,} of {say.plural(parts, 'part')}: {each}."


def remarks(result: "Catalog") -> Iterator[str]:
    if result.skipped:
        yield "Skipped " + skips_sentence(
            result.parts - result.solved, result.parts, result.skipped
        )
    if result.solved and not result.paying_parts.parts:
        yield "Sharing pays on no part."
    if result.lumpy_parts:
        total = result.all_parts.saving_per_year
        part = result.lumpy_saving_per_year
        share = f" ({say.percent(part / total)})" if min(part, total) > 0 else ""
        yield (
            f"Of the saving, {say.amount(part)} a year{share} rests on "
            f"{say.plural(result.lumpy_parts, 'part')} whose history is much lumpier than "
            + (
                "Poisson demand, which the simulated order sizes follow."
                if any(row.order_size > 1 for row in result._rows)
                else "the model's Poisson demand."
            )
        )
    elif result.solved and result.model != SIMULATION:
        yield "No solved part has a history much lumpier than Poisson."
    if result.undecided_parts:
        yield (
            f"On {say.plural(result.undecided_parts, 'part')} some party's verdict is undecided; "
            "the totals' errors include that doubt, and more --demands reduce it."
        )
    if result.shortcuts:
        yield (
            f"The search took an unproven shortcut on {say.plural(result.shortcuts, 'part')}, "
            f"marked in {'its row' if result.shortcuts == 1 else 'their rows'}; --exhaustive "
            "avoids it where a game can be enumerated."
        )
