"""A comparison in sentences and tables."""

from collections.abc import Iterator, Sequence

from stackelberg.comparisons.formula_error import SERVICE_ERROR, within_error
from stackelberg.comparisons.result import Change, Check, Comparison, Contrast
from stackelberg.estimation.verdict import differs, disagree
from stackelberg.models import FORMULA
from stackelberg.outcomes.result import Outcome, mean_parts, policy_text
from stackelberg.outcomes.words import TRIGGER_NOTE, policy_cells, search_remarks
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable, plain

NEIGHBOURS_ONLY = (
    "The game is too big to solve again by simulation, so the check simulated the equilibria and "
    "their neighbours only."
)
TOO_BIG = (
    "This is too big to solve by simulation, so the figures are those of the refined "
    "approximation, and simulation only checks them."
)
WITHIN_ERROR = (
    f"is within the formula's usual error, {SERVICE_ERROR:.0%} of waiting and shipping costs, so "
    "simulation may reverse it"
)
_NEXT_TO_NOTHING = 1e-6  # as a share of a retailer's demand
_MOST_RANGES = 3


def blocks(comparison: Comparison) -> Iterator[Block]:
    yield comparison.verdict
    yield changes_table(comparison._contrasts())
    yield " ".join(findings(comparison))
    yield from beside_today(comparison)
    for outcome in (comparison.sharing, comparison.no_sharing):
        if comparison.sharing.play == "individual" or outcome.cycle:
            yield from search_remarks(outcome)


def findings(comparison: Comparison) -> Iterator[str]:
    """The sentences that follow the table."""
    final, optimum = comparison.simulated or comparison, comparison.centralized
    mixed = final.model != comparison.model
    if final.saving:
        size = abs(final.saving) / (final.no_sharing.total_cost or abs(final.saving))
        yield (
            f"{'By simulation, sharing' if mixed else 'Sharing'} "
            f"{'lowers' if final.saving > 0 else 'raises'} the chain's cost by "
            f"{say.amount(abs(final.saving))} {say.per(optimum.time_unit)} ({say.percent(size)})."
        )
    gap = comparison.gap["sharing"]
    yield (
        f"One owner would pay {say.amount(optimum.total_cost)}"
        + f" by {say.MODEL_NAMES[optimum.model]}" * mixed
        + (
            ", as the sharing equilibrium does."
            if abs(gap) <= 1e-9 * optimum.total_cost
            else f", {say.amount(abs(gap))} {'less' if gap > 0 else 'more'} than the sharing "
            "equilibrium."
        )
    )
    yield from _doubts(final)
    if comparison.model == FORMULA:
        yield from _papers_opinion(comparison.paper_hurt, final)
    singles = sum(row.count == 1 for row in final.sharing.retailers)
    if singles > 2 and final.sharing.play == "bloc":
        yield (
            "Each firm that is written on its own acts alone, and may hoard or ride free. Firms "
            "written as one group promise to act alike, which can change the answer."
        )
    if comparison.sharing.alternatives or comparison.no_sharing.alternatives:
        taken = "the distributor's best" if optimum.has_distributor else "the lowest stock"
        yield f"Some moves tie, or a tier has several equilibria; {taken} was taken."


def beside_today(comparison: Comparison) -> Iterator[Block]:
    """Both equilibria against the policies of `[today]`, if the scenario has them."""
    if (today := comparison.today) is None:
        return
    alone, shared = (
        today.total_cost - each.total_cost for each in (comparison.no_sharing, comparison.sharing)
    )
    text = (
        f"Today's policies cost the chain {say.amount(today.total_cost)} "
        f"{say.per(today.time_unit)}, by {say.MODEL_NAMES[today.model]}, and the sharing "
        f"equilibrium {'saves' if shared >= 0 else 'adds'} {say.amount(abs(shared))}."
    )
    yield text + needs_no_sharing(shared, alone)
    yield _today_table(today, comparison.changes)


