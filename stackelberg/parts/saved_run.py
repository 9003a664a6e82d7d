"""The work done so far, kept beside the output so that a killed run can go on.

The file is JSON lines: a header, and then a line for each piece of work. Its name and its header
carry a digest of the scenario and the options, and each line has a digest of its own inputs. So a
result is only ever reused for the very same inputs.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from stackelberg.errors import AccessError

Entry = TypeVar("Entry")

_LONGEST_NAME = 255  # bytes, on the usual file systems


class SavedRun:
    """The resume file of one output, for one scenario and one set of options.

    Args:
        inputs: all that the results depend on, besides what each line names. It must suit JSON.
        formats: those to look for, in order. If no such file exists, one is begun in the last.

    Attributes:
        format: that of the file.
    """

    def __init__(self, out: Path, inputs: list[Any], formats: Sequence[int | str]) -> None:
        self._out = out
        for self.format in formats:
            named = inputs if self.format == 1 else [*inputs, self.format]
            digest = hashlib.sha256(json.dumps(named, sort_keys=True).encode()).hexdigest()
            self.path = out.with_name(_name(out.name, digest))
            self._header = json.dumps({"format": self.format, "inputs": digest}).encode() + b"\n"
            with suppress(OSError), self.path.open("rb") as file:
                if file.readline() == self._header:
                    break

    def load(self, read: Callable[[Any], tuple[int, Entry]]) -> dict[int, Entry]:
        """The entries by their digests. A line that the kill cut short is left out."""
        entries: dict[int, Entry] = {}
        try:
            with open(self.path, "a+b", opener=self._open) as file:
                file.seek(0)
                if file.readline() != self._header:
                    file.truncate(0)
                    file.write(self._header)
                    return {}
                for line in file:
                    with suppress(ValueError, TypeError, LookupError):
                        entries.update([read(json.loads(line))])
                file.write(b"\n")
        except OSError as error:
            raise AccessError(f"cannot be written: {error.strerror}", self.path) from None
        return entries

    def add(self, lines: Iterable[Any]) -> None:
        try:
            with open(self.path, "a", encoding="ascii", opener=self._open) as file:
                file.writelines(json.dumps(line) + "\n" for line in lines)
        except OSError as error:
            raise AccessError(f"cannot be written: {error.strerror}", self.path) from None

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _open(self, path: str, flags: int) -> int:
        """It holds the output's figures, so it is private unless the output is a new file."""
        if not self._out.exists():
            return os.open(path, flags, 0o666)
        with suppress(OSError):  # It may not exist yet, and some disks keep no modes.
            self.path.chmod(0o600)
        return os.open(path, flags, 0o600)


def _name(out: str, digest: str) -> str:
    """The output's name and the digest. If both do not fit, one digest stands for most of it."""
    name = f"{out}.{digest[:12]}.resume"
    if len(os.fsencode(name)) <= _LONGEST_NAME:
        return name
    return f"{out[:40]}.{hashlib.sha256(os.fsencode(name)).hexdigest()[:16]}.resume"
