"""Who is hurt: each formula and the default run, against a longer run with another seed."""

import stackelberg
from experiments.accuracy.games import TABLE_4, TABLE_5, TWO_FIRMS, TWO_TIERS, cases, games
from experiments.accuracy.running import Record, Study
from experiments.markdown import print_table
from stackelberg.comparisons.judgement import hurt_parties, judge
from stackelberg.comparisons.solving import solve_both, until_decided
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.parts.figures import Figures, Task
from stackelberg.parts.simulation import solve_task
from stackelberg.parts.solutions import PartSolution
from stackelberg.scenario import party_names, total_demand

FAMILIES = TABLE_4, TABLE_5, TWO_TIERS, TWO_FIRMS
LONGER, LONG_SEED = 4, 5


def simulated(family: str, number: int, demands: int, seed: int) -> Record:
    """The verdict of `compare`, without the rest of its work."""
    estimator = Estimator.of(games(family)[number], Settings("simulation", demands, seed, 1))
    found = dict(
        zip(estimator.game.parties, judge(*until_decided(solve_both(estimator))), strict=True)
    )
    return {
        "hurt": {name for name, each in found.items() if each.verdict == HURT},
        "undecided": {name for name, each in found.items() if each.verdict == UNDECIDED},
        "dearer": {name for name, each in found.items() if each.changes.mean() > 0},
    }


def by_formula(family: str, number: int, model: str) -> set[str]:
    estimator = Estimator.of(games(family)[number], Settings(model, jobs=1))
    return set(hurt_parties(solve_both(estimator)))


def misjudged(run: Record, truth: Record) -> bool:
    """Where the long run is undecided, its best guess counts as the truth."""
    hurt = truth["hurt"] | (truth["dearer"] & truth["undecided"])
    return bool((run["hurt"] ^ hurt) - run["undecided"])


def report_verdicts(study: Study) -> None:
    rows = []
    for family in FAMILIES:
        own, seeds = cases(family), range(2 if family in (TABLE_5, TWO_TIERS) else 1)
        usual = study.run(simulated, [(*c, study.demands, seed) for seed in seeds for c in own])
        long = study.run(simulated, [(*c, LONGER * study.demands, LONG_SEED) for c in own])
        right = []
        for model in ("refined", "paper"):
            pairs = zip(study.run(by_formula, [(*c, model) for c in own]), long, strict=True)
            right.append(sum(hurt - true["undecided"] == true["hurt"] for hurt, true in pairs))
        unsure = sum(bool(run["undecided"]) for run in usual)
        wrong = sum(map(misjudged, usual, long * len(seeds)))
        rows.append([family, len(own), *right, len(usual), unsure, wrong])
    formulas = ["refined agrees", "paper agrees"]
    print_table(["games", "count", *formulas, "default runs", "undecided", "misjudged"], rows)


def as_a_part(family: str, number: int, demands: int) -> Record:
    """The verdict of a catalogue's search, on the short first run that every part gets."""
    scenario = games(family)[number]
    holding, supply = scenario.costs.holding, scenario.times.supply
    task = Task((Figures(holding, supply, total_demand(scenario), None, None),))
    (found,) = solve_task(scenario, Settings("simulation", demands, 0, 1), False, task)
    assert isinstance(found, PartSolution)
    names = party_names(scenario)
    return {verdict: set(found.parties_that_are(verdict, names)) for verdict in (HURT, UNDECIDED)}


def report_catalog(study: Study) -> None:
    rows = []
    for family in FAMILIES:
        own = cases(family)
        short = study.run(as_a_part, [(*c, study.demands) for c in own])
        usual = study.run(simulated, [(*c, study.demands, 0) for c in own])
        unsure = sum(bool(run["undecided"]) for run in short)
        wrong = sum(map(misjudged, short, usual))
        rows.append([family, len(own), unsure, wrong])
    print_table(["games", "count", "undecided as a part", "misjudged"], rows)


def decided_share(family: str, number: int, demands: int) -> float:
    swept = stackelberg.sweep(games(family)[number], demands=demands, jobs=1)
    assert swept.model == "simulation"
    return sum(each.to - each.from_ for each in swept.intervals if not each.undecided)


def report_sweeps(study: Study) -> None:
    shares = study.run(decided_share, [(*c, study.demands) for c in cases(TWO_TIERS, most=16)])
    figures = min(shares), sum(shares) / len(shares)
    row = [len(shares), *(f"{each:.1%}" for each in figures), sum(s >= 0.9 for s in shares)]
    print_table(["sweeps", "least decided", "mean", "at 90% or more"], [row])
