"""A comparison: the equilibria with and without sharing, and who is hurt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from stackelberg import wording as say
from stackelberg.display import Block, Result, TextTable, plain
from stackelberg.game.verdict import disagree
from stackelberg.outcomes.result import (
    CostParts,
    GroupPolicy,
    Outcome,
    deviation_text,
    search_remarks,
)
from stackelberg.scenario import DISTRIBUTOR


@dataclass(frozen=True)
class Change:
    """What sharing does to the mean cost of a party's members. A rise is positive."""

    name: str
    count: int
    cost_no_sharing: float
    cost_sharing: float
    change: float
    change_error: float | None
    change_parts: CostParts
    verdict: str
    """One of "hurt", "helped", "unchanged" or "undecided"."""
    near_tie: bool


@dataclass(frozen=True)
class Contrast:
    """Both equilibria on one model."""

    model: str
    sharing: Outcome
    no_sharing: Outcome
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    changes: tuple[Change, ...]
    saving: float
    saving_error: float | None


@dataclass(frozen=True)
class Check(Contrast):
    solved_again: bool
    """False if a game was too big, so that only its equilibrium and neighbours were simulated."""
    disagrees: bool
    """Whether simulation decides some party the other way."""


@dataclass(frozen=True)
class FrontierPoint:
    depot: int
    retailers: tuple[GroupPolicy, ...]
    costs: dict[str, float]
    total_cost: float


@dataclass(frozen=True, repr=False)
class Comparison(Result, Contrast):
    """What `compare` returns. The fields of `Contrast` come from the model that was asked for."""

    verdict: str
    simulated: Check | None
    paper_hurt: tuple[str, ...] | None
    pareto_improvement: bool | None
    """By simulation where there is a check; None if it hangs on an undecided party."""
    centralized: Outcome
    gap: dict[str, float]
    """Each equilibrium's chain cost less the centralized optimum's."""
    frontier: tuple[FrontierPoint, ...]
    frontier_complete_to: float | None
    warnings: tuple[str, ...]

    def _contrasts(self) -> list[Contrast]:
        checked = self.simulated is not None and self.model != "simulation"
        return [self, self.simulated] if checked and self.simulated else [self]

    def _records(self) -> Iterator[dict[str, Any]]:
        for contrast in self._contrasts():
            for change in plain(contrast.changes):
                parts = {f"change_{k}": v for k, v in change.pop("change_parts").items()}
                yield {"model": contrast.model, **change, **parts}

    def _blocks(self) -> Iterator[Block]:
        yield self.verdict
        yield changes_grid(self._contrasts())
        yield " ".join(findings(self))
        if self.sharing.deviations_searched:
            tempted = [
                f"{r.name} {deviation_text(r)}" for r in self.sharing.retailers if r.deviation
            ]
            rest = ["none for the others"] * (0 < len(tempted) < len(self.sharing.retailers))
            yield f"Best lone deviations with sharing: {'; '.join(tempted + rest) or 'none'}."
        for outcome in (self.sharing, self.no_sharing):
            if self.sharing.play == "individual" or outcome.cycle:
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


def policy_text(outcome: Outcome, name: str) -> str:
    if name == DISTRIBUTOR:
        return str(outcome.distributor.stock)
    rows = [retailer for retailer in outcome.retailers if retailer.name == name]
    several = len(rows) > 1
    return " ".join(f"{r.count}×" * several + say.policy(r.stock, r.trigger) for r in rows)


def changes_grid(contrasts: Sequence[Contrast]) -> TextTable:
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
