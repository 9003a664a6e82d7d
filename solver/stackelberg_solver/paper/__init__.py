"""The approximation of Grahovac and Chakravarty (2001), as stated in docs/background/methods.md."""

from stackelberg_solver.chain import Chain, Profile, Weakness
from stackelberg_solver.formula import Formula
from stackelberg_solver.paper.fixed_point import evaluate_batch


class PaperModel(Formula):
    """The `Model` that gives the paper's tables. It understates waits where retailers lend."""

    name = "paper"
    tolerances = (1e-9, 1e-12)
    tails = (1e-9, 1e-16)
    _kernel = staticmethod(evaluate_batch)

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        pipeline = chain.total_demand * (chain.supply + chain.regular)
        lost_sales = 4 if any(chain.impatient) else 1
        return 1e-6 * (cohorts + pipeline / 4) * (1 if pooled else 0.3) * lost_sales * (1 + effort)

    def lendable(self, chain: Chain, depot: int) -> float:
        """No bound: this formula's alpha can exceed the chance that the distributor is empty."""
        return 1.0

    def weakness(self, chain: Chain, profile: Profile) -> tuple[Weakness, ...]:
        lends = any(c.pooled and c.stock > max(c.trigger + 1, 0) for c in profile.cohorts)
        return (Weakness.SHORT_WAITS,) if lends else ()
