"""A payoff table in sentences: where play ends in it, beside its cheapest profile."""

from collections.abc import Iterator, Sequence

from stackelberg.estimation.noise import half_width
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.payoff_tables.equilibria import EQUILIBRIUM, LEAST_REGRET
from stackelberg.payoff_tables.nfg import move_label
from stackelberg.payoff_tables.result import Payoffs, TableEquilibrium
from stackelberg.payoff_tables.table import HOLD_BACK, STOCK
from stackelberg_solver.chain import Floats

_MOST_OUTCOMES = 3
UNSETTLED = "The formula did not converge for some profiles, so their figures are rough."


def blocks(payoffs: Payoffs) -> Iterator[Block]:
    table, outcomes = payoffs._table, payoffs.outcomes
    sharing = "with sharing" if payoffs.shares else "without sharing"
    yield (
        f"The game has {say.plural(table.size, 'profile')} {sharing}, by "
        f"{say.MODEL_NAMES[payoffs.model]}{', with your own costs' * payoffs.own_costs}. "
        + _outcome_sentence(payoffs)
    )
    titles = ["equilibrium" if o.kind == EQUILIBRIUM else "least regret" for o in outcomes]
    shown = [*zip(titles, (each.row for each in outcomes), strict=True)][:_MOST_OUTCOMES]
    shown.append(("cheapest", int(table.chain_samples.mean(axis=1).argmin())))
    rows = []
    for party, moves, samples in zip(table.parties, table.policies, table.samples, strict=True):
        low, high = party.moves[[0, -1], STOCK]
        cells = [say.counted(party.name, party.members), f"{low} to {high}" if low < high else low]
        for _, row in shown:
            cells += [move_label(moves[row].tolist()), _cost(samples[row])]
        rows.append(list(map(str, cells)))
    totals = [cell for _, row in shown for cell in ("", _cost(table.chain_samples[row]))]
    holds_back = any(party.moves[:, HOLD_BACK:].any() for party in table.parties)
    yield TextTable(
        ["party", "stocks", *(header for title, _ in shown for header in (title, "cost"))],
        [*rows, ["whole chain", "", *totals]],
        "ll" + "rr" * len(shown),
        f"A policy is a stock and a trigger{', then any hold-back level' * holds_back}. "
        f"Costs are per member, {say.per(payoffs.time_unit)}."
        + f" {say.NOISE}"
        * (table.batches > 1),
    )


def _outcome_sentence(payoffs: Payoffs) -> str:
    if not payoffs.outcomes:
        return "It has no pure equilibrium."
    count, first = len(payoffs.outcomes), payoffs.outcomes[0]
    cost = f"{_cost(payoffs._table.chain_samples[first.row])} {say.per(payoffs.time_unit)}"
    if count > 1:
        return f"It has {count:,} pure equilibria, and in the first the chain pays {cost}."
    where = "its equilibrium" if first.kind == EQUILIBRIUM else "its profile of least regret"
    return f"In {where} the chain pays {cost}."


def _cost(samples: Floats) -> str:
    return say.with_error(float(samples.mean()), half_width(samples))


def box_warnings(outcomes: Sequence[TableEquilibrium]) -> Iterator[str]:
    """What may be wrong with these outcomes because the box holds too few policies."""
    if not outcomes:
        yield "The box holds no pure equilibrium."
    elif outcomes[0].kind == LEAST_REGRET:
        yield (
            "At some turn the box holds no pure equilibrium, so the outcome is the profile in "
            "which the most tempted party gains least by moving."
        )
    if names := dict.fromkeys(name for each in outcomes for name in each.on_edge):
        yield (
            f"An outcome lies on the edge of the box for {say.parties(names)}. A stock outside it "
            "may be better, so list more stocks."
        )


def noise_warnings(outcomes: Sequence[TableEquilibrium]) -> Iterator[str]:
    if any(each.near_tie for each in outcomes):
        yield "A near tie leaves other outcomes open; more demands may settle it."


def low_triggers_left_out(groups: Sequence[str]) -> str:
    return (
        f"An emergency order can cost {say.listed(groups)} more than the wait that it saves, so "
        "`solve` also tries triggers below -1. The box has none unless you list them in triggers."
    )


def in_packs(pack: int) -> str:
    return f"Levels that were not listed go in steps of {pack:,} units, which is the pack."
