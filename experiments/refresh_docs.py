"""`python -m experiments.refresh_docs [PAGE ...]`: bring the manual's shown outputs up to date.

The examples of a page run in order, in an empty folder. The tests run them in the same way, and
fail if a page would change.

- An `sh` block holds commands, and a `python` block holds code.
- A `toml` block after the comment `<!-- append to FILE -->` is added to that file.
- A `text` block shows whole paragraphs of what the example before it printed. Each paragraph is
  replaced by the real one that starts most like it, so a new block needs only their first words.
"""

import contextlib
import difflib
import io
import re
import shlex
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from stackelberg.cli import main as stackelberg_main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- append to (?P<file>\S+) -->\n)?```(?P<kind>\w+)\n(?P<code>.*?)^```", re.M | re.S
)
_WIDTH = 100
_SHORT_RUN = ["--demands", "20000"]

# Pages may show the same command on the same files, which then runs only once.
_RUNS: dict[tuple, tuple[str, str, dict[Path, bytes]]] = {}


def refreshed(page: Path) -> str:
    """Run the page's examples, and give its text with what they print today."""
    text = page.read_text(encoding="utf-8")
    kinds = {block.start(): block["kind"] for block in BLOCK.finditer(text)}
    following = dict(zip(kinds, [*kinds.values(), ""][1:], strict=True))
    names: dict[str, Any] = {}
    printed: list[str] = []

    def run(block: re.Match) -> str:
        kind, code = block["kind"], block["code"]
        if block["file"]:
            with Path(block["file"]).open("a", encoding="utf-8") as file:
                file.write(f"\n{code}")
        elif kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(code, names)
            printed[:] = _paragraphs(output.getvalue())
        elif kind == "sh":
            lines = code.replace("\\\n", " ").splitlines()
            for line in lines:
                is_shown = line is lines[-1] and following[block.start()] == "text"
                printed[:] = _run_command(shlex.split(line, comments=True), is_shown)
        elif kind == "text":
            real = (_wrapped(_most_like(shown, printed)) for shown in _paragraphs(code))
            return "```text\n" + "\n\n".join(real) + "\n```"
        return block[0]

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return BLOCK.sub(run, text)


def _run_command(words: list[str], is_shown: bool) -> list[str]:
    """Run one command line, and give the paragraphs that it prints and then its warnings."""
    program, *arguments = words
    if program != "stackelberg":
        raise ValueError(f"an sh block can run only stackelberg, and not {program}")
    target = None
    if ">" in arguments:
        *arguments, _, target = arguments
    if not (is_shown or arguments[0] == "example" or "--demands" in arguments):
        arguments += _SHORT_RUN
    files = {path: path.read_bytes() for path in Path().iterdir()}
    key = tuple((word, files.get(Path(word))) for word in arguments)
    if key not in _RUNS:
        output, remarks = _call(arguments)
        after = {path: path.read_bytes() for path in Path().iterdir()}
        _RUNS[key] = output, remarks, dict(after.items() - files.items())
    output, remarks, written = _RUNS[key]
    for path, content in written.items():
        path.write_bytes(content)
    if target:
        Path(target).write_text(output, encoding="utf-8")
    warnings = [line for line in remarks.splitlines() if line.startswith("Warning:")]
    return [*_paragraphs(output), *warnings]


def _call(arguments: list[str]) -> tuple[str, str]:
    """Run the command in this process, and give its standard output and standard error."""
    output, remarks = (io.TextIOWrapper(io.BytesIO(), "utf-8") for _ in range(2))
    status = None
    with (
        _with_local_cluster(arguments) as given,
        mock.patch.multiple(sys, argv=["stackelberg", *given], stdout=output, stderr=remarks),
    ):
        try:
            stackelberg_main()
        except SystemExit as ending:
            status = ending.code
    output.seek(0)
    remarks.seek(0)
    if status:
        raise RuntimeError(f"stackelberg {shlex.join(arguments)} failed: {remarks.read()}")
    return output.read(), remarks.read()


@contextlib.contextmanager
def _with_local_cluster(arguments: list[str]) -> Iterator[list[str]]:
    """A command that names a scheduler gets one that is started here, on a free port."""
    if "--scheduler" not in arguments:
        yield arguments
        return
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        place = arguments.index("--scheduler") + 1
        yield [*arguments[:place], cluster.scheduler_address, *arguments[place + 1 :]]


def _paragraphs(text: str) -> list[str]:
    trimmed = "\n".join(line.rstrip() for line in text.splitlines())
    return [each.strip("\n") for each in trimmed.split("\n\n") if each.strip()]


def _most_like(shown: str, printed: list[str]) -> str:
    """Find the printed paragraph that starts most like the one that the page shows.

    Figures and spacing are ignored, since those are what changes.
    """

    def words(paragraph: str) -> list[str]:
        return re.findall(r"[^\W\d]+", paragraph)

    def likeness(paragraph: str) -> float:
        wanted = words(shown)
        return difflib.SequenceMatcher(None, wanted, words(paragraph)[: len(wanted)]).ratio()

    best = max(printed, key=likeness, default="")
    if likeness(best) < 0.5:
        real = "\n\n".join(printed)
        raise ValueError(f"nothing like this was printed:\n{shown}\n\nThe output was:\n{real}")
    return best


def _wrapped(paragraph: str) -> str:
    """Wrap sentences as a terminal would. A table stays as it is, but loses its caption's wraps."""
    lines = paragraph.splitlines()
    rows = max((n + 1 for n, line in enumerate(lines) if "  " in line or "─" in line), default=0)
    prose = textwrap.wrap(" ".join(lines[rows:]), _WIDTH, break_on_hyphens=False)
    return "\n".join([*lines[:rows], *prose])


def main() -> None:
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        text = refreshed(page)
        if text != page.read_text(encoding="utf-8"):
            page.write_text(text, encoding="utf-8")
            print(f"Refreshed {page.relative_to(ROOT)}. Check that its prose still holds.")


if __name__ == "__main__":
    main()
