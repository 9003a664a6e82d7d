"""The performance cache. It knows no prices, so games that differ only in prices share one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from stackelberg_solver.chain import UNSETTLED, Batch, Chain, Model, Performance, Profile, is_fresh


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Profiles that were evaluated together."""

    batch: Batch
    performance: Performance


class PerformanceCache:
    """A result never depends on its batch, so fetching ahead changes only the time taken."""

    def __init__(self, model: Model, chain: Chain) -> None:
        self.model, self.chain = model, chain
        self.lanes = model.lanes(chain)
        self.unsettled = 0
        self._rows: dict[int, dict[Profile, tuple[Evaluation, int]]] = defaultdict(dict)
        self._seconds: dict[tuple[int, bool, int], float] = {}

    def fetch(
        self, profiles: Iterable[Profile], effort: int, spares: Iterable[Profile] = ()
    ) -> list[tuple[Evaluation, int]]:
        """`spares` may be wanted later, and are taken along in lanes that would run empty."""
        rows, wanted = self._rows[effort], list(profiles)
        missing = self.missing(wanted, effort)
        if missing:
            missing += self._passengers(missing, spares, effort) if self.lanes > 1 else []
            block = self.evaluate(Batch.of(missing), effort, is_fresh(effort))
            rows.update((profile, (block, row)) for row, profile in enumerate(missing))
        return [rows[profile] for profile in wanted]

    def missing(self, profiles: Iterable[Profile], effort: int) -> list[Profile]:
        rows = self._rows[effort]
        return [profile for profile in dict.fromkeys(profiles) if profile not in rows]

    def evaluate(self, batch: Batch, effort: int, distribution: bool = False) -> Evaluation:
        """Past the cache, for profiles that are seen only once."""
        performance = self.model.evaluate(self.chain, batch, effort, distribution)
        self.unsettled += int((performance.flags == UNSETTLED).sum())
        return Evaluation(batch, performance)

    def seconds(self, cohorts: int, pooled: bool, effort: int) -> float:
        key = cohorts, pooled, effort
        if key not in self._seconds:
            self._seconds[key] = self.model.seconds(self.chain, *key)
        return self._seconds[key]

    def _passengers(
        self, missing: list[Profile], spares: Iterable[Profile], effort: int
    ) -> list[Profile]:
        room: dict[int, int] = defaultdict(int)
        for profile in missing:
            room[profile.depot] = (room[profile.depot] - 1) % self.lanes
        taken, known = dict.fromkeys(missing), self._rows[effort]
        for spare in spares:
            if room.get(spare.depot) and spare not in taken and spare not in known:
                taken[spare] = None
                room[spare.depot] -= 1
        return list(taken)[len(missing) :]
