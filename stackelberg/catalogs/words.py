"""Every sentence and table of a catalogue's result, and of its preview."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from stackelberg import wording as say
from stackelberg.catalogs.parts import REFUSED
from stackelberg.catalogs.rows import PartRow, Skip, TooFast, Unsolvable
from stackelberg.deals.words import payments_grid
from stackelberg.display import Block, TextTable
from stackelberg.exports.words import reason_key, reason_text, span

if TYPE_CHECKING:
    from stackelberg.catalogs.result import Catalog, Portfolio, Preview, TopPart

_TOO_FAST = "too fast-moving"
_LAYOUTS = {"rate": "a table of rates", "history": "a history", "log": "a log"}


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


def blocks(result: "Catalog | Preview") -> Iterator[Block]:
    from stackelberg.catalogs.result import Preview  # Its rows are worded here.

    return _preview(result) if isinstance(result, Preview) else _catalog(result)


def _catalog(result: "Catalog") -> Iterator[Block]:
    every, paying = result.all_parts, result.paying_parts
    if not result.solved:
        several = f"None of the {result.parts:,} parts could be solved."
        yield several if result.parts > 1 else "The one part could not be solved."
    else:
        size = say.percent(abs(every.saving_per_year) / (result.cost_no_sharing_per_year or 1))
        yield (
            f"Sharing {say.plural(result.solved, 'part')} "
            f"{'saves' if every.saving_per_year >= 0 else 'costs'} the chain "
            f"{say.amount(abs(every.saving_per_year))} a year ({size}) and on balance hurts "
            f"{say.parties(every.hurt)}, by {say.MODEL_NAMES[result.model]}."
        )
        yield _gains_table(result)
        yield from _settlement("Sharing all parts", every)
        if paying.parts and paying.gain_per_year != every.gain_per_year:
            yield from _settlement(f"Sharing {_only(paying)}", paying)
        yield _top_table(result)
    yield " ".join(_remarks(result))


def _only(paying: "Portfolio") -> str:
    return "only the one that pays" if paying.parts == 1 else f"only the {paying.parts:,} that pay"


def _gains_table(result: "Catalog") -> TextTable:
    columns = {"sharing all parts": result.all_parts}
    if 0 < result.paying_parts.parts < result.solved:
        columns[_only(result.paying_parts)] = result.paying_parts
    rows = [
        [
            say.counted(name, count),
            *(say.amount(each.gain_per_year[name], signed=True) for each in columns.values()),
        ]
        for name, count in result._counts.items()
    ]
    savings = (say.amount(each.saving_per_year, signed=True) for each in columns.values())
    return TextTable(
        ["net gain per year", *columns],
        [*rows, ["whole chain", *savings]],
        "l" + "r" * len(columns),
        "Gains are per member, before payments.",
    )


def _top_table(result: "Catalog") -> TextTable:
    checked, rows = any(top.simulated for top in result.top_parts), []
    for top in result.top_parts:
        row = [
            top.part + " (lumpy)" * top.lumpy,
            say.amount(top.saving_per_year, signed=True),
            say.losers(top.hurt),
        ]
        if check := top.simulated:
            row += [
                say.with_error(check.saving_per_year, check.saving_error, signed=True),
                say.losers(check.hurt, check.undecided),
            ]
        rows.append(row)
    headers = ["part", "saving per year", "hurt", *["simulated saving", "simulated hurt"] * checked]
    caption = ". ? marks an undecided party." if checked else ", not checked by simulation."
    return TextTable(headers, rows, "lrlrl"[: len(headers)], "The parts that matter most" + caption)


def _settlement(subject: str, portfolio: "Portfolio") -> Iterator[Block]:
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


def _skips(count: int, parts: int, reasons: dict[str, int]) -> str:
    each = ", ".join(f"{key.strip()} ({own:,})" for key, own in reasons.items())
    return f"{count:,} of {say.plural(parts, 'part')}: {each}."


def _remarks(result: "Catalog") -> Iterator[str]:
    if result.skipped:
        yield "Skipped " + _skips(result.parts - result.solved, result.parts, result.skipped)
    if result.solved and not result.paying_parts.parts:
        yield "Sharing pays on no part."
    if result.lumpy_parts:
        total = result.all_parts.saving_per_year
        share = f" ({say.percent(result.lumpy_saving_per_year / total)})" if total > 0 else ""
        yield (
            f"Of the saving, {say.amount(result.lumpy_saving_per_year)} a year{share} rests on "
            f"{say.plural(result.lumpy_parts, 'part')} whose history is much lumpier than the "
            "model's Poisson demand."
        )
    elif result.solved:
        yield "No solved part has a history much lumpier than Poisson."
    if result.shortcuts:
        yield (
            f"The search took an unproven shortcut on {say.plural(result.shortcuts, 'part')}, "
            f"marked in {'its row' if result.shortcuts == 1 else 'their rows'}; --exhaustive "
            "avoids it where a game can be enumerated."
        )


def _preview(result: "Preview") -> Iterator[Block]:
    yield (
        f"Read {say.plural(result.parts, 'part')} from {_LAYOUTS[result.layout]}, of which "
        f"{result.usable:,} can be solved. Nothing was solved."
    )
    taken = [
        [each.key, span(each.headers), each.unit or "", each.file or ""] for each in result.columns
    ]
    width = 4 if any(each.file for each in result.columns) else 3
    yield TextTable(
        ["key", "column", "unit", "file"][:width], [t[:width] for t in taken], "l" * width
    )
    yield from result.notes
    rows = [
        [
            part.part,
            *(
                "" if value is None else say.amount(value)
                for value in (part.price, part.holding, part.lead_time, part.demand_per_year)
            ),
            part.reason,
        ]
        for part in result.first_parts
    ]
    unit = result.time_unit
    headers = [
        "part",
        "price",
        f"holding {say.per(unit)}",
        f"lead time ({unit})",
        "demand per year",
    ]
    yield TextTable([*headers, "skipped for"], rows, "lrrrrl", "The first parts.")
    value = result.value_per_year
    totals = (
        f"Demand is {say.amount(result.demand_per_year)} units a year in all, and "
        f"{say.amount(result.usable_demand_per_year)} on the parts that can be solved"
        + ("." if value is None else f", where it is worth {say.amount(value)}.")
    )
    if result.skipped:
        totals += " A run would skip "
        totals += _skips(result.parts - result.usable, result.parts, result.skipped)
    yield totals
