"""How often a contract exists, and how often it holds."""

import stackelberg
from experiments.accuracy.games import TABLE_4, TABLE_5, TWO_FIRMS, TWO_TIERS, cases, games
from experiments.accuracy.running import Record, Study
from experiments.markdown import print_table


def contract(family: str, number: int, model: str, demands: int) -> Record:
    deals = stackelberg.payments(
        games(family)[number], model=model, check=False, demands=demands, jobs=1
    )
    found = deals.contract
    return {
        "exists": bool(found and found.exists),
        "settles": bool(found and all(start.passes for start in found.starts)),
        "holds": bool(found and found.holds),
    }


def report_contracts(study: Study) -> None:
    rows = []
    for family, model, most in [
        *((family, "refined", None) for family in (TABLE_4, TABLE_5, TWO_TIERS)),
        (TWO_TIERS, "simulation", 16),
        (TWO_FIRMS, "simulation", 8),
    ]:
        found = study.run(contract, [(*c, model, study.demands) for c in cases(family, most=most)])
        counts = (sum(each[key] for each in found) for key in ("exists", "settles", "holds"))
        rows.append([family, model, len(found), *counts])
    print_table(["games", "model", "count", "terms exist", "every start passes", "holds"], rows)
