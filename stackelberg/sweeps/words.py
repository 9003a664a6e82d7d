"""A sweep in sentences and tables."""

from collections.abc import Iterator, Sequence

from stackelberg import wording as say
from stackelberg.comparisons.result import Check
from stackelberg.comparisons.words import NEIGHBOURS_ONLY
from stackelberg.display import Block, TextTable
from stackelberg.game.verdict import disagree
from stackelberg.outcomes.result import Trouble, has_trouble, policy_text
from stackelberg.outcomes.words import warning
from stackelberg.sweeps.result import (
    WIDE_ENOUGH,
    Interval,
    Range,
    Summary,
    Sweep,
    harmless,
    intervals_of,
)


def blocks(sweep: Sweep) -> Iterator[Block]:
    first = sweep.summaries[0]
    if len(sweep.summaries) > 1:
        yield f"For which R sharing hurts nobody, by {say.MODEL_NAMES[sweep.model]}:"
        yield _variants_table(sweep)
    else:
        yield " ".join(summary_sentences(first, sweep.model))
        yield first.recommendation
        yield _intervals_table(sweep)
    yield from dict.fromkeys(method_sentence(sweep, summary) for summary in sweep.summaries)


def _intervals_table(sweep: Sweep) -> TextTable:
    names = [change.name for change in sweep.intervals[0].changes]
    edges = [0.0, *(interval.to for interval in sweep.intervals)]
    digits = next((d for d in range(3, 9) if len({f"{e:.{d}f}" for e in edges}) == len(edges)), 9)
    rows = [
        [f"{i.from_:.{digits}f}", f"{i.to:.{digits}f}"]
        + [" ".join(policy_text(o, n) for n in names) for o in (i.no_sharing, i.sharing)]
        + [say.amount(i.saving, signed=True)]
        + [say.losers(i.hurt, i.undecided)]
        for i in sweep.intervals
    ]
    unsure = " ? marks an undecided party." if any(i.undecided for i in sweep.intervals) else ""
    caption = f"Policies are those of {say.parties(names)}. The saving is the chain's.{unsure}"
    return TextTable(
        ["from", "to", "no sharing", "sharing", "saving", "hurt"], rows, "rrllrl", caption
    )


def _variants_table(sweep: Sweep) -> TextTable:
    fields, rows = list(sweep.summaries[0].vary), []
    for s in sweep.summaries:
        there = next(each for each in intervals_of(sweep, s) if s.recommended <= each.to)
        idle = all(change.verdict == "unchanged" for change in there.changes)
        rows.append(
            [*map(str, s.vary.values()), ranges_text(s.nobody_hurt) or "no R"]
            + [say.amount(s.lowest_cost), say.amount(s.centralized_cost)]
            + [f"{s.recommended:g}" + "*" * idle]
            + ([say.losers(s.simulated.hurt, s.simulated.undecided)] if s.simulated else [])
        )
    headers = [*fields, "nobody hurt", "lowest cost", "one owner", "best R", "hurt there"]
    caption = "* marks an R at which sharing changes nothing. " * any(
        "*" in r[len(fields) + 3] for r in rows
    )
    checked = sweep.summaries[0].simulated is not None
    caption += "The last column is by simulation." if checked else "The best R was not checked."
    return TextTable(
        headers[: len(rows[0])], rows, ("r" * len(fields) + "lrrrl")[: len(rows[0])], caption
    )


def ranges_text(ranges: Sequence[Range]) -> str:
    def text(low: float, high: float) -> str:
        digits = next((d for d in range(3, 9) if round(low, d) != round(high, d)), 9)
        return f"{round(low, digits):.9g} to {round(high, digits):.9g}"

    return say.listed(text(*each) for each in ranges)


