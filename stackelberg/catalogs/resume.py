"""The parts solved so far, kept beside the output so that a killed run can go on.

The file is JSON lines: a header, then one line per part. Its name and header carry a digest of the
scenario and options, and each line carries the part's own figures, so a result is only ever reused
for the very same inputs. Format 1 holds a formula's result at one R, and format 2 any task's.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from stackelberg.catalogs.parts import AtShare, Figures, PartSolution, Task
from stackelberg.errors import AccessError
from stackelberg.estimation.settings import Settings
from stackelberg.scenario import Scenario

_FIGURES_OF_1 = Figures._fields.index("order_size")
_FIELDS_OF_1 = PartSolution._fields.index("levels")


class SavedRun:
    def __init__(
        self, out: Path, scenario: Scenario, settings: Settings, exhaustive: bool, format: int
    ) -> None:
        inputs = [
            scenario.to_dict(),
            settings.model,
            int(settings.demands),
            int(settings.seed),
            bool(exhaustive),
            *([format] if format > 1 else []),
        ]
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        self._out, self._format = out, format
        self.path = out.with_name(f"{out.name}.{digest[:12]}.resume")
        self._header = json.dumps({"format": format, "inputs": digest}).encode() + b"\n"

    def load(self) -> dict[Task, PartSolution]:
        """What was saved. A line that the kill cut short is dropped, and solved again."""
        solved: dict[Task, PartSolution] = {}
        try:
            with open(self.path, "a+b", opener=self._open) as file:
                file.seek(0)
                if file.readline() != self._header:
                    file.truncate(0)
                    file.write(self._header)
                    return {}
                for line in file:
                    try:
                        solved.update([_entry(*json.loads(line))])
                    except (ValueError, TypeError):
                        continue
                file.write(b"\n")
        except OSError as error:
            raise AccessError(f"cannot be written: {error.strerror}", self.path) from None
        return solved

    def add(self, solved: Iterable[tuple[Task, PartSolution]]) -> None:
        entries = (
            (task.figures[:_FIGURES_OF_1], solution[:_FIELDS_OF_1])
            if self._format == 1
            else (task.figures, solution, task.shares, task.level)
            for task, solution in solved
        )
        try:
            with open(self.path, "a", encoding="ascii", opener=self._open) as file:
                file.writelines(json.dumps(entry) + "\n" for entry in entries)
        except OSError as error:
            raise AccessError(f"cannot be written: {error.strerror}", self.path) from None

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _open(self, path: str, flags: int) -> int:
        """It holds the output's figures, so it is private unless the output is a new file."""
        if not self._out.exists():
            return os.open(path, flags, 0o666)
        with suppress(OSError):  # it may not exist yet, and some disks keep no modes
            self.path.chmod(0o600)
        return os.open(path, flags, 0o600)


def _entry(figures: Any, found: Any, shares: Any = (), level: int = 0) -> tuple[Task, PartSolution]:
    read, solution = Figures(*figures), PartSolution(*found)
    read = read._replace(group_demand=read.group_demand and tuple(read.group_demand))
    by_share = [AtShare(*each) for each in solution.by_share]
    return Task(read, tuple(shares), level), solution._replace(by_share=by_share)