def needs_no_sharing(saving: float, without: float | None, coordinated: bool = False) -> str:
    """What follows a saving against `[today]`. `without` is what new stocks alone would save."""
    if without is None or (saving <= 0 and without <= 0):
        return ""
    stocks = "one owner's stocks" if coordinated else "each firm's own best stocks"
    if without <= 0:
        return f" All of that needs sharing: without it, {stocks} would save nothing."
    if without >= saving:
        return f" With no sharing at all, {stocks} would save {say.amount(without)}."
    return (
        f" Of that saving, {say.amount(without)} ({without / saving:.0%}) needs no sharing: "
        f"{stocks} would bring it."
    )


def _today_table(today: Outcome, changes: Sequence[Change]) -> TextTable:
    rows = []
    for c in changes:
        cost = sum(mean_parts(today, c.name).values())
        costs = map(say.amount, (cost, c.cost_no_sharing, c.cost_sharing))
        rows.append([say.counted(c.name, c.count), policy_text(today, c.name), *costs])
    headers = ["party", "today's policy", "today", "no sharing", "sharing"]
    caption = "A member's cost today, and in both equilibria. The verdict compares the last two."
    return TextTable(headers, rows, "lrrrr", caption)


def _doubts(final: Contrast) -> Iterator[str]:
    if tied := [change.name for change in final.changes if change.near_tie]:
        who = _who(tied, final.changes)
        yield f"A near tie between policies could reverse the verdict on {who}."
    moved = [(c.name, c.change_range) for c in final.changes if c.change_range]
    widest = sorted(moved, key=lambda each: each[1][0] - each[1][1])[:_MOST_RANGES]
    spans = [f"{span(ends)} for {say.parties([name])}" for name, ends in widest]
    if final.saving_range:
        spans.append(f"{span([-end for end in final.saving_range])} for the chain")
    if spans:
        yield (f"Depending on how the near ties fall, the change runs {say.listed(spans)}.")
    if final.undecided:
        yield "A longer simulation (--demands) may decide it."


def span(ends: Sequence[float]) -> str:
    return f"from {say.amount(min(ends), signed=True)} to {say.amount(max(ends), signed=True)}"


def _papers_opinion(hurt: Sequence[str] | None, final: Contrast) -> Iterator[str]:
    if hurt is not None and disagree(hurt, final.hurt, final.undecided):
        yield f"The paper's approximation would say that sharing hurts {_who(hurt, final.changes)}."


def _who(names: Sequence[str], changes: Sequence[Change]) -> str:
    return say.firms(names, {change.name: change.count for change in changes})


def most_affected(changes: Sequence[Change], most: int) -> list[Change]:
    """In their own order. Those who are hurt are the last to be left out."""
    ranked = sorted(changes, key=lambda c: (c.verdict != "hurt", -abs(c.change)))[:most]
    return [change for change in changes if change in ranked]


def claim(changes: Sequence[Change]) -> str:
    """What follows "Sharing" in a verdict."""
    hurt, helped, unsure = (
        [change.name for change in changes if change.verdict == verdict]
        for verdict in ("hurt", "helped", "undecided")
    )
    if not (hurt or helped or unsure):
        return "changes nobody's cost"
    known = [f"hurts {_who(hurt, changes)}"] * bool(hurt or not unsure)
    known += [f"helps {_who(helped, changes)}"] * bool(helped)
    doubt = [f"is too close to call for {_who(unsure, changes)}"] * bool(unsure)
    return ", but ".join(filter(None, [", and ".join(known), *doubt]))


def idle_pool(final: Contrast) -> str:
    """What opens a verdict if nobody lends."""
    idle = all(row.alpha < _NEXT_TO_NOTHING for row in final.sharing.retailers)
    return "Nothing is lent in the sharing equilibrium. " * idle


def verdict_sentence(asked: Contrast, check: Check | None) -> str:
    return idle_pool(check or asked) + _verdict(asked, check)


