"""This project's own approximation, built on the distributor's backlog. See docs/model.md."""

from stackelberg_solver.chain import Chain, Profile, Weakness
from stackelberg_solver.formula import Formula
from stackelberg_solver.refined.batch import evaluate_batch

_SMALL_POOL = 5


class RefinedModel(Formula):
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
        if donors and unlike and members <= _SMALL_POOL:
            reasons.append(Weakness.SMALL_POOL)
        elif donors == 1 and members > 1:
            reasons.append(Weakness.SOLE_DONOR)
        if donors and members > 1 and any(chain.demand[c.group] * chain.regular > 1 for c in pool):
            reasons.append(Weakness.FAST_MOVERS)
        if any(cohort.trigger < -1 for cohort in profile.cohorts):
            reasons.append(Weakness.LOW_TRIGGER)
        return tuple(reasons)
