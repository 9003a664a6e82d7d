"""How a part of the study runs its cases."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from joblib import Memory, Parallel, delayed

Record = dict[str, Any]


class Study:
    def __init__(self, demands: int, jobs: int, cache: Path | None, plot: Path) -> None:
        self.demands, self.jobs, self.plot = demands, jobs, plot
        self._memory = Memory(cache, verbose=0)

    def run(self, work: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> list[Any]:
        kept = self._memory.cache(work)
        return Parallel(n_jobs=self.jobs, verbose=1)(delayed(kept)(*case) for case in cases)