def summary_sentences(summary: Summary, model: str) -> Iterator[str]:
    grid = summary.method == "grid"
    by = f"By {say.MODEL_NAMES[model]}, {'judging each interval by its midpoint, ' * grid}sharing"
    if summary.nobody_hurt:
        yield f"{by} hurts nobody for R from {ranges_text(summary.nobody_hurt)}."
    else:
        doubt = ", or is too close to call," if model == "simulation" else ""
        yield f"{by} hurts somebody{doubt} at every R{' tried' * grid}."
    gap = summary.lowest_cost - summary.centralized_cost
    distance = "which is the centralized optimum"
    if abs(gap) > 1e-9 * summary.centralized_cost:
        size = say.percent(abs(gap) / (summary.centralized_cost or gap))
        side = "above" if gap > 0 else "below"
        distance = (
            f"{size} {side} the centralized optimum of {say.amount(summary.centralized_cost)}"
        )
    yield (
        f"With sharing the chain pays least for R from {ranges_text(summary.lowest_cost_at)}: "
        f"{say.amount(summary.lowest_cost)}, {distance}."
    )
    if summary.raises_chain_cost:
        yield (
            f"Sharing raises the chain's cost for R from {ranges_text(summary.raises_chain_cost)}."
        )
    else:
        yield f"Sharing raises the chain's cost at no R{' that was tried' * grid}."


def method_sentence(sweep: Sweep, summary: Summary) -> str:
    if summary.method == "grid":
        cells = len(intervals_of(sweep, summary))
        return (
            f"This is a grid: each of {cells} equal intervals was solved at its midpoint only, "
            "so changes inside an interval are not seen."
        )
    if summary.method == "estimated":
        return "The breakpoints are estimates, because the costs are simulated."
    return f"The breakpoints are exact for {say.MODEL_NAMES[sweep.model]}."


def recommendation(
    share: float,
    chosen: Interval,
    check: Check | None,
    method: str,
    dearer: tuple[str, ...],
    today: float,
) -> str:
    return " ".join(
        [_recommendation(share, chosen, check, method), *_cautions(today, chosen, dearer)]
    )


def _cautions(today: float, chosen: Interval, dearer: tuple[str, ...]) -> Iterator[str]:
    if all(change.verdict == "unchanged" for change in chosen.changes):
        yield "At that R, sharing changes nothing."
    if dearer:
        yield (
            "That verdict compares with not sharing at the same R. Against not sharing at the "
            f"scenario's R = {today:g}, {say.parties(dearer)} would "
            "pay more."
        )


def _recommendation(share: float, chosen: Interval, check: Check | None, method: str) -> str:
    reason = "the cheapest chain in which sharing hurts nobody"
    if not harmless(chosen):
        losers = say.parties([*chosen.hurt, *chosen.undecided])
        reason = (
            f"the cheapest chain, though sharing {'hurts' if chosen.hurt else 'may hurt'} {losers}"
        )
    among = "the values tried" if method == "grid" else f"the ranges at least {WIDE_ENOUGH} wide"
    opening = f"Of {among}, R = {share:g} gives {reason}"
    if check is None:
        return (
            f"{opening}."
            if chosen.sharing.model == "simulation"
            else f"{opening}; this was not checked by simulation."
        )
    unsure = f", and is too close to call for {say.parties(check.undecided)}" * bool(
        check.undecided
    )
    if disagree(chosen.hurt, check.hurt, check.undecided):
        return (
            f"{opening}. Simulation disagrees: at that R sharing hurts "
            f"{say.parties(check.hurt)}{unsure}."
        )
    if check.undecided:
        return f"{opening}. Simulation cannot confirm that for {say.parties(check.undecided)}."
    return (
        f"{opening}. Simulation agrees on who is hurt, and puts the chain's cost at "
        f"{say.amount(check.sharing.total_cost)}."
    )


def warnings(intervals: Sequence[Interval], summary: Summary) -> Iterator[str]:
    """One sentence for each kind of trouble; an interval's outcomes have the details."""
    outcomes = [outcome for i in intervals for outcome in (i.sharing, i.no_sharing)]
    model = say.MODEL_NAMES[outcomes[0].model]
    if any(outcome.kind == "least_regret" for outcome in outcomes):
        yield (
            "In some intervals no equilibrium was found, and the profile of least regret is shown."
        )
    if not all(outcome.exhaustive for outcome in outcomes):
        yield "In some intervals the search is not exhaustive, so other equilibria may exist."
    if any(has_trouble(outcome, Trouble.WEAK) for outcome in outcomes):
        yield f"In some intervals {model} is weak; confirm the result with --model simulation."
    if summary.simulated and not summary.simulated.solved_again:
        yield NEIGHBOURS_ONLY
    everywhere = (Trouble.SOME_UNSETTLED, Trouble.IGNORED_RULES)
    yield from (warning(c, o) for o in outcomes for c in o._caveats if c.kind in everywhere)