def _verdict(asked: Contrast, check: Check | None) -> str:
    final, model = check or asked, say.MODEL_NAMES[asked.model]
    said = claim(final.changes)
    if "least_regret" in (final.sharing.kind, final.no_sharing.kind):
        said += " (in the profile of least regret, as no equilibrium was found)"
    if check is None or asked.model == "simulation":
        unchecked = "" if asked.model == "simulation" else ", not checked by simulation"
        return f"Sharing {said}, by {model}{unchecked}."
    if check.disagrees:
        other = f"{model} disagrees, and says that it hurts {_who(asked.hurt, asked.changes)}"
        return f"By simulation, sharing {said}; {other}."
    if check.undecided:
        rest = f"; {model} agrees on the rest" * (len(check.undecided) < len(check.changes))
        return f"By simulation, sharing {said}{rest}."
    if other_amounts(asked, check):
        return f"Sharing {said}; simulation and {model} agree on that, but not on the amounts."
    return f"Sharing {said}; simulation and {model} agree."


def other_amounts(asked: Contrast, check: Contrast) -> bool:
    pairs = zip(asked.changes, check.changes, strict=True)
    return any(differs(a.change, b.change, b.change_error, b.cost_no_sharing) for a, b in pairs)


def changes_table(contrasts: Sequence[Contrast]) -> TextTable:
    rows: list[list[str]] = []
    for contrast in contrasts:
        before, after = contrast.no_sharing, contrast.sharing
        rows += [[contrast.model]] * (len(contrasts) > 1)
        for c in contrast.changes:
            sign = 1 if c.change > 0 else -1
            parts = plain(c.change_parts)
            cause = max(parts, key=lambda part: sign * parts[part])
            rows.append(
                [say.counted(c.name, c.count), *policy_cells([before, after], c.name)]
                + [say.amount(c.cost_no_sharing), say.amount(c.cost_sharing)]
                + [say.with_error(c.change, c.change_error, signed=True).replace(" ", "")]
                + ["" if c.verdict == "unchanged" else cause.replace("_", " "), c.verdict]
            )
        costs = [say.amount(before.total_cost), say.amount(after.total_cost)]
        change = say.with_error(-contrast.saving, contrast.saving_error, signed=True)
        rows.append(["whole chain", "", "", *costs, change.replace(" ", ""), "", ""])
    caption = (
        f"Costs are per member, {say.per(after.time_unit)}, when retailers bear "
        f"R = {after.retailer_share:g} of waiting and emergency costs. {TRIGGER_NOTE}"
        + f" {say.NOISE}"
        * (after.total_cost_error is not None)
    )
    headers = ["party", "stock", "trigger", "no sharing", "sharing", "change", "mainly", "verdict"]
    return TextTable(headers, rows, "lrrrrrll", caption)


def compact_table(comparison: Comparison) -> TextTable:
    """For a paper: one column fewer, and a caption that stands alone."""
    headers, rows, align, caption = changes_table(comparison._contrasts())
    cause = headers.index("mainly")

    def kept(cells: Sequence[str]) -> list[str]:
        return [cell for column, cell in enumerate(cells) if column != cause]

    caption = caption.replace(f" {TRIGGER_NOTE}", " An arrow leads from no sharing to sharing.")
    caption = f"{comparison.verdict} {caption}"
    return TextTable(kept(headers), list(map(kept, rows)), "".join(kept(align)), caption)


def contrast_warnings(asked: Contrast, check: Check | None) -> Iterator[str]:
    yield from asked.sharing.warnings
    yield from asked.no_sharing.warnings
    if check is None and (
        close := within_error({c.name: c.change for c in asked.changes}, asked.sharing)
    ):
        yield f"The change for {_who(close, asked.changes)} {WITHIN_ERROR}."
    if check is None or check.model == asked.model:
        return
    if not check.solved_again:
        yield NEIGHBOURS_ONLY
    elif "least_regret" in (check.sharing.kind, check.no_sharing.kind):
        yield "On simulated costs no equilibrium was found, so the check is at least regret."
