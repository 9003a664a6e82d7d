"""What to know before relying on a sweep: its warnings, and how its recommendation was checked."""

from collections.abc import Iterator, Sequence

from stackelberg.comparisons.formula_error import SERVICE_ERROR, within_error
from stackelberg.comparisons.result import Check
from stackelberg.comparisons.words import NEIGHBOURS_ONLY, WITHIN_ERROR
from stackelberg.estimation.verdict import disagree
from stackelberg.outcomes.result import Outcome, Trouble
from stackelberg.outcomes.words import free_rider_warning, warning, weaknesses_text
from stackelberg.output import wording as say
from stackelberg.sweeps.result import WIDE_ENOUGH, Interval, Summary, harmless, width
from stackelberg.sweeps.words import ranges_text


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
    if check is None or chosen.sharing.model == "simulation":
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
    if any(outcome.kind == "least_regret" for outcome in outcomes):
        yield (
            "In some intervals no equilibrium was found, and the profile of least regret is shown."
        )
    if not all(outcome.exhaustive for outcome in outcomes):
        yield "In some intervals the search is not exhaustive, so other equilibria may exist."
    yield from _formula_warnings(summary, outcomes)
    if summary.simulated and not summary.simulated.solved_again:
        yield NEIGHBOURS_ONLY
    if summary.offer.free_riders and not summary.vary:
        yield free_rider_warning(summary.offer.outcome, "at the offer")
    elif summary.offer.free_riders:
        yield "At some offers a free rider gains by moving alone; the JSON names them."
    everywhere = (Trouble.SOME_UNSETTLED, Trouble.IGNORED_RULES, Trouble.IN_PACKS)
    yield from (warning(c, o) for o in outcomes for c in o._caveats if c.kind in everywhere)


def _formula_warnings(summary: Summary, outcomes: Sequence[Outcome]) -> Iterator[str]:
    model, offer = say.MODEL_NAMES[outcomes[0].model], summary.offer
    weak = [w for o in outcomes for c in o._caveats if c.kind is Trouble.WEAK for w in c.subjects]
    confirm = "confirm the result with --model simulation."
    opening = f"{model.capitalize()} may name the wrong losers"
    why = f"an error of {SERVICE_ERROR:.0%} in its waiting and shipping costs would change them"
    if summary.vary and summary.doubtful:  # one sentence serves all variants
        yield (
            f"{opening} at some values of R, which --map marks and the JSON lists as doubtful. "
            f"There it is weak, or {why}; {confirm}"
        )
    elif summary.doubtful and offer.outcome.has_distributor:
        why = f"it is weak ({weaknesses_text(weak)}), or {why}" if weak else why
        yield (
            f"{opening} for R from {ranges_text(summary.doubtful)} "
            f"({width(summary.doubtful):.0%} of the range). There {why}; {confirm}"
        )
    elif weak:
        yield f"{opening}, since it is weak here ({weaknesses_text(weak)}); {confirm}"
    close = within_error(offer.gain, offer.outcome)
    if close and offer.simulated_gain is None and not summary.vary:
        yield f"At the offer, the gain of {say.parties(close)} {WITHIN_ERROR}."
