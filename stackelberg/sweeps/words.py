"""A sweep in sentences and tables."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from stackelberg.comparisons.words import claim, needs_no_sharing, span
from stackelberg.outcomes.result import Outcome, mean_parts, policy_text
from stackelberg.outcomes.words import policy_cells
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.scenario import DISTRIBUTOR
from stackelberg.sweeps.result import (
    WIDE_ENOUGH,
    Offer,
    Range,
    Summary,
    Sweep,
    intervals_of,
    width,
)

SHARE_LABEL = "R, the retailers' share of waiting and emergency costs"
_NARROW = 0.005
_MOST_POLICIES = 4


def blocks(sweep: Sweep) -> Iterator[Block]:
    first = sweep.summaries[0]
    if len(sweep.summaries) > 1:
        yield f"The R to offer against today, by {say.MODEL_NAMES[sweep.model]}:"
        yield _variants_table(sweep)
    elif not first.offer.outcome.has_distributor:
        yield (
            "With no distributor the firms bear all their costs, so R can only be 1. There, "
            f"sharing {claim(sweep.intervals[0].changes)}, by {say.MODEL_NAMES[sweep.model]}."
        )
        if first.offer.saving_without_sharing is not None:
            yield "That is against the equilibrium without sharing. Against today's policies:"
        yield offer_table(first.offer)
        return
    else:
        yield offer_sentence(first)
        yield offer_table(first.offer)
        yield " ".join(summary_sentences(first, sweep.model))
        if first.simulated and first.simulated.model != sweep.model:
            yield first.recommendation
        yield _intervals_table(sweep)
    yield from dict.fromkeys(method_sentence(sweep, summary) for summary in sweep.summaries)


def compact_table(sweep: Sweep) -> TextTable:
    """For a paper: the intervals, or each variant's offer, with a caption that stands alone."""
    first, varied = sweep.summaries[0], len(sweep.summaries) > 1
    table = _variants_table(sweep) if varied else _intervals_table(sweep, "Left out: {}.")
    what = "The R to offer with sharing" if varied else "Who is hurt by sharing at each R"
    (values,) = [{}] if varied else value_labels([first.vary])
    what += "".join(f", with {field} = {text}" for field, text in values.items())
    unit = f"Amounts are {say.per(first.offer.today.time_unit)}."
    if first.doubtful and not varied:
        unit += f" The formula may name the wrong losers for R from {ranges_text(first.doubtful)}."
    return table._replace(caption=f"{what}, {source_of(sweep)}. {table.caption} {unit}")


def cost_is_held(vary: Mapping[str, Any]) -> str:
    if any(field.startswith("target.") for field in vary):
        return "Each varied target implies a cost of its own in that way, which is held at every R."
    return f"That cost is held at every R{' and in every variant' * bool(vary)}."


def source_of(sweep: Sweep) -> str:
    """As in "by simulation, on a grid of R"."""
    unchecked = " alone" * (sweep.model != "simulation")
    grid = ", on a grid of R" * any(summary.method == "grid" for summary in sweep.summaries)
    return f"by {say.MODEL_NAMES[sweep.model]}{unchecked}{grid}"


def value_labels(variants: Sequence[Mapping[str, Any]]) -> list[dict[str, str]]:
    """Each variant's values, rounded."""
    columns = {name: say.distinct([each[name] for each in variants]) for name in variants[0]}
    return [{name: own[row] for name, own in columns.items()} for row in range(len(variants))]


