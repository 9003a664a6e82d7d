"""This project's own approximation, built on the distributor's backlog. See docs/model.md."""

from solver.chain import Chain
from solver.formula import Formula
from solver.refined.batch import evaluate_batch


class RefinedModel(Formula):
    name = "refined"
    _kernel = staticmethod(evaluate_batch)

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        pipeline = chain.total_demand * chain.supply
        span = 6 + pipeline + 6 * pipeline**0.5
        if not (pooled or any(chain.impatient)):
            return 5e-8 * cohorts * span * (1 + effort)
        return (3e-6 + 1.2e-8 * span**2) * cohorts * (1.5 if any(chain.impatient) else 1) * (1 + effort)
