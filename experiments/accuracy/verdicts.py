"""Who is hurt in the games of Tables 4 and 5 and in random ones, by each model."""

from typing import Any

import numpy as np

import stackelberg
from experiments.chains import paper_chain
from experiments.tables import printed_rows, scenario_of
from stackelberg import Outcome, Scenario

Record = dict[str, Any]

RANDOM_GAMES = 32
RULES: dict[str, dict[str, Any]] = {
    "donor with most cover": {"simulation.donor": "cover"},
    "wait for inbound": {"simulation.wait_for_inbound": True},
    "both": {"simulation.donor": "cover", "simulation.wait_for_inbound": True},
}


def games() -> list[tuple[int, Scenario]]:
    """The tables' games with their table's number, then random ones numbered 0."""
    rows = [(table, row) for table in (4, 5) for row in printed_rows(table) if row["sharing"]]
    found, random = (
        [(table, scenario_of(table, row)) for table, row in rows],
        np.random.default_rng(0),
    )
    for _ in range(RANDOM_GAMES):
        demand, holding = np.exp(random.uniform(np.log([0.02, 2]), np.log([0.2, 100]))).tolist()
        found.append((0, paper_chain(demand, holding, mixed=True, share=random.uniform(0.1, 0.9))))
    return found


def verdicts(number: int, demands: int, seed: int) -> Record:
    table, scenario = games()[number]
    found = stackelberg.compare(scenario, demands=demands, seed=seed, jobs=1)
    assert found.simulated is not None and found.paper_hurt is not None
    return {
        "game": number,
        "table": table,
        "paper": set(found.paper_hurt),
        "refined": set(found.hurt),
        "hurt": set(found.simulated.hurt),
        "undecided": set(found.simulated.undecided),
        "estimated": {change.name for change in found.simulated.changes if change.change > 0},
    }


def at_the_printed_equilibrium(number: int, demands: int) -> Record:
    """The paper's sharing policies: the wait by each model, and what the smarter rules save."""
    table, scenario = games()[number]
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
        "table": table,
        "lends": any(retailer.alpha > 0 for retailer in chosen.retailers),
        "paper": waiting(chosen) / waiting(true),
        "refined": waiting(run("refined", {})) / waiting(true),
    } | {
        rule: 1 - run("simulation", changes).total_cost / true.total_cost
        for rule, changes in RULES.items()
    }
