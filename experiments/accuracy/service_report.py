"""The formulas' errors in service cost, as a table and a plot."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from experiments.accuracy.running import Study
from experiments.accuracy.service import service_errors, traits
from experiments.markdown import print_table
from stackelberg.output.plot_style import line_style, save, styled

CHAINS = 300
MODELS = ("refined", "paper")
NOISIEST = 0.03
WEAK = ["a sole donor", "up to 5 members, unlike policies", "fast movers", "a trigger below -1"]


def report_service(study: Study) -> None:
    found = study.run(service_errors, ((seed, study.demands // 2) for seed in range(CHAINS)))
    errors = pd.DataFrame([each | traits(each["seed"]) for records in found for each in records])
    clear = errors[errors.noise < NOISIEST]
    print(f"Left out {len(errors) - len(clear)} of {len(errors)} cases as too noisy to judge by.\n")
    tabulate(clear)
    draw(clear, study.plot)


def tabulate(errors: pd.DataFrame) -> None:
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
