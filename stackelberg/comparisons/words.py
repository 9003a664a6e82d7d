"""A comparison in sentences and tables."""

from collections.abc import Iterator, Sequence

from stackelberg import wording as say
from stackelberg.comparisons.result import Change, Check, Comparison, Contrast
from stackelberg.display import Block, TextTable, plain
from stackelberg.game.verdict import disagree
from stackelberg.outcomes.result import policy_text
from stackelberg.outcomes.words import deviation_text, search_remarks

NEIGHBOURS_ONLY = (
    "The game is too big to solve again by simulation, so the check simulated the equilibria and "
    "their neighbours only."
)


def blocks(comparison: Comparison) -> Iterator[Block]:
    yield comparison.verdict
    yield changes_table(comparison._contrasts())
    yield " ".join(findings(comparison))
    if comparison.sharing.deviations_searched:
        tempted = [
            f"{r.name} {deviation_text(r)}" for r in comparison.sharing.retailers if r.deviation
        ]
        rest = ["none for the others"] * (0 < len(tempted) < len(comparison.sharing.retailers))
        yield f"Best lone deviations with sharing: {'; '.join(tempted + rest) or 'none'}."
    for outcome in (comparison.sharing, comparison.no_sharing):
        if comparison.sharing.play == "individual" or outcome.cycle:
            yield from search_remarks(outcome)


def findings(comparison: Comparison) -> Iterator[str]:
    """The sentences that follow the table."""
    final, optimum = comparison.simulated or comparison, comparison.centralized
    if final.saving:
        size = abs(final.saving) / (final.no_sharing.total_cost or abs(final.saving))
        yield (
            f"By {say.MODEL_NAMES[final.model]}, sharing "
            f"{'lowers' if final.saving > 0 else 'raises'} "
            f"the chain's cost by {say.with_error(abs(final.saving), final.saving_error)} "
            f"{say.per(optimum.time_unit)} ({say.percent(size)})."
        )
    yield {
        True: "It is a Pareto improvement.",
        False: "Sharing is not a Pareto improvement.",
        None: "Whether it is a Pareto improvement is undecided.",
    }[comparison.pareto_improvement]
    gap = comparison.gap["sharing"]
    yield (
        f"One owner would pay {say.amount(optimum.total_cost)} by {say.MODEL_NAMES[optimum.model]}"
        + (
            ", as the sharing equilibrium does."
            if abs(gap) <= 1e-9 * optimum.total_cost
            else f", {say.amount(abs(gap))} {'less' if gap > 0 else 'more'} than the sharing "
            "equilibrium."
        )
    )
    if tied := [change.name for change in final.changes if change.near_tie]:
        yield f"A near tie between policies could reverse the verdict on {say.parties(tied)}."
    if final.undecided:
        yield "A longer simulation (--demands) may decide it."
    if comparison.paper_hurt is not None and disagree(
        comparison.paper_hurt, final.hurt, final.undecided
    ):
        yield (
            "The paper's approximation would say that sharing hurts "
            f"{say.parties(comparison.paper_hurt)}."
        )
    if comparison.sharing.alternatives or comparison.no_sharing.alternatives:
        yield "Some moves tie, or a tier has several equilibria; the distributor's best was taken."


def claim(changes: Sequence[Change]) -> str:
    """What follows "Sharing" in a verdict."""
    hurt, helped, unsure = (
        [change.name for change in changes if change.verdict == verdict]
        for verdict in ("hurt", "helped", "undecided")
    )
    if not (hurt or helped or unsure):
        return "changes nobody's cost"
    known = [f"hurts {say.parties(hurt)}"] * bool(hurt or not unsure)
    known += [f"helps {say.parties(helped)}"] * bool(helped)
    doubt = [f"is too close to call for {say.parties(unsure)}"] * bool(unsure)
    return ", but ".join(filter(None, [", and ".join(known), *doubt]))


def verdict_sentence(asked: Contrast, check: Check | None) -> str:
    final, model = check or asked, say.MODEL_NAMES[asked.model]
    said = claim(final.changes)
    if "least_regret" in (final.sharing.kind, final.no_sharing.kind):
        said += " (in the profile of least regret, as no equilibrium was found)"
    if check is None or asked.model == "simulation":
        unchecked = "" if asked.model == "simulation" else ", not checked by simulation"
        return f"Sharing {said}, by {model}{unchecked}."
    if check.disagrees:
        other = f"{model} disagrees, and says that it hurts {say.parties(asked.hurt)}"
        return f"By simulation, sharing {said}; {other}."
    if check.undecided:
        rest = f"; {model} agrees on the rest" * (len(check.undecided) < len(check.changes))
        return f"By simulation, sharing {said}{rest}."
    return f"Sharing {said}; simulation and {model} agree."


def changes_table(contrasts: Sequence[Contrast]) -> TextTable:
    rows: list[list[str]] = []
    for contrast in contrasts:
        before, after = contrast.no_sharing, contrast.sharing
        rows.append([contrast.model])
        for c in contrast.changes:
            sign = 1 if c.change > 0 else -1
            cause = max(plain(c.change_parts).items(), key=lambda part: sign * part[1])[0]
            rows.append(
                [
                    say.counted(c.name, c.count),
                    "→".join(dict.fromkeys(policy_text(o, c.name) for o in (before, after))),
                ]
                + [say.amount(c.cost_no_sharing), say.amount(c.cost_sharing)]
                + [say.with_error(c.change, c.change_error, signed=True).replace(" ", "")]
                + ["" if c.verdict == "unchanged" else cause.replace("_", " "), c.verdict]
            )
        costs = [say.amount(before.total_cost), say.amount(after.total_cost)]
        change = say.with_error(-contrast.saving, contrast.saving_error, signed=True)
        rows.append(["whole chain", "", *costs, change.replace(" ", ""), "", ""])
    caption = (
        f"Costs are per member, {say.per(after.time_unit)}, at R = {after.retailer_share:g}. "
        "A retailer's policy is (stock, trigger)."
        + (" ± is a 95% interval." if after.total_cost_error is not None else "")
    )
    return TextTable(
        ["party", "policy", "no sharing", "sharing", "change", "mainly", "verdict"],
        rows,
        "llrrrll",
        caption,
    )


def contrast_warnings(asked: Contrast, check: Check | None) -> Iterator[str]:
    yield from asked.sharing.warnings
    yield from asked.no_sharing.warnings
    if check and not check.solved_again:
        yield NEIGHBOURS_ONLY
    elif check and "least_regret" in (check.sharing.kind, check.no_sharing.kind):
        yield "On simulated costs no equilibrium was found, so the check is at least regret."
