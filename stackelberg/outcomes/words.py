"""An outcome in sentences and tables."""

from collections.abc import Iterable, Iterator, Sequence

from stackelberg.outcomes.result import (
    Caveat,
    DistributorOutcome,
    GroupPolicy,
    Outcome,
    RetailerOutcome,
    Trouble,
)
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable, plain
from stackelberg.scenario import DISTRIBUTOR
from stackelberg_solver.chain import Weakness

TRIGGER_NOTE = "A retailer orders by emergency once its net stock falls to its trigger."
_MOST_SHOWN = 8
_WEAKNESSES = {
    Weakness.SHORT_WAITS: "it often gives half the true wait when retailers share",
    Weakness.SMALL_POOL: "a small pool",
    Weakness.QUICK_LOANS: "a small pool with quick loans",
    Weakness.SOLE_DONOR: "a sole donor",
    Weakness.FAST_MOVERS: "fast movers that share",
    Weakness.LOW_TRIGGER: "a trigger below -1",
}


def blocks(outcome: Outcome) -> Iterator[Block]:
    what = {
        "given": "These policies cost the chain",
        "centralized": "With one owner, the chain pays",
        "equilibrium": f"In the equilibrium of {outcome.play} play, the chain pays",
        "least_regret": "No equilibrium was found. At least regret, the chain pays",
    }[outcome.kind]
    yield (
        f"{what} {say.with_error(outcome.total_cost, outcome.total_cost_error)} "
        f"{say.per(outcome.time_unit)} {'with' if outcome.shares else 'without'} sharing, "
        f"by {say.MODEL_NAMES[outcome.model]}."
    )
    yield _cost_table(outcome)
    yield _service_table(outcome)
    yield from search_remarks(outcome)


def _cost_table(outcome: Outcome) -> TextTable:
    parties: list[DistributorOutcome | RetailerOutcome] = [outcome.distributor, *outcome.retailers]
    labels = [[DISTRIBUTOR, str(outcome.distributor.stock), ""]]
    labels += [
        [say.counted(r.name, r.count), str(r.stock), say.trigger(r)] for r in outcome.retailers
    ]
    used = [
        k for k in plain(parties[0].cost_parts) if any(getattr(p.cost_parts, k) for p in parties)
    ]
    rows = [
        [*label, say.with_error(party.cost, party.cost_error)]
        + [say.amount(getattr(party.cost_parts, part)) for part in used]
        for label, party in zip(labels, parties, strict=True)
    ]
    headers = ["party", "stock", "trigger", "cost", *(part.replace("_", " ") for part in used)]
    caption = f"Costs are per member, {say.per(outcome.time_unit)}. {TRIGGER_NOTE}"
    caption += f" {say.NOISE}" * (outcome.total_cost_error is not None)
    shown = rows if outcome.has_distributor else rows[1:]
    return TextTable(headers, shown, "l" + "r" * (len(headers) - 1), caption)


def _service_table(outcome: Outcome) -> TextTable:
    retailers = outcome.retailers
    columns = {
        "retailer": [say.counted(r.name, r.count) for r in retailers],
        "fill rate": [say.percent(r.fill_rate) for r in retailers],
        "wait": [say.with_error(r.wait, r.wait_error) for r in retailers],
        "alpha": [f"{r.alpha:.3f}" for r in retailers],
        "beta": [f"{r.beta:.3f}" for r in retailers],
    }
    caption = "alpha is the share of demands met by transshipment, beta the share ordered regular"
    if any(r.outside_share for r in retailers):
        columns["outside"] = [f"{r.outside_share:.3f}" for r in retailers]
        caption += ", and outside the share that the outside source serves"
    columns["backorders"] = [say.amount(r.backorders) for r in retailers]
    if any(r.lost_sales for r in retailers):
        columns["lost sales"] = [say.amount(r.lost_sales) for r in retailers]
    columns["lone move"] = [deviation_text(r) for r in retailers]
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, "l" + "r" * (len(columns) - 2) + "l", f"{caption}.")


def policy_cells(outcomes: Sequence[Outcome], name: str) -> list[str]:
    """A party's stock and its trigger, each from the first outcome to the last."""
    if name == DISTRIBUTOR:
        return ["→".join(dict.fromkeys(str(each.distributor.stock) for each in outcomes)), ""]
    stocks, triggers = [], []
    for outcome in outcomes:
        rows = [retailer for retailer in outcome.retailers if retailer.name == name]
        stocks.append(" ".join(f"{r.count}×" * (len(rows) > 1) + str(r.stock) for r in rows))
        triggers.append(" ".join(say.trigger(r) for r in rows))
    return ["→".join(dict.fromkeys(cells)) for cells in (stocks, triggers)]


def deviation_text(retailer: RetailerOutcome) -> str:
    move = retailer.deviation
    return f"{say.policy(move)} costs {say.amount(move.cost)}" if move else "none"


def policies_text(retailers: tuple[GroupPolicy, ...]) -> str:
    return ", ".join(f"{say.counted(r.name, r.count)} {say.policy(r)}" for r in retailers)