def offer_sentence(summary: Summary) -> str:
    offer, model = summary.offer, say.MODEL_NAMES[summary.offer.outcome.model]
    share, period = f"R = {offer.retailer_share:.12g}", say.per(offer.today.time_unit)
    today = f"today (no sharing, R = {offer.today.retailer_share:g})"
    tried = " that was tried" * (summary.method == "grid")
    counts = _counts(offer.today)
    if offer.saving <= 0:
        return f"No R{tried} makes the chain cheaper with sharing than {today}, by {model}."
    saving = f"the chain saves {say.amount(offer.saving)} {period}"
    saving += (
        f" (near ties could make that {span(offer.saving_range)})" if offer.saving_range else ""
    )
    checked = _offer_check(offer) + needs_no_sharing(offer.saving, offer.saving_without_sharing)
    if offer.needs_payments:
        losers = say.firms([name for name, gain in offer.gain.items() if gain < 0], counts)
        return (
            f"Offer {share} with side payments: {saving} against {today}, by {model}, but "
            f"{losers if min(offer.gain.values()) < 0 else 'somebody'} would pay more. No "
            f"R{tried} leaves everyone as well off without payments.{checked}"
        )
    unsure = f" The gain of {say.firms(offer.undecided, counts)} is too close to call."
    return (
        f"Offer {share}: nobody pays more than {today}, and {saving}, by {model}. Nobody pays "
        f"more {_where(offer.ranges)}." + unsure * bool(offer.undecided) + checked
    )


def _offer_check(offer: Offer) -> str:
    gains, errors, counts = offer.simulated_gain, offer.simulated_gain_error, _counts(offer.today)
    if gains is None or errors is None:
        return ""
    losers = [name for name, gain in gains.items() if gain < -errors[name]]
    unsure = [name for name, gain in gains.items() if abs(gain) < errors[name]]
    found = f"{say.firms(losers, counts)} would pay more" if losers else "nobody pays more"
    doubt = f", and the gain of {say.firms(unsure, counts)} is within the noise" * bool(unsure)
    return f" When those policies are simulated, {found}{doubt}."


def offer_table(offer: Offer) -> TextTable:
    rows = []
    for name, count in _counts(offer.today).items():
        costs = (sum(mean_parts(each, name).values()) for each in (offer.today, offer.outcome))
        gain = say.with_error(offer.gain[name], (offer.gain_error or {}).get(name), signed=True)
        cells = policy_cells([offer.today, offer.outcome], name)
        rows.append([say.counted(name, count), *cells, *map(say.amount, costs), gain])
    headers = ["party", "stock", "trigger", "today", f"at R = {offer.retailer_share:.12g}", "gain"]
    caption = f"Costs are per member, {say.per(offer.today.time_unit)}."
    return TextTable(headers, rows, "lrrrrr", caption + f" {say.NOISE}" * bool(offer.gain_error))


def _counts(outcome: Outcome) -> dict[str, int]:
    counts = Counter({DISTRIBUTOR: 1} if outcome.has_distributor else {})
    for row in outcome.retailers:
        counts[row.name] += row.count
    return dict(counts)


def _intervals_table(sweep: Sweep, on_hidden: str = "The JSON has {}.") -> TextTable:
    """`on_hidden` is the sentence on intervals too narrow to show."""
    names = [change.name for change in sweep.intervals[0].changes]
    estimated, few = sweep.summaries[0].method == "estimated", len(names) <= _MOST_POLICIES
    shown = [i for i in sweep.intervals if not estimated or i.to - i.from_ > _NARROW * 1.01]
    edges = {end for interval in shown for end in (interval.from_, interval.to)}
    digits = next((d for d in range(3, 9) if len({f"{e:.{d}f}" for e in edges}) == len(edges)), 9)

    def policies(outcome: Outcome) -> str:
        if few:
            return " ".join(policy_text(outcome, name) for name in names)
        return f"{outcome.distributor.stock} + {sum(r.count * r.stock for r in outcome.retailers)}"

    rows = [
        [f"{i.from_:.{digits}f}", f"{i.to:.{digits}f}", policies(i.no_sharing), policies(i.sharing)]
        + [say.amount(i.saving, signed=True), say.losers(i.hurt, i.undecided)]
        for i in shown
    ]
    outcomes = [outcome for i in shown for outcome in (i.no_sharing, i.sharing)]
    held = ", hold-back level" * any(row.hold_back for o in outcomes for row in o.retailers)
    caption = "Stocks are the distributor's and all retailers'."
    if few:
        caption = (
            f"Policies are those of {say.parties(names)}, a retailer's as (stock, trigger{held})."
        )
    caption += " The saving is the chain's."
    caption += " ? marks an undecided party." * any(i.undecided for i in shown)
    if hidden := len(sweep.intervals) - len(shown):
        slivers = f"{say.plural(hidden, 'more interval')}, none wider than {_NARROW}"
        caption += f" {on_hidden.format(slivers)}"
    headers = ["from", "to", "no sharing", "sharing", "saving", "hurt"]
    return TextTable(headers, rows, "rrllrl", caption)


