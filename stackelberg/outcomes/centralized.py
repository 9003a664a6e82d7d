"""What one owner would do, who need not share."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.game.contest import TIE, Notes
from stackelberg.game.game import Game
from stackelberg.game.joint_pricing import run_in_step
from stackelberg.game.optimum import whole_chain
from stackelberg.outcomes.measurement import describe
from stackelberg.outcomes.result import Outcome
from stackelberg.system import progress
from stackelberg_solver.chain import Profile


class Centralized(NamedTuple):
    game: Game
    profile: Profile
    exhaustive: bool

    def outcome(self) -> Outcome:
        return describe(self.game, self.profile, "centralized", Notes(exhaustive=self.exhaustive))


def centralized(games: Sequence[Game], hints: Sequence[Profile] = ()) -> Centralized:
    """The best of the games' optima. Ties go to the first."""
    with progress.stage(f"Finding the centralized optimum ({games[0].model.name})") as advance:
        # A near tie moves the least cost hardly at all, so the longest runs are not worth making.
        rough = [game.at_effort(0, game.rough_effort) for game in games]
        rough[0].advance = advance
        searches = [whole_chain(game, 1.0 if game.model.sampled else 10.0) for game in rough]
        optima = run_in_step(rough[0], [search.solve(hints) for search in searches])
        effort = min(games[0].rough_effort, 2)
        pricings = [s.cost(o.profile, effort) for s, o in zip(searches, optima, strict=True)]
        costs = run_in_step(rough[0], pricings)
    best = next(n for n, cost in enumerate(costs) if cost <= min(costs) * (1 + TIE))
    return Centralized(games[best], optima[best].profile, all(o.exhaustive for o in optima))
