"""`python -m experiments.tables`: each table beside the print, then every difference."""

import sys

import pandas as pd

from experiments.tables import TITLES, Row, differences, figures, outcome_of, printed_rows


def side_by_side(printed: Row, computed: Row, differing: list[str]) -> Row:
    cells: Row = {}
    for column, value in printed.items():
        if column in computed:
            ours = round(computed[column], 2 if "cost" in column else 3)
            cells[column] = f"{ours:g} | {value:g}" + "*" * (column in differing)
        elif column != "note":
            cells[column] = value if isinstance(value, bool) else f"{value:g}"
    return cells


def main() -> int:
    reasons, unexplained, total = [], 0, 0
    for table, title in TITLES.items():
        lines = []
        for number, printed in enumerate(printed_rows(table), 1):
            computed = figures(outcome_of(table, printed))
            differing = differences(table, printed, computed)
            if table == 1:
                simulated = outcome_of(1, printed, model="simulation", demands=500_000).retailers[0]
                computed |= {"alpha_simulated": simulated.alpha, "beta_simulated": simulated.beta}
            lines.append({"row": number} | side_by_side(printed, computed, differing))
            if differing:
                why = printed["note"] or "NOT EXPLAINED"
                reasons.append(f"Table {table}, row {number} ({', '.join(differing)}): {why}")
                unexplained += not printed["note"]
        total += len(lines)
        print(f"Table {table}. {title}. Cells are computed | printed; * marks a difference.")
        print(pd.DataFrame(lines).to_string(index=False), end="\n\n")
    print(f"{total - len(reasons)} of {total} rows match. The others:", *reasons, sep="\n")
    return 1 if unexplained else 0


if __name__ == "__main__":
    sys.exit(main())