def _variants_table(sweep: Sweep) -> TextTable:
    checked = sweep.model != "simulation" and sweep.summaries[0].simulated is not None
    doubts = any(summary.doubtful for summary in sweep.summaries)
    labels = value_labels([summary.vary for summary in sweep.summaries])
    if len({summary.implied_waiting_cost for summary in sweep.summaries}) > 1:
        for summary, label in zip(sweep.summaries, labels, strict=True):
            label["waiting cost"] = f"{summary.implied_waiting_cost:,.10g}"
    fields, rows = list(labels[0]), []
    for s, label in zip(sweep.summaries, labels, strict=True):
        row = [*label.values(), f"{s.offer.retailer_share:.12g}" + "*" * s.offer.needs_payments]
        row += [say.amount(s.offer.saving, signed=True), _wide_ranges(s.nobody_hurt, s) or "no R"]
        row += [f"{width(s.doubtful):.0%}"] * doubts
        if checked and s.simulated:
            row.append(f"{s.recommended:g}: {say.losers(s.simulated.hurt, s.simulated.undecided)}")
        rows.append(row)
    headers = [*fields, "offer", "saving", "nobody hurt at the same R"]
    headers += ["in doubt"] * doubts + ["simulated"] * checked
    caption = "The saving is the chain's, against no sharing at the scenario's own R."
    caption += " * needs side payments." * any(s.offer.needs_payments for s in sweep.summaries)
    caption += (
        " In doubt is the share of R at which the formula may name the wrong losers." * doubts
    )
    caption += " The last column says who is hurt at one R, by simulation." * checked
    return TextTable(
        headers, rows, "r" * len(fields) + "rrl" + "r" * doubts + "l" * checked, caption
    )


def _where(ranges: Sequence[Range]) -> str:
    """As in "for R from 0.2 to 0.3, and at R = 1"."""
    wide = ranges_text([(low, high) for low, high in ranges if low < high])
    points = say.listed(f"{low:.12g}" for low, high in ranges if low == high)
    if not wide:
        return f"at R = {points} only"
    return f"for R from {wide}" + f", and at R = {points}" * bool(points)


def ranges_text(ranges: Sequence[Range]) -> str:
    def text(low: float, high: float) -> str:
        if low == high:
            return f"{low:.12g}"
        digits = next((d for d in range(3, 9) if round(low, d) != round(high, d)), 9)
        return f"{round(low, digits):.9g} to {round(high, digits):.9g}"

    return say.listed(text(*each) for each in ranges)


def _wide_ranges(ranges: Sequence[Range], summary: Summary) -> str:
    """Doubt cuts simulated ranges into slivers, which are counted and not listed."""
    wide = [(low, high) for low, high in ranges if high - low >= WIDE_ENOUGH]
    if summary.method != "estimated" or len(wide) in (0, len(ranges)):
        return ranges_text(ranges)
    return f"{ranges_text(wide)} (and in {say.plural(len(ranges) - len(wide), 'narrower range')})"


def summary_sentences(summary: Summary, model: str) -> Iterator[str]:
    grid = summary.method == "grid"
    judged = "judging each interval by its midpoint, " * grid
    by = f"Against not sharing at the same R, {judged}sharing"
    if summary.nobody_hurt:
        yield f"{by} hurts nobody for R from {_wide_ranges(summary.nobody_hurt, summary)}."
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
        where = _wide_ranges(summary.raises_chain_cost, summary)
        yield f"Sharing raises the chain's cost for R from {where}."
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
