"""The examples in the manual and the notebooks run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

from stackelberg import Scenario
from stackelberg.scenario.tables import Section

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def words(text):
    return re.sub(r"─+", "", text).split()


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if any(kind in ("sh", "python") for kind, _ in blocks(p))],
    ids=lambda p: p.name,
)
def test_examples_run_and_print_what_the_page_shows(page, run, tmp_path, monkeypatch):
    """A `text` block holds lines that the command before it prints."""
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for kind, code in blocks(page):
        if kind == "python":
            exec(code, names)
        for line in code.splitlines() if kind == "sh" else ():
            command, _, target = line.partition(" > ")
            done = run(*shlex.split(command)[1:])
            assert done.returncode == 0, done.stderr
            printed = " ".join(words(done.stdout + done.stderr))
            if target:
                Path(target).write_text(done.stdout, encoding="utf-8")
        for line in code.splitlines() if kind == "text" else ():
            assert " ".join(words(line)) in printed


def test_the_readme_shows_what_the_demo_prints(run, chain_file):
    (shown,) = (code for kind, code in blocks(ROOT / "README.md") if kind == "console")
    assert " ".join(words(shown)) in " ".join(words(run("compare", chain_file).stdout))


def test_the_scenario_page_is_valid_and_names_every_field(tmp_path):
    (code,) = (code for kind, code in blocks(ROOT / "docs/scenario.md") if kind == "toml")
    (tmp_path / "chain.toml").write_text(code)
    assert len(Scenario.from_file(tmp_path / "chain.toml").retailers) == 2
    manual = "".join(
        (ROOT / "docs" / name).read_text(encoding="utf-8")
        for name in ("scenario.md", "parts-file.md")
    )
    fields = {
        name
        for table in Section.__subclasses__()
        if table is not Scenario
        for name in table.model_fields
    }
    assert [name for name in fields if f"{name}`" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.fixture(scope="module")
def kernel():
    """The first notebook starts it, and the others are spared its imports."""
    manager = AsyncKernelManager()
    yield manager
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)()


@pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)
def test_notebook_runs_and_asserts_its_finding(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    assert any("assert " in cell.source for cell in notebook.cells)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    client = NotebookClient(notebook, kernel, timeout=300)
    client.execute()
    client.kc.stop_channels()
