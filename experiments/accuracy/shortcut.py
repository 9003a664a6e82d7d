"""The shortcut for big games against backward induction, on chains where both finish."""

import numpy as np

from experiments.accuracy.games import DEALERS, cases, games
from experiments.accuracy.running import Record, Study
from experiments.markdown import print_table
from stackelberg.comparisons.contrast import hurt_parties, solve_both
from stackelberg.errors import LimitError
from stackelberg.game.all_at_once import AtOnce
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.game.settings import Settings


def both_ways(family: str, number: int) -> Record | None:
    game = Game(games(family)[number], Settings(jobs=1), True)
    try:
        search = Search(game)
    except LimitError:
        return None
    if search.plan.at_once:
        return None
    full = solve_both(game)
    quick = full._replace(after=AtOnce(game, search.movers).solve(game.depots))
    costs = [float(each.after.leaf.chain_samples().mean()) for each in (full, quick)]
    return {
        "lending": any(c.stock > max(c.trigger + 1, 0) for c in full.after.leaf.profile.cohorts),
        "policies": full.after.leaf.profile == quick.after.leaf.profile,
        "losers": hurt_parties(full) == hurt_parties(quick),
        "gap": abs(costs[1] / costs[0] - 1),
    }


def report_shortcut(study: Study) -> None:
    found = [each for each in study.run(both_ways, cases(DEALERS)) if each]
    same = [sum(each[key] for each in found) for key in ("lending", "policies", "losers")]
    gaps = (f"{gap:.1%}" for gap in np.quantile([each["gap"] for each in found], [0.5, 1]))
    headers = ["chains", "with a lender", "same policies", "same losers"]
    headers += ["chain cost: median gap", "largest"]
    print_table(headers, [[len(found), *same, *gaps]])
