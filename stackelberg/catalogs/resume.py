"""The parts solved so far, kept beside the output so that a killed run can go on.

The file is JSON lines: a header, then one line per part. Its name and header carry a digest of the
scenario and options, and each line carries the part's own figures, so a result is only ever reused
for the very same inputs.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from stackelberg.catalogs.parts import Figures, PartSolution
from stackelberg.errors import AccessError
from stackelberg.game.settings import Settings
from stackelberg.scenario import Scenario

FORMAT = 1


class SavedRun:
    def __init__(self, out: Path, scenario: Scenario, settings: Settings, exhaustive: bool) -> None:
        inputs = [
            scenario.to_dict(),
            settings.model,
            int(settings.demands),
            int(settings.seed),
            bool(exhaustive),
        ]
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        self._out = out
        self.path = out.with_name(f"{out.name}.{digest[:12]}.resume")
        self._header = json.dumps({"format": FORMAT, "inputs": digest}).encode() + b"\n"

    def load(self) -> dict[Figures, PartSolution]:
        """What was saved. A line that the kill cut short is dropped, and solved again."""
        solved = {}
        try:
            with open(self.path, "a+b", opener=self._open) as file:
                file.seek(0)
                if file.readline() != self._header:
                    file.truncate(0)
                    file.write(self._header)
                    return {}
                for line in file:
                    try:
                        (holding, lead, demand, groups, waiting), solution = json.loads(line)
                        figures = Figures(holding, lead, demand, groups and tuple(groups), waiting)
                        solved[figures] = PartSolution(*solution)
                    except (ValueError, TypeError):
                        continue
                file.write(b"\n")
        except OSError as error:
            raise AccessError(f"cannot be written: {error.strerror}", self.path) from None
        return solved

    def add(self, solved: Mapping[Figures, PartSolution]) -> None:
        try:
            with open(self.path, "a", encoding="ascii", opener=self._open) as file:
                file.writelines(json.dumps(entry) + "\n" for entry in solved.items())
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
