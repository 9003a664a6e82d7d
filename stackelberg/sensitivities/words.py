"""A sensitivity in sentences and tables."""

import math
from collections.abc import Iterator, Sequence

from stackelberg.comparisons.result import Check
from stackelberg.deals.result import Contract
from stackelberg.deals.rules import RULES, SAFEST, SHARING
from stackelberg.deals.words import doubted_inputs
from stackelberg.defaults import DEFAULT_DRAWS
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.output.wording import share
from stackelberg.scenario.ranges import DEFAULT_MARGIN, Range
from stackelberg.sensitivities.influence import FEWEST_DRAWS
from stackelberg.sensitivities.result import PartySpread, Sensitivity, Threshold, UncertainInput

COST_IS_HELD = (
    "The draws take that cost as if it were written in the scenario; none meets the target anew."
)
TOO_BIG = (
    "This is too big to solve by simulation, so the draws are solved by the refined "
    "approximation, and simulation only checks the verdict as written."
)
RANGE_NEEDS_SIMULATION = "the ranges call for {}, which no formula can follow"
_MOST_NAMED = 3
_MOST_ROWS = 12
_NO_INFLUENCE, _MOSTLY_ALONE = 0.05, 0.7
_MANY_CLOSE = 0.5  # past this share of close calls, the opening sentence owns up to them


def blocks(result: Sensitivity) -> Iterator[Block]:
    unchecked = ", not checked by simulation" * (result.model != "simulation")
    yield f"{_claim(result)}, by {say.MODEL_NAMES[result.model]}{unchecked}."
    yield from section(result)
    yield inputs_table(result)


def headline(result: Sensitivity) -> str:
    """One sentence that stands alone, for a page that has given the verdict."""
    claim, doubt = _claim(result), doubted_inputs(result.default_ranges)
    model = f", by {say.MODEL_NAMES[result.model]}" * (result.model != "simulation")
    deal = f"; under the deal, nobody loses in {share(result.payments_hold or 0.0)}"
    deal *= result.payments_hold is not None
    return f"If {doubt}, {claim[0].lower()}{claim[1:]}{deal}{model}.{_safest(result)}"


def section(result: Sensitivity) -> Iterator[Block]:
    """On the parties and the deal."""
    yield parties_table(result)
    yield " ".join([*_method(result), *_verdict(result), *_deal(result)])