def search_remarks(outcome: Outcome) -> Iterator[Block]:
    """What the search found besides the outcome itself."""
    where = "With sharing" if outcome.shares else "Without sharing"
    if outcome.play == "individual" and outcome.exhaustive and outcome.kind == "equilibrium":
        replied = " once later tiers have replied" * any(r.deviation for r in outcome.retailers)
        yield f"{where}, the search was exhaustive, and no retailer gains by moving alone{replied}."
    if outcome.cycle:
        steps = [[str(n + 1), policies_text(step)] for n, step in enumerate(outcome.cycle)]
        yield TextTable(["step", f"{where}, best responses cycle through"], steps, "rl")
    if outcome.alternatives and not outcome.has_distributor:
        others = "; ".join(policies_text(o.retailers) for o in outcome.alternatives[:_MOST_SHOWN])
        yield f"{where}, ties go to the lowest stock. They could also lead to {others}."
    elif outcome.alternatives:
        low, high = map(say.amount, outcome.distributor_cost_range)
        yield (
            f"{where}, tied moves or other equilibria give "
            f"{say.plural(len(outcome.alternatives), 'more outcome')}. The distributor pays "
            f"from {low} to {high} over them all; ties go to its best."
        )
        rows = [
            [str(other.depot), policies_text(other.retailers), say.amount(other.distributor_cost)]
            for other in outcome.alternatives[:_MOST_SHOWN]
        ]
        more = "The JSON lists them all." if len(outcome.alternatives) > _MOST_SHOWN else ""
        yield TextTable(["depot", "retailers", "distributor's cost"], rows, "rlr", more)


def warning(caveat: Caveat, outcome: Outcome) -> str:
    model, amount = say.MODEL_NAMES[outcome.model], say.amount(caveat.amount)
    where = "With sharing" if outcome.shares else "Without sharing"
    match caveat.kind:
        case Trouble.UNSETTLED:
            return f"The rounds of {model} did not settle, so these figures cannot be trusted."
        case Trouble.SOME_UNSETTLED:
            return f"The rounds of {model} did not settle for some policies that were searched."
        case Trouble.ON_STEP:
            return (
                f"{where}, these policies sit on a step of {model}; the figures blend its two "
                "sides."
            )
        case Trouble.NO_EQUILIBRIUM:
            return (
                f"{where}, no pure equilibrium {'exists' if outcome.exhaustive else 'was found'} "
                f"for a tier. The profile shown is not an equilibrium: a player gains {amount} by "
                "moving."
            )
        case Trouble.GAPS:
            return (
                f"{where}, some moves that were not chosen lead to a tier with no pure equilibrium "
                "found; they were judged by its profile of least regret."
            )
        case Trouble.LOCAL_SEARCH:
            return "The centralized optimum comes from local search, so it is not exhaustive."
        case Trouble.BEST_RESPONSES:
            return (
                f"{where}, the search is not exhaustive: it followed best responses from several "
                "starts and checked every single player's moves, but other equilibria may exist."
            )
        case Trouble.AT_ONCE:
            return (
                f"{where}, the search is not exhaustive: the game is too big, so it followed best "
                "responses among nearby policies, and other equilibria may exist."
            )
        case Trouble.DEVIATIONS_UNSEARCHED:
            return "Lone deviations were not searched: there are too many policies to try."
        case Trouble.FREE_RIDER:
            return free_rider_warning(outcome)
        case Trouble.PRICE_DODGER:
            return (
                f"A member of {say.listed(caveat.subjects)} would gain {amount} by dodging the "
                "transshipment price with a trigger below -1. The game does not search those, so "
                "the contract must forbid them."
            )
        case Trouble.WEAK:
            place = "At the centralized optimum" if outcome.kind == "centralized" else f"{where},"
            why = weaknesses_text(caveat.subjects)
            return f"{place} {model} is weak ({why}); confirm the result with --model simulation."
        case Trouble.IGNORED_RULES:
            return ignored_rules_warning(caveat, outcome.model)
        case Trouble.IN_PACKS:
            return (
                f"Stocks were chosen, and moves tried, only in packs of {caveat.amount:g} units; "
                "a smaller orders.pack searches more finely."
            )
        case Trouble.NEAR_TIE:
            others = say.plural(int(caveat.amount), "other")
            return (
                f"Simulation cannot separate this outcome from {others} that a near tie would lead "
                "to; raise --demands to look closer."
            )


def weaknesses_text(weaknesses: Iterable[Weakness]) -> str:
    return " and ".join(_WEAKNESSES[each] for each in dict.fromkeys(weaknesses))


def ignored_rules_warning(caveat: Caveat, model: str) -> str:
    return (
        f"The setting of {say.listed(f'simulation.{key}' for key in caveat.subjects)} was ignored "
        f"by {say.MODEL_NAMES[model]}; only simulation follows it."
    )


def free_rider_warning(outcome: Outcome, where: str = "with sharing and no new terms") -> str:
    retailer = max(outcome.retailers, key=lambda r: r.cost - (r.deviation or r).cost)
    move = retailer.deviation or retailer
    who = f"one member of {retailer.name}" if retailer.count > 1 else retailer.name
    opening = f"Free rider: {where}," if outcome.shares else "Without sharing,"
    advice = " as long as later tiers do not react" if outcome.kind == "equilibrium" else ""
    if retailer.count > 1 and outcome.play == "bloc":
        advice = "; a group promises to act alike, and --play individual lifts that promise"
    return (
        f"{opening} {who} would pay {say.amount(move.cost)} instead of {say.amount(retailer.cost)} "
        f"by moving alone to {say.policy_in_words(move)}{advice}."
    )
