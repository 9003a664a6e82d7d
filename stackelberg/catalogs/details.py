"""The sentences and tables of a catalogue that `--details` and the page add to its answer."""

from collections.abc import Iterator, Sequence

from stackelberg.catalogs import backtest_words
from stackelberg.catalogs.result import Catalog, Portfolio
from stackelberg.deals.words import payments_grid
from stackelberg.models import SIMULATION
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.parts.rows import PartRow
from stackelberg.parts.solutions import SHORTCUT

WIDER_MARGIN = "A verdict needs a gain or a loss that is well beyond its ±."


def details(result: Catalog) -> Iterator[Block]:
    yield gains_table(result)
    yield from settlements(result)
    if result.by_share:
        yield shares_table(result)
    if result.backtest:
        yield from backtest_words.tables(result.backtest)
    yield _top_table(result)
    yield " ".join(remarks(result))


def estimate(value: float, error: float | None, signed: bool = False) -> str:
    """A figure that is rounded to what its error supports, with that error if it has one."""
    text = say.rounded(value, error, signed)
    return f"{text} ± {say.rounded(error, digits=2)}" if error else text


def marks(row: PartRow) -> list[str]:
    """The labels that a table puts beside a row whose figures are less sure."""
    shortcut = row.solution is not None and row.solution.search == SHORTCUT
    return ["shortcut"] * shortcut + ["shared cell"] * row.in_shared_cell


def _only(paying: Portfolio) -> str:
    return f"only the {say.plural(paying.parts, 'part')} with a saving"


def gains_of(portfolio: Portfolio) -> list[str]:
    """Each party's, and then the chain's."""
    errors = portfolio.gain_per_year_error or {}
    pairs = [(gain, errors.get(name)) for name, gain in portfolio.gain_per_year.items()]
    pairs.append((portfolio.saving_per_year, portfolio.saving_per_year_error))
    return [estimate(gain, error, signed=True) for gain, error in pairs]


def gains_table(result: Catalog) -> TextTable:
    columns = {"sharing all parts": result.all_parts}
    if 0 < result.paying_parts.parts < result.solved:
        columns[_only(result.paying_parts)] = result.paying_parts
    names = [*(say.counted(*party) for party in result._counts.items()), "whole chain"]
    noise = (
        " ± is a 95% interval. It covers simulation noise and choices between stocks that cost "
        f"almost the same, but not wrong inputs. {WIDER_MARGIN}"
    )
    return TextTable(
        ["net gain per year", *columns],
        list(zip(names, *map(gains_of, columns.values()), strict=True)),
        "l" + "r" * len(columns),
        "Gains are per member, before payments." + noise * (result.model == SIMULATION),
    )


def shares_table(result: Catalog) -> TextTable:
    names, today = [*result._counts, "whole chain"], result.all_parts.retailer_share
    rows: list[Sequence[str]] = []
    for each in result.by_share:
        costs = [each.cost_per_year[name] for name in result._counts]
        costs.append(result.cost_no_sharing_per_year - each.saving_per_year)
        verdicts = dict.fromkeys(each.hurt, "hurt") | dict.fromkeys(
            each.undecided, "too close to call"
        )
        for n, (name, cost, gain) in enumerate(zip(names, costs, gains_of(each), strict=True)):
            share = "" if n else f"{each.retailer_share:g}"
            rows.append([share, name, say.rounded(cost), gain, verdicts.get(name, "")])
    return TextTable(
        ["R", "party", "cost per year", "gain against today", ""],
        rows,
        "llrrl",
        f"Per member, with every part shared. Today is no sharing at R = {today:g}.",
    )


def concentration(result: Catalog, few: int, share: float) -> str:
    """`few` parts make up `share` of the saving on the parts that pay."""
    losing = sum(row.saving < 0 for row in result._rows)
    lost = result.paying_parts.saving_per_year - result.all_parts.saving_per_year
    gains = "Sharing pays on no part."
    if few:
        gains = (
            f"{few:,} of the {say.plural(result.solved, 'part')} "
            f"({say.percent(few / result.solved)}) {'gives' if few == 1 else 'give'} at least "
            f"{share:.0%} of the savings, before any losses."
        )
    losses = f" On {say.plural(losing, 'part')} the chain loses, {say.rounded(lost)} a year in all."
    return gains + losses * bool(losing)


