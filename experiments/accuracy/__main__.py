"""`python -m experiments.accuracy`: the tables and the plot of docs/accuracy.md."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Memory, Parallel, delayed
from matplotlib.figure import Figure

from experiments.accuracy.service import service_errors, traits
from experiments.accuracy.verdicts import (
    RANDOM_GAMES,
    RULES,
    Record,
    at_the_printed_equilibrium,
    games,
    verdicts,
)
from experiments.markdown import print_table
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.plot_style import line_style, save, styled

MODELS = ("refined", "paper")
NOISIEST = 0.03
LONG_SEED = 5
WEAK = ["a sole donor", "up to 5 members, unlike policies", "fast movers", "a trigger below -1"]


def report_service(errors: pd.DataFrame) -> None:
    shared = errors[errors.sharing]
    subsets = {"without sharing": errors[~errors.sharing], "with sharing": shared}
    subsets |= {
        f"... {name}": shared[shared[name]]
        for name in ["somebody lends", "lost sales", "a partial pool", *WEAK]
    }
    subsets["... none of the last four"] = shared[~shared[WEAK].any(axis=1)]
    print_table(
        [
            "chains",
            "cases",
            "refined: median",
            "95th percentile",
            "paper: median",
            "95th percentile",
        ],
        [
            [
                name,
                len(part),
                *(f"{part[m].abs().quantile(q):.1%}" for m in MODELS for q in (0.5, 0.95)),
            ]
            for name, part in subsets.items()
        ],
    )
    worst = errors.loc[errors.refined.abs().nlargest(3).index]
    for _, case in worst.iterrows():
        print(
            f"Worst: seed {case.seed}, {case.refined:+.0%};", [name for name in WEAK if case[name]]
        )


def report_verdicts(long: Sequence[Record], usual: Sequence[Record]) -> None:
    rows = []
    for table, name in ((4, "Table 4"), (5, "Table 5"), (0, "random, 3 big and 7 small")):
        part = [game for game in long if game["table"] == table]
        right = [sum(g[m] - g["undecided"] == g["hurt"] for g in part) for m in MODELS]
        rows.append([name, len(part), *right, sum(bool(g["undecided"]) for g in part)])
    print_table(
        ["games", "count", "refined agrees", "paper agrees", "with an undecided party"], rows
    )

    def wrong(run: Record, strict: bool) -> bool:
        truth = long[run["game"]]
        unknown = run["undecided"] | (set() if strict else truth["undecided"])
        hurt = truth["hurt"] | (truth["estimated"] & truth["undecided"])
        return bool((run["hurt"] ^ hurt) - unknown)

    print_table(
        ["default check", "runs"],
        [
            ["in all", len(usual)],
            ["nobody undecided", sum(not run["undecided"] for run in usual)],
            ["a party misjudged", sum(wrong(run, False) for run in usual)],
            [
                "the same, taking the long run's best guess where it is undecided",
                sum(wrong(run, True) for run in usual),
            ],
        ],
    )


def report_rules(found: pd.DataFrame) -> None:
    lending = found[found.lends]
    names = {f"{model} wait over simulated wait": model for model in MODELS}
    names |= {f"saving: {rule}": rule for rule in RULES}
    print_table(
        [f"over {len(lending)} equilibria with lending", "least", "median", "most"],
        [
            [name, *(f"{lending[c].quantile(q):.1%}" for q in (0, 0.5, 1))]
            for name, c in names.items()
        ],
    )


def draw(errors: pd.DataFrame, path: Path) -> None:
    with styled():
        figure = Figure(figsize=(7, 3), layout="constrained")
        for axes, sharing in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
            for k, model in enumerate(MODELS):
                size = 100 * errors[errors.sharing == sharing][model].abs()
                axes.ecdf(size.clip(lower=1e-3), label=model, **line_style(k))
            title = "With sharing" if sharing else "Without sharing"
            axes.set(xscale="log", xlim=(0.1, 200), title=title, xlabel="error in service cost, %")
            axes.set_xticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
            axes.grid(color="#E8E8E8")
        figure.axes[0].set_ylabel("share of cases with a smaller error")
        figure.axes[1].legend(loc="upper left")
    save(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=300)
    parser.add_argument(
        "--seeds",
        type=int,
        choices=range(1, LONG_SEED + 1),
        default=3,
        help="default checks of each game",
    )
    parser.add_argument("--demands", type=int, default=DEFAULT_DEMANDS)
    parser.add_argument("--plot", type=Path, default=Path("docs/accuracy.png"))
    parser.add_argument("--cache", type=Path, help="a folder that lets a stopped study go on")
    args = parser.parse_args()
    memory, numbers = Memory(args.cache, verbose=0), range(len(games()))

    def run(work: Callable[..., Any], cases: Iterable[tuple[int, ...]]) -> list[Any]:
        return Parallel(n_jobs=-1, verbose=1)(delayed(memory.cache(work))(*case) for case in cases)

    found = run(service_errors, ((seed, args.demands // 2) for seed in range(args.chains)))
    errors = pd.DataFrame(
        [record | traits(record["seed"]) for records in found for record in records]
    )
    clear = errors[errors.noise < NOISIEST]
    print(f"Left out {len(errors) - len(clear)} of {len(errors)} cases as too noisy to judge by.\n")
    report_service(clear)
    draw(clear, args.plot)
    printed = ((n, args.demands) for n in numbers[:-RANDOM_GAMES])
    report_rules(pd.DataFrame(run(at_the_printed_equilibrium, printed)))
    usual = run(verdicts, ((n, args.demands, seed) for seed in range(args.seeds) for n in numbers))
    report_verdicts(run(verdicts, ((n, 10 * args.demands, LONG_SEED) for n in numbers)), usual)


if __name__ == "__main__":
    main()
