"""The performance cache. It knows no prices, so games that differ only in prices share one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from stackelberg_solver.chain import FRESH, UNSETTLED, Batch, Chain, Model, Performance, Profile


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Profiles that were evaluated together."""

    batch: Batch
    performance: Performance


class PerformanceCache:
    def __init__(self, model: Model, chain: Chain) -> None:
        self.model, self.chain = model, chain
        self.final_effort = FRESH
        self.unsettled = 0
        self._rows: dict[int, dict[Profile, tuple[Evaluation, int]]] = defaultdict(dict)

    def fetch(self, profiles: Iterable[Profile], effort: int) -> list[tuple[Evaluation, int]]:
        rows, wanted = self._rows[effort], list(profiles)
        missing = [profile for profile in dict.fromkeys(wanted) if profile not in rows]
        if missing:
            block = self.evaluate(Batch.of(missing), effort)
            rows.update((profile, (block, row)) for row, profile in enumerate(missing))
        return [rows[profile] for profile in wanted]

    def evaluate(self, batch: Batch, effort: int) -> Evaluation:
        """Past the cache, for profiles that are seen only once."""
        performance = self.model.evaluate(self.chain, batch, effort, effort >= FRESH)
        self.unsettled += int((performance.flags == UNSETTLED).sum())
        return Evaluation(batch, performance)

    def seconds(self, cohorts: int, pooled: bool, effort: int) -> float:
        return self.model.seconds(self.chain, cohorts, pooled, effort)