def figure(value: float) -> str:
    """An input, to four significant digits."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e13 else f"{value:.4g}"


def _claim(result: Sensitivity) -> str:
    """It names only those whom some draw hurts beyond the noise."""
    hurt = [party for party in result.parties if party.hurt_share_range[0]]
    hurt.sort(key=lambda party: -party.hurt_share)
    if not hurt:
        cases = "the one" if result.draws == 1 else f"any of the {result.draws:,}"
        cases += f" plausible case{'s' * (result.draws > 1)} drawn"
        if not result.undecided_share:
            return f"Sharing hurts nobody in {cases}"
        if result.undecided_share > _MANY_CLOSE:
            return f"Whom sharing hurts is too close to call in {_cases(result.undecided_share)}"
        return (
            f"Sharing hurts nobody in {_cases(1 - result.undecided_share)}, and the rest are too "
            "close to call"
        )
    first, *named = hurt[: _MOST_NAMED - (len(hurt) > _MOST_NAMED)]
    claims = [f"{say.parties([first.name])} in {_cases(first.hurt_share)}"]
    claims += [f"{say.parties([party.name])} in {share(party.hurt_share)}" for party in named]
    if rest := hurt[len(claims) :]:
        claims.append(f"{len(rest)} other parties in up to {share(rest[0].hurt_share)}")
    close = f" ({share(result.undecided_share)} of the cases are close calls)"
    return f"Sharing hurts {say.listed(claims)}" + close * (result.undecided_share > _MANY_CLOSE)


def _cases(part: float) -> str:
    return f"{share(part)} of plausible cases"


def _between(ends: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(map(share, ends)))


def _method(result: Sensitivity) -> Iterator[str]:
    if result.default_ranges:
        yield (
            "The scenario has no [uncertain] table, so each group's demand, the waiting costs and "
            f"the supply time were drawn within ±{DEFAULT_MARGIN}."
        )


def _verdict(result: Sensitivity) -> Iterator[str]:
    counts = {party.name: party.count for party in result.parties}
    close = f", though that is too close to call for {say.firms(result.undecided, counts)}"
    yield (
        f"As written, sharing hurts {say.firms(result.hurt, counts)}"
        f"{close * bool(result.undecided)}; that is the verdict in {share(result.same_verdict)} "
        f"of {say.plural(result.draws, 'draw')}."
    )


def _deal(result: Sensitivity) -> Iterator[str]:
    if result.payments_hold is None or result.payments_hold_range is None:
        return
    low, high = result.payments_hold_range
    worst = max(result.parties, key=lambda party: party.deal_loses_share or 0.0)
    yield (
        f"Under {_signed(result)}, nobody loses"
        + " against today's policies" * result.stated_today
        + f" in {share(result.payments_hold)} of draws"
        + f" ({_between(result.payments_hold_range)} given simulation noise)" * (low != high)
        + f"; {say.parties([worst.name])} loses most often" * bool(worst.deal_loses_share)
        + f".{_safest(result)}"
    )


def _signed(result: Sensitivity) -> str:
    if (chosen := result.rule) is None or not result._asked:
        return "the recommended deal, with its policies and payments as signed"
    signed = "payments" if chosen.deal == SHARING else "policies and payments"
    return (
        f"the {chosen.deal} deal split by {RULES[chosen.rule].title}, with its {signed} as signed"
    )


def _safest(result: Sensitivity) -> str:
    if result.safest_hold is None or result.rule is None or result.rule.rule == SAFEST:
        return ""
    opening, held = f" The lump sums of payments --rule {SAFEST} would", share(result.safest_hold)
    if result.draws < DEFAULT_DRAWS:  # lump sums chosen on few draws do worse than the rule's own
        return (
            f"{opening} leave nobody worse off in about {held} if chosen on so few draws, and may "
            "do better."
        )
    gained = result.safest_hold > (result.payments_hold or 0.0)
    return f"{opening} {'raise that to' if gained else 'do no better here, at'} about {held}."


def parties_table(result: Sensitivity) -> TextTable:
    noisy, deal = result.model == "simulation", result.payments_hold is not None
    headers = ["party", "hurt in", *["given noise"] * noisy, "as written", "5th", "median", "95th"]
    headers += ["loses by the deal"] * deal
    rows = [
        [say.counted(party.name, party.count), share(party.hurt_share)]
        + [_between(party.hurt_share_range)] * noisy
        + [say.amount(change, signed=True) for change in _changes(party)]
        + [share(party.deal_loses_share or 0.0)] * deal
        for party in result.parties
    ]
    caption = (
        f"The change in a member's cost with sharing, {say.per(result.time_unit)}, as written and "
        f"at three percentiles of {say.plural(result.draws, 'draw')}. Other draws could move a "
        f"share by up to about {say.plural(math.ceil(100 / math.sqrt(result.draws)), 'point')}."
        + " A draw that is too close to call counts by its best estimate; given noise, either way."
        * noisy
    )
    return TextTable(headers, rows, "l" + "r" * (len(headers) - 1), caption)


def _changes(party: PartySpread) -> tuple[float, ...]:
    return party.change, party.change_low, party.change_median, party.change_high


def inputs_table(result: Sensitivity) -> TextTable:
    shown, searched = result.inputs[:_MOST_ROWS], any(each.searched for each in result.inputs)
    headers = ["input", "as written", "range", "influence"]
    headers += ["if lower, hurts", "if higher, hurts"] * searched
    rows = [
        [
            each.name,
            "" if each.value is None else figure(each.value),
            f"{figure(each.low)} to {figure(each.high)}",
            "" if each.influence is None else f"{each.influence:.0%}",
        ]
        + [_threshold(each, side) for side in (each.below, each.above)] * searched
        for each in shown
    ]
    caption = " ".join(_inputs_caption(result, shown))
    return TextTable(headers, rows, "lrrr" + "ll" * searched, caption)


def _threshold(each: UncertainInput, found: Threshold | None) -> str:
    if found is None:
        return "no change found" if each.searched else "not searched"
    return f"{say.losers(found.hurt)} at {figure(found.value)}{'?' * found.undecided}"


def _inputs_caption(result: Sensitivity, shown: Sequence[UncertainInput]) -> Iterator[str]:
    if result.draws < FEWEST_DRAWS:
        yield f"Influence needs {FEWEST_DRAWS} draws or more."
    else:
        yield from _influence(result)
    if any(each.searched for each in shown):
        yield (
            "The last two columns move one input alone, to the nearest value found at which the "
            "verdict changes"
            + "; simulated values are rough" * (result.model == "simulation")
            + "."
        )
    if any(side and side.undecided for each in shown for side in (each.below, each.above)):
        yield "A change marked ? is within simulation noise."
    if hidden := len(result.inputs) - len(shown):
        yield f"The JSON has {say.plural(hidden, 'more input')}."


def _influence(result: Sensitivity) -> Iterator[str]:
    explained = sum(each.influence or 0.0 for each in result.inputs)
    noise = ", beyond simulation noise" * (result.model == "simulation")
    yield (
        "Influence estimates the share of the variance in the change for "
        f"{say.parties([result.focus])} that the input explains alone{noise}."
    )
    if (result.inputs[0].influence or 0.0) < _NO_INFLUENCE:
        yield "No input stands out."
    elif explained < _MOSTLY_ALONE and len(result.inputs) > 1:
        yield "Much of it is left to inputs acting together, so one with 0% can still matter."
    elif len(result.inputs) > 1:
        yield "The first is the most worth measuring."


def range_warnings(ranges: Sequence[Range]) -> Iterator[str]:
    for name, value, low, high, _ in ranges:
        if value is not None and not low <= value <= high:
            yield f"As written {name} is {figure(value)}, which is outside its uncertain range."
        elif low == high:
            yield f"The range of {name} holds only {figure(low)}, so it never varies."


def search_warnings(draws: int, least_regret: int, unproven: int, reordered: int) -> Iterator[str]:
    def among(count: int) -> str:
        return f"In {count:,} of {say.plural(draws, 'draw')}"

    if least_regret:
        yield (
            f"{among(least_regret)} no equilibrium was found, and the profile of least regret "
            "stands in."
        )
    if unproven:
        yield f"{among(unproven)} the search took a shortcut, and may have missed an equilibrium."
    if reordered:
        yield (
            f"{among(reordered)} the groups move in another order, which by default follows "
            "demand; give each group a tier to keep it."
        )


def deal_warnings(contract: Contract | None) -> Iterator[str]:
    if contract is None:
        yield "There were too many moves to design a contract, so no deal was tried."
    elif not contract.holds:
        yield (
            "Even as written, the deal's terms do not keep everyone to its policies; the draws "
            "take it that they are enforced."
        )


def check_warnings(check: Check) -> Iterator[str]:
    if check.disagrees:
        yield (
            f"At the scenario's own figures simulation disagrees with the formula, and says that "
            f"sharing hurts {say.parties(check.hurt)}; the draws were not simulated."
        )


def threshold_warnings(left_out: int) -> Iterator[str]:
    if left_out:
        yield (
            f"For {say.plural(left_out, 'input')} it would take too long to find where the verdict "
            "changes; more draws allow a longer search."
        )


def estimate(draws: int, each: float, model: str) -> str:
    return (
        f"{say.plural(draws, 'draw')} by {say.MODEL_NAMES[model]} should take about "
        f"{_duration(draws * each)} on one core"
    )


def too_long(draws: int, each: float, limit: float, model: str) -> str:
    fewer = f"take --draws {int(limit / each)} or fewer, or " * (each <= limit)
    return (
        f"{estimate(draws, each, model)}, above the limit of {_duration(limit)}; {fewer}run "
        "sensitivity on a cluster with --scheduler"
    )


def _duration(seconds: float) -> str:
    if seconds < 120:
        return say.plural(math.ceil(seconds), "second")
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
