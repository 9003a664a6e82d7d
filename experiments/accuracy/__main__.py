"""`python -m experiments.accuracy`: the tables and the plot of docs/background/accuracy.md."""

import argparse
from pathlib import Path

from experiments.accuracy.contracts import report_contracts
from experiments.accuracy.formula_warnings import report_warnings
from experiments.accuracy.running import Study
from experiments.accuracy.service_report import report_service
from experiments.accuracy.shortcut import report_shortcut
from experiments.accuracy.smarter_rules import report_rules
from experiments.accuracy.verdicts import report_catalog, report_sweeps, report_verdicts
from stackelberg.defaults import DEFAULT_DEMANDS

PARTS = {
    "verdicts": report_verdicts,
    "catalog": report_catalog,
    "sweeps": report_sweeps,
    "contracts": report_contracts,
    "shortcut": report_shortcut,
    "service": report_service,
    "rules": report_rules,
    "warnings": report_warnings,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--demands", type=int, default=DEFAULT_DEMANDS)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--plot", type=Path, default=Path("docs/background/accuracy.png"))
    parser.add_argument("--cache", type=Path, help="a folder that lets a stopped study go on")
    args = parser.parse_args()
    study = Study(args.demands, args.jobs, args.cache, args.plot)
    for name in args.only:
        PARTS[name](study)


if __name__ == "__main__":
    main()
