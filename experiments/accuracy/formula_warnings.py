"""What the refined formula's warnings catch, and how often they are needless."""

import numpy as np

import stackelberg
from experiments.accuracy.games import TWO_TIERS, between, cases, games
from experiments.accuracy.running import Study
from experiments.chains import paper_chain
from experiments.markdown import print_table

POOLS = range(1000, 1300)
SWEEPS = slice(16, 28)
"""Neither these seeds nor these games had a part in choosing the warnings' thresholds."""
FAR_OFF, NOISIEST = 0.1, 0.04
_HOLDING = 1000

Case = tuple[bool, bool]
"""Whether the formula was wrong, and whether it warned."""


def pool_case(seed: int, demands: int) -> list[Case]:
    """One or two groups that share, with loans from 2 to 60% of a regular shipment's time."""
    random, supply = np.random.default_rng(seed), 30
    regular = supply * between(random, 0.03, 0.4)
    times = {
        "supply": supply,
        "regular": regular,
        "emergency": regular * between(random, 0.02, 0.6),
    }
    counts = [int(between(random, 1, 10)) for _ in range(random.integers(1, 3))]
    counts[0] = max(counts[0], 3 - len(counts))
    rates = [between(random, 0.1, 1.5) / supply for _ in counts]
    pipeline = supply * float(np.dot(rates, counts))
    depot = int(random.integers(0, int(2 + pipeline))) * int(random.random() < 0.7)
    delay = supply * max(1 - depot / pipeline, 0.15)
    groups, policies = [], {}
    for g, (count, rate) in enumerate(zip(counts, rates, strict=True)):
        stock = int(rate * (regular + delay)) + int(random.choice(3, p=[0.15, 0.6, 0.25]))
        policies[f"g{g}"] = stock, min(-int(random.random() < 0.65), stock - 1)
        groups.append({"name": f"g{g}", "count": count, "demand": rate})
    chain = paper_chain(1, _HOLDING, mixed=False).replace({"times": times, "retailers": groups})
    formula, true = (
        stackelberg.evaluate(
            chain, depot=depot, policies=policies, model=model, demands=demands, jobs=1
        )
        for model in ("refined", "simulation")
    )
    service = true.total_cost - _HOLDING * (depot + sum(r.count * r.stock for r in true.retailers))
    if (true.total_cost_error or 0.0) > NOISIEST * service:
        return []
    wrong = abs(formula.total_cost - true.total_cost) > FAR_OFF * service
    return [(wrong, any("is weak" in warning for warning in formula.warnings))]


def sweep_cases(family: str, number: int, demands: int) -> list[Case]:
    """At 200 values of R. The formula is wrong if simulation decides a party the other way."""
    scenario, found = games(family)[number], []
    formula = stackelberg.sweep(scenario, check=False, jobs=1)
    simulated = stackelberg.sweep(scenario, demands=demands, jobs=1)
    for r in np.arange(0.0025, 1, 0.005):
        true = simulated.at(r)
        wrong = set(formula.at(r).hurt) - set(true.undecided) != set(true.hurt)
        found.append((wrong, any(a <= r <= b for a, b in formula.summaries[0].doubtful)))
    return found


def report_warnings(study: Study) -> None:
    swept = [(*case, study.demands // 8) for case in cases(TWO_TIERS)[SWEEPS]]
    parts = {
        "service cost": study.run(pool_case, [(seed, study.demands // 10) for seed in POOLS]),
        "losers": study.run(sweep_cases, swept),
    }
    rows = []
    for name, found in parts.items():
        wrong, warned = np.array([case for own in found for case in own]).T
        shares = wrong, warned, warned[wrong], ~wrong[warned], wrong[~warned]
        rows.append([name, len(wrong), *(f"{each.mean():.0%}" for each in shares)])
    print_table(["", "cases", "wrong", "warned", "caught", "needless", "wrong unwarned"], rows)
