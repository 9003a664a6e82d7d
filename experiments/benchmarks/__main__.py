"""`python -m experiments.benchmarks`: the table of docs/background/performance.md."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from experiments.benchmarks import commands, deals, games, kernels, plan, reading, research
from experiments.benchmarks.catalog import real_catalog
from experiments.benchmarks.release import CASES, RELEASE, beside_release
from experiments.benchmarks.sensitivity import sensitivity
from experiments.benchmarks.timing import Row
from experiments.markdown import print_table

BENCHMARKS: dict[str, Callable[[], Iterator[Row]]] = {
    benchmark.__name__: benchmark
    for benchmark in (
        kernels.paper,
        kernels.refined,
        kernels.simulation,
        games.equilibria,
        games.sweeps,
        games.one_tier,
        commands.compare,
        commands.long_searches,
        commands.payments,
        sensitivity,
        research.payoffs,
        research.study,
        deals.safest,
        deals.tariff,
        commands.report,
        commands.dealers,
        reading.reading,
        plan.bunches,
        plan.large_plans,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; default all")
    parser.add_argument("--catalog", nargs=2, type=Path, metavar=("SCENARIO", "PARTS"))
    parser.add_argument("--network", type=Path, help="the folder of a network with true rates")
    parser.add_argument("--held-back", type=int, default=24, help="periods, for its backtest")
    parser.add_argument(
        "--release", nargs="*", choices=CASES, help=f"time these, or all, beside commit {RELEASE}"
    )
    args = parser.parse_args()
    if unknown := set(args.names) - set(BENCHMARKS):
        parser.error(f"no benchmark {', '.join(unknown)}")
    usual = [] if args.catalog or args.network or args.release is not None else BENCHMARKS
    chosen = [BENCHMARKS[name] for name in args.names or usual]
    chosen += [partial(beside_release, args.release)] if args.release is not None else []
    chosen += [partial(plan.known_network, args.network)] if args.network else []
    if args.catalog:
        scenario, parts = args.catalog
        chosen += [partial(real_catalog, scenario, parts, args.held_back)]
        chosen += [partial(deals.real_tariff, scenario, parts)]
    rows = (
        [work, target, found if met else f"**{found}** (missed)"]
        for each in chosen
        for work, target, found, met in each()
    )
    print_table(["work", "target", "measured"], rows)


if __name__ == "__main__":
    main()
