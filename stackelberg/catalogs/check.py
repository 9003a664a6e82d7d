"""A formula's result, with the parts that matter most checked by simulation."""

from dataclasses import replace

import numpy as np

from stackelberg import budgets
from stackelberg.catalogs import words
from stackelberg.catalogs.result import Catalog, PartCheck
from stackelberg.catalogs.totals import top_rows
from stackelberg.comparisons.judgement import judge
from stackelberg.comparisons.solving import simulate_both
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED, disagree
from stackelberg.ingest import length_of
from stackelberg.parts.formula import solve_games
from stackelberg.system import progress


def with_check(catalog: Catalog, settings: Settings, exhaustive: bool) -> Catalog:
    scenario = catalog._scenario
    names, year, checked = list(catalog._counts), length_of("year", scenario), []
    with progress.stage("Checking the top parts by simulation", len(catalog.top_parts)) as advance:
        for top, row in zip(catalog.top_parts, top_rows(catalog._rows), strict=True):
            solved = solve_games(row.game_in(scenario), settings, exhaustive)
            simulated, again = simulate_both(solved, budgets.PART_CHECK)
            judged = dict(zip(names, judge(*simulated), strict=True))
            savings = -year * np.sum(
                [catalog._counts[n] * each.changes for n, each in judged.items()], axis=0
            )
            hurt, unsure = (
                tuple(n for n in names if judged[n].verdict == v) for v in (HURT, UNDECIDED)
            )
            differs = disagree(top.hurt, hurt, unsure)
            check = PartCheck(
                float(savings.mean()), half_width(savings) or 0.0, hurt, unsure, again, differs
            )
            checked.append(replace(top, simulated=check))
            advance(1)
    warnings = (*catalog.warnings, *words.check_warnings(checked))
    return replace(catalog, top_parts=tuple(checked), warnings=warnings)
