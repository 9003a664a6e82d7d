"""At the paper's own equilibria: each formula's wait, and what two smarter rules save."""

from typing import Any

import pandas as pd

import stackelberg
from experiments.accuracy.games import TABLE_4, TABLE_5, cases, games
from experiments.accuracy.running import Record, Study
from experiments.markdown import print_table
from stackelberg import Outcome

RULES: dict[str, dict[str, Any]] = {
    "donor with most cover": {"simulation.donor": "cover"},
    "wait for inbound": {"simulation.wait_for_inbound": True},
    "both": {"simulation.donor": "cover", "simulation.wait_for_inbound": True},
}


def at_the_printed_equilibrium(family: str, number: int, demands: int) -> Record:
    """The paper's sharing policies: the wait by each model, and what the smarter rules save."""
    scenario = games(family)[number]
    chosen = stackelberg.solve(scenario, model="paper")
    policies = {retailer.name: (retailer.stock, retailer.trigger) for retailer in chosen.retailers}

    def run(model: str, changes: dict[str, Any]) -> Outcome:
        changed, depot = scenario.replace(changes), chosen.distributor.stock
        return stackelberg.evaluate(
            changed, depot=depot, policies=policies, model=model, demands=demands, jobs=1
        )

    def waiting(outcome: Outcome) -> float:
        return sum(retailer.count * retailer.backorders for retailer in outcome.retailers)

    true = run("simulation", {})
    return {
        "lends": any(retailer.alpha > 0 for retailer in chosen.retailers),
        "paper": waiting(chosen) / waiting(true),
        "refined": waiting(run("refined", {})) / waiting(true),
    } | {
        rule: 1 - run("simulation", changes).total_cost / true.total_cost
        for rule, changes in RULES.items()
    }


def report_rules(study: Study) -> None:
    printed = [(*case, study.demands) for case in cases(TABLE_4, TABLE_5)]
    found = pd.DataFrame(study.run(at_the_printed_equilibrium, printed))
    lending = found[found.lends]
    names = {f"{model} wait over simulated wait": model for model in ("refined", "paper")}
    names |= {f"saving: {rule}": rule for rule in RULES}
    print_table(
        [f"over {len(lending)} equilibria with lending", "least", "median", "most"],
        [
            [name, *(f"{lending[c].quantile(q):.1%}" for q in (0, 0.5, 1))]
            for name, c in names.items()
        ],
    )
