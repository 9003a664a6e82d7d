"""Best-response dynamics: retailers move one by one, among likely moves, until none gains."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import Task, gather
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Member, joined, without
from stackelberg.search.best_response import Mover
from stackelberg.search.turns import take_turns
from stackelberg_solver.chain import Cohort, Policy, Profile

_MOST_ROUNDS = 40
_KEPT_COHORTS = 60_000  # in all the estimates that are kept; a simulated one is 8 times as large


class EndPoint(NamedTuple):
    """Where best responses stop.

    Attributes:
        close: where the moves lead that the noise does not rule out.
        regret: above 0 if play went round in a cycle, of which this is the steadiest point.
    """

    estimate: Estimate
    close: tuple[Profile, ...] = ()
    regret: float = 0.0


class Response(NamedTuple):
    """A player's best move, what it gains and where play then ends. No gain means no move."""

    gain: float
    estimate: Estimate
    policy: Policy
    close: list[Profile]


class Dynamics:
    """Best responses at one effort.

    With `foresee`, a method lets the later tiers respond to each move before the mover judges it.

    Args:
        tiers: the movers in their order of play.
        patience: a player moves only for a gain above this many margins of error.

    Attributes:
        hopeless: moves that lost by far, each as the distributor's stock, a member and a policy.
        skipped: moves not to try, such as those that were hopeless at a lower effort.
    """

    def __init__(
        self,
        estimator: Estimator,
        tiers: Sequence[Sequence[Mover]],
        effort: int,
        patience: float = 1 / 3,
    ) -> None:
        kept = _KEPT_COHORTS / len(estimator.game.groups) / (8 if estimator.model.sampled else 1)
        self.estimator = estimator.with_empty_cache(kept).with_precision(first=effort, last=effort)
        self.patience, self.last_tier = patience, len(tiers) - 1
        self.hopeless: set[tuple[int, Member, Policy]] = set()
        self.skipped: set[tuple[int, Member, Policy]] = set()
        self._tier_of = {mover.group: t for t, tier in enumerate(tiers) for mover in tier}
        self._movers = {mover.group: mover for tier in tiers for mover in tier}
        self._movers_at: dict[tuple[int, int], Mover] = {}

    def settle(self, start: Profile, first_tier: int = 0, foresee: bool = False) -> Task[EndPoint]:
        """Let the tiers from `first_tier` on move, the most tempted players first."""
        visited: dict[Profile, EndPoint] = {}

        def play_round(profile: Profile, _: int) -> Task[Profile]:
            (now,) = yield from self.estimator.look_up([profile])
            cohorts = [c for c in profile.cohorts if self._tier_of[c.group] >= first_tier]
            if foresee:  # These are worked out one at a time, which bounds memory.
                responses = []
                for cohort in cohorts:
                    responses.append((yield from self.respond(now, cohort, foresee)))
            else:
                responses = yield from gather(self.respond(now, c, foresee) for c in cohorts)
            gains = {
                Member.of(cohort): response.gain
                for cohort, response in zip(cohorts, responses, strict=True)
                if response.gain
            }
            close = () if gains else tuple(end for each in responses for end in each.close)
            visited[profile] = EndPoint(now, close, max(gains.values(), default=0.0))
            for member in sorted(gains, key=gains.__getitem__, reverse=True):
                now = yield from self._move_in_turn(now, member, foresee)
            return now.profile

        ends, _ = yield from take_turns(start, play_round, _MOST_ROUNDS)
        steadiest = min(ends, key=lambda profile: visited[profile].regret)
        end = visited[steadiest]
        return end._replace(close=end.close or tuple(each for each in ends if each != steadiest))

    def respond(self, now: Estimate, cohort: Cohort, foresee: bool) -> Task[Response]:
        """The best response of one mover in this cohort of the profile."""
        (depot, cohorts), game, member = now.profile, self.estimator.game, Member.of(cohort)
        mover, tier = self._mover(member.group, depot), self._tier_of[member.group]
        r = game.retailer_share
        cost = now.cost(member, r)
        ceiling = cost + now.error(member, r)
        policies = [
            policy
            for policy in game.policies.likely_moves(*member)
            if mover.floor(policy).cost <= ceiling and (depot, member, policy) not in self.skipped
        ]
        others = without(cohorts, cohorts.index(cohort), mover.size)
        moved = [Profile(depot, joined(others, mover.cohort(policy))) for policy in policies]
        if foresee and tier < self.last_tier:
            settled = yield from gather(self.settle(each, tier + 1) for each in moved)
            ends = [each.estimate for each in settled]
        else:
            ends = yield from self.estimator.look_up(moved)
        best, close = Response(0.0, now, member.policy, []), []
        for policy, end in zip(policies, ends, strict=True):
            there = Member(member.group, policy)
            gain, noise = cost - end.cost(there, r), now.margin(member, end, there, r)
            if gain > max(best.gain, self.patience * noise + TIE * abs(cost)):
                best = Response(gain, end, policy, [])
            elif TIE * abs(cost) < abs(gain) <= noise:
                close.append(end.profile)
            elif gain < -3 * noise and (foresee or tier == self.last_tier):
                self.hopeless.add((depot, member, policy))
        return best._replace(close=close)

    def _move_in_turn(self, now: Estimate, member: Member, foresee: bool) -> Task[Estimate]:
        """Members with this policy move one by one, for as long as the next one gains."""
        for _ in range(self.estimator.game.chain.counts[member.group]):
            cohort = next((c for c in now.profile.cohorts if Member.of(c) == member), None)
            if (
                cohort is None
                or not (found := (yield from self.respond(now, cohort, foresee))).gain
            ):
                break
            now = found.estimate
        return now

    def _mover(self, group: int, depot: int) -> Mover:
        if (group, depot) not in self._movers_at:
            self._movers_at[group, depot] = self._movers[group].at(depot)
        return self._movers_at[group, depot]
