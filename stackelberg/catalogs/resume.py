"""The tasks solved so far, kept beside the output so that a killed run can go on.

The file is JSON lines: a header, then one line per task. Its name and header carry a digest of the
scenario and options, and each line one of the task, so a result is only ever reused for the very
same inputs. Formats 1 and 2 are those of earlier releases, with a part's figures on each line.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from stackelberg.catalogs.parts import Figures, Task, digest_of
from stackelberg.catalogs.solutions import Change, PartSolution
from stackelberg.errors import AccessError
from stackelberg.estimation.settings import Settings
from stackelberg.scenario import Scenario

FORMAT = 3
_LONGEST_NAME = 255  # bytes, on the usual file systems
_EARLIER_FIELDS = (
    *("refusal", "policies_no_sharing", "policies_sharing", "costs_no_sharing", "changes"),
    *("verdicts", "search", "weak", "levels", "by_share", "unused", "doubt", "seconds"),
)


class SavedRun:
    """The resume file of one output, for one scenario and one set of options.

    Attributes:
        format: that of the file. It is an earlier one only if an earlier release left the file.
    """

    def __init__(
        self, out: Path, scenario: Scenario, settings: Settings, exhaustive: bool, earlier: int
    ) -> None:
        """`earlier` is the format in which an earlier release would have saved this run."""
        options = settings.model, int(settings.demands), int(settings.seed), bool(exhaustive)
        self._out = out
        for self.format in (earlier, FORMAT):
            inputs = [scenario.to_dict(), *options, *([self.format] if self.format > 1 else [])]
            digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
            self.path = out.with_name(_name(out.name, digest))
            self._header = json.dumps({"format": self.format, "inputs": digest}).encode() + b"\n"
            with suppress(OSError), self.path.open("rb") as file:
                if file.readline() == self._header:
                    break

    def load(self) -> dict[int, Sequence[PartSolution]]:
        """By the digest of the task. A line that the kill cut short is solved again."""
        solved: dict[int, Sequence[PartSolution]] = {}
        try:
            with open(self.path, "a+b", opener=self._open) as file:
                file.seek(0)
                if file.readline() != self._header:
                    file.truncate(0)
                    file.write(self._header)
                    return {}
                for line in file:
                    with suppress(ValueError, TypeError, LookupError):
                        solved.update([_entry(json.loads(line))])
                file.write(b"\n")
        except OSError as error:
            raise AccessError(f"cannot be written: {error.strerror}", self.path) from None
        return solved

    def add(self, solved: Iterable[tuple[Task, Sequence[PartSolution]]]) -> None:
        entries = (
            {"task": digest_of(task), "parts": [each._asdict() for each in solutions]}
            for task, solutions in solved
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


def _name(out: str, digest: str) -> str:
    """The output's name and the digest. If both do not fit, one digest stands for most of it."""
    name = f"{out}.{digest[:12]}.resume"
    if len(os.fsencode(name)) <= _LONGEST_NAME:
        return name
    return f"{out[:40]}.{hashlib.sha256(os.fsencode(name)).hexdigest()[:16]}.resume"


def _entry(line: Any) -> tuple[int, list[PartSolution]]:
    if isinstance(line, dict):
        return line["task"], list(map(_solution, line["parts"]))
    figures, found, *longer = line
    fields = dict(zip(_EARLIER_FIELDS, found, strict=False))
    fields.pop("unused", None)
    return digest_of(Task((Figures(*figures),), None, *longer)), [_solution(fields)]


def _solution(fields: dict[str, Any]) -> PartSolution:
    read = PartSolution(**fields)
    return read._replace(
        by_share=[Change(*each) for each in read.by_share],
        today=read.today and Change(*read.today),
        optimum=read.optimum and Change(*read.optimum),
    )
