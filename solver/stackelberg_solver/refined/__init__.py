"""Our own approximation, built on the distributor's backlog. See docs/background/methods.md."""

from stackelberg_solver.chain import Chain, Profile, Weakness
from stackelberg_solver.formula import Formula
from stackelberg_solver.refined.batch import evaluate_batch

# The most members of a pool in which service costs are often more than 10% off.
_TINY_POOL, _SMALL_POOL, _POOL_WITH_QUICK_LOANS = 3, 5, 10


class RefinedModel(Formula):
    """The `Model` that gives the quick answer. `weakness` says where it is not to be trusted."""

    name = "refined"
    _kernel = staticmethod(evaluate_batch)

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        pipeline = chain.total_demand * chain.supply
        span = 6 + pipeline + 6 * pipeline**0.5
        if not (pooled or any(chain.impatient)):
            return 5e-8 * cohorts * span * (1 + effort)
        return (
            (3e-6 + 1.2e-8 * span**2)
            * cohorts
            * (1.5 if any(chain.impatient) else 1)
            * (1 + effort)
        )

    def weakness(self, chain: Chain, profile: Profile) -> tuple[Weakness, ...]:
        pool = [cohort for cohort in profile.cohorts if cohort.pooled]
        members = sum(cohort.size for cohort in pool)
        donors = sum(c.size for c in pool if c.stock > max(c.trigger + 1, 0))
        unlike = len({cohort.policy for cohort in pool}) > 1
        reasons = []
        if donors and 1 < members <= (_SMALL_POOL if unlike else _TINY_POOL):
            reasons.append(Weakness.SMALL_POOL)
        elif donors == 1 and members > 1:
            reasons.append(Weakness.SOLE_DONOR)
        elif donors and 1 < members <= _POOL_WITH_QUICK_LOANS and _lends_quickly(chain, members):
            reasons.append(Weakness.QUICK_LOANS)
        if donors and members > 1 and any(chain.demand[c.group] * chain.regular > 1 for c in pool):
            reasons.append(Weakness.FAST_MOVERS)
        if any(cohort.trigger < -1 for cohort in profile.cohorts):
            reasons.append(Weakness.LOW_TRIGGER)
        return tuple(reasons)


def _lends_quickly(chain: Chain, members: int) -> bool:
    """Loans take far less time than regular shipments, or both take next to none."""
    return chain.emergency <= 0.15 * chain.regular or members * chain.regular <= 0.1 * chain.supply
