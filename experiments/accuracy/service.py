"""The error in service cost, on seeded random chains."""

from typing import Any

import numpy as np

import stackelberg
from experiments.chains import paper_chain
from stackelberg import Scenario

Record = dict[str, Any]


def random_case(seed: int) -> tuple[Scenario, int, dict[str, tuple[int, int | None]]]:
    """A chain of one to three groups, with stock of the order of its pipeline."""
    random = np.random.default_rng(seed)
    supply, pipeline = random.uniform(10, 90), np.exp(random.uniform(np.log(0.5), np.log(15)))
    regular = supply * random.uniform(0.05, 0.4)
    counts = random.integers(1, 9, random.integers(1, 4))
    counts[0] = max(counts[0], 3 - len(counts))
    weights = random.uniform(0.2, 1, len(counts))
    rates = weights / (weights @ counts) * pipeline / supply
    impatient = random.uniform(0.1, 0.9) * (random.random() < 0.25)
    outsider = len(counts) > 1 and counts[:-1].sum() > 1 and random.random() < 0.35
    depot = int(random.integers(0, 2 + pipeline))
    delay = supply * max(1 - depot / pipeline, 0.15)
    groups, policies = [], dict[str, tuple[int, int | None]]()
    for g, (count, rate) in enumerate(zip(counts.tolist(), rates.tolist(), strict=True)):
        shares = not (outsider and g == len(counts) - 1)
        groups.append(
            {
                "name": f"g{g}",
                "count": count,
                "demand": rate,
                "impatient": impatient,
                "shares": shares,
            }
        )
        stock = int(rate * (regular + delay)) + int(random.choice(3, p=[0.2, 0.55, 0.25]))
        trigger = int(random.choice([-2, -1, 0], p=[0.1, 0.6, 0.3]))
        policies[f"g{g}"] = stock, min(trigger, stock - 1)
    times = {"supply": supply, "regular": regular, "emergency": regular * random.uniform(0.1, 0.5)}
    base = paper_chain(1, 100, mixed=False, share=1.0, lost_sale=5000)
    return base.replace({"times": times, "retailers": groups}), depot, policies


def service_errors(seed: int, demands: int) -> list[Record]:
    """One record per group, with and without sharing."""
    scenario, depot, policies = random_case(seed)
    records = []
    for sharing in (False, True):
        rows = {
            model: stackelberg.evaluate(
                scenario,
                depot=depot,
                policies=policies,
                sharing=sharing,
                model=model,
                demands=demands,
                jobs=1,
            ).retailers
            for model in ("simulation", "refined", "paper")
        }
        for g in range(len(scenario.retailers)):
            cost = {
                model: found[g].cost - found[g].cost_parts.holding for model, found in rows.items()
            }
            true = cost["simulation"] or np.nan
            records.append(
                {
                    "seed": seed,
                    "sharing": sharing,
                    "noise": (rows["simulation"][g].cost_error or 0.0) / true,
                    "refined": cost["refined"] / true - 1,
                    "paper": cost["paper"] / true - 1,
                }
            )
    return records


def traits(seed: int) -> dict[str, bool]:
    scenario, _, policies = random_case(seed)
    pool = [(group, *policies[group.name]) for group in scenario.retailers if group.shares]
    members = sum(group.count for group, _, _ in pool)
    donors = sum(
        group.count for group, stock, trigger in pool if stock > max((trigger or 0) + 1, 0)
    )
    unlike = len({(stock, trigger) for _, stock, trigger in pool}) > 1
    return {
        "lost sales": scenario.retailers[0].impatient > 0,
        "a partial pool": len(pool) < len(scenario.retailers),
        "somebody lends": donors > 0,
        "a sole donor": donors == 1,
        "up to 5 members, unlike policies": donors > 0 and members <= 5 and unlike,
        "fast movers": donors > 0
        and any(g.demand * scenario.times.regular > 1 for g, _, _ in pool),
        "a trigger below -1": any((trigger or 0) < -1 for _, trigger in policies.values()),
    }
