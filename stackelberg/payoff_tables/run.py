"""`payoffs`: what does every profile in a box of policies cost each party?"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from stackelberg import budgets
from stackelberg.defaults import DEFAULT_PAYOFF_DEMANDS
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import MAX_PIPELINE, check_pipeline
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.models import SIMULATION
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.outcomes.words import ignored_rules_warning
from stackelberg.output.provenance import recorded
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.payoff_tables import words
from stackelberg.payoff_tables.box import Box, box_for
from stackelberg.payoff_tables.measurement import measure_box
from stackelberg.payoff_tables.result import NFG_SUFFIXES, Payoffs, solved
from stackelberg.scenario import DISTRIBUTOR, Scenario, tiers
from stackelberg.system.files import check_output
from stackelberg_solver.chain import FINAL

_FILL_RATE_FACTOR = 4  # Counting fill rates by batch makes a simulation about this much slower.


@recorded("payoffs")
def payoffs(
    scenario: Scenario,
    *,
    stocks: Mapping[str, Iterable[int] | int] | None = None,
    triggers: Mapping[str, Iterable[int | str | None] | int] | None = None,
    sharing: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_PAYOFF_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    out: str | Path | None = None,
) -> Payoffs:
    """The finite game on a box of policies, with each profile's performance and costs.

    Args:
        scenario: the chain and its prices.
        stocks: the stock levels of each party, in units. A party that is left out gets those from
            0 to a little above its stock in the equilibrium and in the optimum.
        triggers: the triggers of each group, where None or "never" means never. Each is paired
            with every stock above it. By default they run from -1 to the stock less one.
        sharing: whether retailers lend to each other.
        model: "refined", "paper" or "simulation", which is the default.
        demands: the length of the simulation run, on which all profiles are evaluated.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.
        out: a CSV or XLSX file to receive the rows of `to_frame()`, or an NFG file for Gambit.

    Returns:
        `Payoffs`, which `with_costs` prices anew and `equilibria` solves.

    Example:
        >>> import stackelberg
        >>> stocks = {"distributor": range(7), "big": range(5), "small": range(3)}
        >>> table = stackelberg.payoffs(stackelberg.example(), stocks=stocks, model="refined")
        >>> table.equilibria().cost_chain.round(1).tolist()
        [193.8]
    """
    settings = Settings(SIMULATION if model is None else model, demands, seed, jobs)
    if out is not None:
        check_output(Path(out), (*TABLE_SUFFIXES, *NFG_SUFFIXES))
    implied = imply_waiting_cost(scenario, settings, settings.model)
    written = Estimator.of(implied.scenario, settings, sharing)
    check_pipeline(written.game.chain, MAX_PIPELINE)
    _check_column_names(written.game)
    game, box = box_for(written, stocks, triggers)
    estimator = Estimator.of(game.scenario, settings, sharing)
    _check_time(estimator, box)
    table = measure_box(estimator, box)
    result = Payoffs(
        model=settings.model,
        shares=game.sharing,
        time_unit=scenario.time_unit,
        parties=game.parties,
        order=_order_of(game),
        own_costs=False,
        outcomes=(),
        rows=(),
        warnings=(),
        _table=table,
        _caveats=tuple(_caveats(estimator, triggers or {})),
        _title=scenario.name or "stackelberg",
    )
    result = implied.told_in(solved(result))
    if out is not None and Path(out).suffix.lower() in NFG_SUFFIXES:
        result.to_nfg(out)
    elif out is not None:
        write_table(Path(out), result.rows)
    return result


def _order_of(game: Game) -> tuple[tuple[str, ...], ...]:
    """The distributor moves first, and then each tier of retailers."""
    groups = game.scenario.retailers
    turns = tuple(tuple(groups[g].name for g in tier) for tier in tiers(game.scenario))
    return ((DISTRIBUTOR,), *turns) if game.has_distributor else turns


def _check_column_names(game: Game) -> None:
    """Refuse a group whose name, such as "chain", would give two columns the same header."""
    names = [name + end for name in (*game.parties, "chain") for end in ("", "_error")]
    ((name, count),) = Counter(names).most_common(1)
    if count > 1:
        raise InputError(f"the table would have two columns named cost_{name}; rename that group")


def _check_time(estimator: Estimator, box: Box) -> None:
    seconds = box.size * estimator.seconds(len(box.policies), FINAL)
    seconds *= _FILL_RATE_FACTOR if estimator.model.sampled else 1
    if seconds > budgets.PAYOFFS:
        raise LimitError(
            f"{box.size:,} profiles would take about {seconds / 60:,.0f} minutes, above the limit "
            f"of {budgets.PAYOFFS / 60:.0f}; list fewer stocks or triggers, or lower demands"
        )


def _caveats(estimator: Estimator, triggers: Mapping[str, object]) -> Iterator[str]:
    game = estimator.game
    if estimator.evaluator.unsettled:
        yield words.UNSETTLED
    for caveat in ignored_rules(estimator):
        yield ignored_rules_warning(caveat, estimator.model.name)
    groups = enumerate(game.scenario.retailers)
    names = [g.name for n, g in groups if game.policies.low_triggers(n) and g.name not in triggers]
    if names:
        yield words.low_triggers_left_out(names)
    if game.chain.pack > 1:
        yield words.in_packs(game.chain.pack)