def _top_table(result: Catalog) -> TextTable:
    checked, rows = any(top.simulated for top in result.top_parts), []
    columns = ["saving per year", "hurt", *["simulated saving", "simulated hurt"] * checked]
    by_id = {row.part.id: row for row in result._rows if row.solution}
    for top in result.top_parts:
        cells = [say.rounded(top.saving_per_year, signed=True), say.losers(top.hurt)]
        if check := top.simulated:
            cells += [
                estimate(check.saving_per_year, check.saving_error, signed=True),
                say.losers(check.hurt, check.undecided),
            ]
        if result.model == SIMULATION:
            columns, cells = columns[:2], cells[2:]
        own = ", ".join(["lumpy"] * top.lumpy + marks(by_id[top.part]))
        rows.append([f"{top.part} ({own})" if own else top.part, *cells])
    caption = ". ? marks an undecided party." if checked else ", not checked by simulation."
    align = "l" + "rl" * (len(columns) // 2)
    return TextTable(["part", *columns], rows, align, "The parts that matter most" + caption)


def settlements(result: Catalog) -> Iterator[Block]:
    """What would make up for the losses from sharing. A contract has its own lump sums instead."""
    if result.contract:
        return
    every, paying = result.all_parts, result.paying_parts
    yield from _settlement("Sharing all parts", every)
    if paying.parts and paying.gain_per_year != every.gain_per_year:
        yield from _settlement(f"Sharing {_only(paying)}", paying)


def _settlement(subject: str, portfolio: Portfolio) -> Iterator[Block]:
    if portfolio.undecided or abs(portfolio.saving_per_year) < (
        portfolio.saving_per_year_error or 0
    ):
        subject += ", on the best estimates,"
    if portfolio.saving_per_year < 0:
        yield (
            f"{subject} falls short by {say.rounded(-portfolio.saving_per_year)} a year, so no "
            "payment can make it acceptable."
        )
    elif portfolio.payments:
        yield (
            f"{subject} would leave nobody worse off with these payments. They do not keep a firm "
            "from acting alone."
        )
        yield payments_grid(portfolio.payments, "per year")


def remarks(result: Catalog) -> Iterator[str]:
    yield forecast_sentence(result)
    if not result.paying_parts.parts:
        yield "Sharing pays on no part."
    if result.lumpy_parts:
        saving = result.lumpy_saving_per_year
        yield (
            f"On the {say.plural(result.lumpy_parts, 'part')} whose history is lumpy, which "
            "means much more uneven than single orders at random, sharing "
            f"{'saves' if saving >= 0 else 'loses'} "
            f"{say.rounded(abs(saving))} a year."
        )
    elif result.model != SIMULATION:
        yield "No solved part has a history much more uneven than single orders at random."
    if result.undecided_parts:
        yield (
            f"On {say.plural(result.undecided_parts, 'part')} it is too close to call whether some "
            "party loses. The totals' errors include that doubt; more --demands reduce it."
        )
    if cells := result.cell_correction:
        yield (
            f"To save time, {say.plural(cells.parts_in_cells, 'part')} shared a simulation with "
            "like parts, which is called a cell. Their rows are marked, and can be far off. The "
            f"totals are corrected by a sample of {cells.parts_sampled:,} that were solved both "
            "ways, so they differ from the sum of the rows."
        )
    if result.shortcuts:
        yield (
            f"The search took an unproven shortcut on {say.plural(result.shortcuts, 'part')}, "
            f"marked in {'its row' if result.shortcuts == 1 else 'their rows'}; --exhaustive "
            "avoids it where a part has its own fit and its game can be enumerated."
        )


def forecast_sentence(result: Catalog) -> str:
    if result.model != SIMULATION:
        return "Demand is as read, and the formula takes each unit for a customer of its own."
    if not result.pooled_parts:
        return "Each part's demand is fitted to its own figures alone."
    own = result.solved - result.pooled_parts
    pooled = (
        f"The demand of {say.plural(result.pooled_parts, 'part')} is forecast from the whole file"
    )
    return pooled + f", and that of {own:,} from each one's own figures" * bool(own) + "."
