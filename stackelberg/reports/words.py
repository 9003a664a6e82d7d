"""What `report` prints, which is also the page's first screen. The rest is in its template."""

from collections.abc import Iterator

from stackelberg.comparisons.result import Comparison
from stackelberg.contracts.agreement_words import each_member, summary
from stackelberg.deals.agreed import agreement_to_sign
from stackelberg.deals.words import doubted_inputs
from stackelberg.decisions.options import CONTRACT, SHARING, TODAY
from stackelberg.decisions.words import Decision, decision
from stackelberg.errors import InputError, LimitError
from stackelberg.output import wording as say
from stackelberg.output.display import Block
from stackelberg.reports.result import Report

COST_IS_HELD = "The other values of R and the cases with wrong inputs start from that cost too."
_MOST_GAINS = 5  # With more parties, only the smallest and the largest gain are given.
# We advise a review unless nobody loses in at least this share of the cases with wrong inputs.
_SAFE_ENOUGH = 0.9


def blocks(report: Report) -> Iterator[Block]:
    yield opening(report.comparison)
    yield from decision_of(report).blocks()
    yield from filter(None, [who_pays(report), doubt(report)])


def opening(comparison: Comparison) -> str:
    """The verdict. With stated policies it has another baseline than the options, and says so."""
    baseline = " That is against the stock that firms would choose without it, and not today's."
    return comparison.verdict + baseline * bool(comparison.today)


def decision_of(report: Report) -> Decision:
    today_is = (
        "Today is the stock that firms would choose without sharing, which may not be what is on "
        "their shelves."
    )
    if report.comparison.today:
        today_is = "Today is the stock that was stated to be in use, without sharing."
    labels, unit = {}, report.comparison.sharing.time_unit
    if report.options[-1].name == CONTRACT and report.payments:
        lends = agreement_to_sign(report.payments).lenders
        labels = {} if lends else {CONTRACT: "a contract, without sharing"}
    return decision(
        report.options,
        say.period(unit),
        _counts(report),
        time_unit=unit,
        today_is=today_is,
        labels=labels,
    )


def who_pays(report: Report) -> str:
    """The payments under the recommended option, and what each party then gains."""
    (option,) = (each for each in report.options if each.name == report.recommended_option)
    if option.name == TODAY:
        return ""
    counts, errors = _counts(report), option.gain_error or {}
    period = say.period(report.comparison.sharing.time_unit)
    terms = "No new payments are needed."
    if option.name == CONTRACT and report.payments:
        terms = summary(agreement_to_sign(report.payments))
    elif option.retailer_share is not None:
        terms = (
            f"Retailers then bear {100 * option.retailer_share:.10g}% of waiting and emergency "
            f"costs, in place of {100 * report.comparison.sharing.retailer_share:.10g}%."
        )
    gains = {name: say.rounded(gain, errors.get(name)) for name, gain in option.gain.items()}
    if len(gains) > _MOST_GAINS:
        least, *_, most = sorted(gains, key=option.gain.__getitem__)
        return f"{terms} All told, a firm gains from {gains[least]} to {gains[most]} {period}."
    each = say.listed(f"{gain} for {each_member(counts, name)}" for name, gain in gains.items())
    return f"{terms} All told, the gain {period} is {each}.".strip()


def doubt(report: Report) -> str:
    """How the recommended option fares if the inputs are wrong, as far as that was tried."""
    drawn, chosen = report.sensitivity, report.recommended_option
    # The draws judge plain sharing against the equilibrium without it, and not a stated today.
    if drawn is None or (report.comparison.today and chosen != CONTRACT):
        return "These figures take every input as exact."
    supposing = f"If {doubted_inputs(drawn.default_ranges)},"
    cases = f"of the {say.plural(drawn.draws, 'case')} tried"
    if chosen == CONTRACT and drawn.payments_hold is not None:
        if drawn.payments_hold == 1:
            return f"{supposing} nobody loses by the contract in any {cases}."
        worst = max(drawn.parties, key=lambda party: party.deal_loses_share or 0.0)
        advice = " Agree to review the lump sums once real costs are known."
        return (
            f"{supposing} some party loses by the contract in {say.share(1 - drawn.payments_hold)} "
            f"{cases}, most often {say.parties([worst.name])}."
        ) + advice * (drawn.payments_hold < _SAFE_ENOUGH)
    worst = max(drawn.parties, key=lambda party: party.hurt_share)
    losers = f"{say.parties([worst.name])} in {say.share(worst.hurt_share)}"
    untried = " The new R was not tried in them." * (chosen not in (TODAY, SHARING, CONTRACT))
    losers = losers if worst.hurt_share else "nobody in any"
    return f"{supposing} sharing with no terms hurts {losers} {cases}.{untried}"


def left_out(command: str, error: LimitError) -> str:
    subject = {"sweep": "The sweep of R was", "payments": "The payments were"}[command]
    return f"{subject} left out: {error}."


def sensitivity_left_out(error: InputError) -> str:
    return (
        f"The section on wrong inputs was left out: {error}. The sensitivity command says how far "
        "the verdict survives them."
    )


def _counts(report: Report) -> dict[str, int]:
    return {change.name: change.count for change in report.comparison.changes}
