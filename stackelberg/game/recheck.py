"""A formula's equilibrium, tried again on simulated costs."""

from collections.abc import Iterator
from dataclasses import replace

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import LimitError
from stackelberg.game.contest import Contest, Solution, decide, option
from stackelberg.game.game import Game
from stackelberg.game.leaf import Member, Seat
from stackelberg.game.replies import joined, without
from stackelberg.game.search import Search
from stackelberg.game.tasks import Task, gather
from stackelberg.system import progress
from stackelberg_solver.chain import Policy, Profile

SOLVE_AGAIN_SECONDS = 25.0


def simulated_twin(game: Game) -> Game:
    twin = Game(game.scenario, replace(game.settings, model="simulation"), game.sharing)
    twin.share = game.share
    return twin


def solve_again(
    simulated: Game, formula: Game, found: Solution, seconds: float
) -> tuple[Solution, bool]:
    """The simulated equilibrium and True; or, for too big a game, the formula's and False."""
    try:
        search = Search(simulated)
    except LimitError:
        return _with_neighbours(simulated, formula, found), False
    if search.plan.at_once or search.plan.seconds > seconds * max(
        simulated.settings.demands / DEFAULT_DEMANDS, 1
    ):
        return _with_neighbours(simulated, formula, found), False
    return search.solve(), True


def _with_neighbours(game: Game, formula: Game, found: Solution) -> Solution:
    """The same profile. A neighbour that its mover might prefer counts as a plausible outcome."""
    profile = found.leaf.profile

    def contest(moves: list[tuple[Seat, Profile]]) -> Task[Contest]:
        leaves = yield from game.reach([each for _, each in moves])
        ends = enumerate(zip(moves, leaves, strict=True))
        return decide(
            game,
            [option(n, seat, Solution(end, (end,)), game.share) for n, ((seat, _), end) in ends],
        )

    with progress.stage("Simulating the equilibrium's neighbours") as game.advance:
        choices = list(_neighbours(formula, profile))
        contests = game.race(
            lambda: gather(map(contest, choices)),
            lambda done: [leaf for each in done for leaf in each.solution.doubts],
        )
    leaf = game.leaves[profile]
    plausible = dict.fromkeys(
        [leaf, *(end for each in contests for end in each.solution.plausible)]
    )
    return Solution(leaf, tuple(plausible), notes=found.notes._replace(exhaustive=False))


def _neighbours(game: Game, profile: Profile) -> Iterator[list[tuple[Seat, Profile]]]:
    """Each player's nearby moves. The formula says how retailers would answer the distributor."""
    depot, cohorts = profile
    search = Search(game)
    nearby = [
        search.solve_given(d).leaf.profile for d in (depot - 1, depot + 1) if d in game.depots
    ]
    yield [(None, each) for each in [profile, *nearby]]
    for c, (group, size, stock, trigger, *_) in enumerate(cohorts):
        size = 1 if game.settings.play == "individual" else size
        steps = [(stock + up, min(trigger, stock + up - 1)) for up in (0, -1, 1) if stock + up >= 0]
        steps += [(stock, k) for k in (trigger - 1, trigger + 1) if -1 <= k < stock]
        others = without(cohorts, c, size)
        yield [
            (
                Member(group, *p),
                Profile(depot, joined(others, game.cohort(group, Policy(*p), size))),
            )
            for p in steps
        ]
