"""The examples in the manual and the notebooks run, and its links lead somewhere."""

import re

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from typer.main import get_command

from experiments.refresh_docs import BLOCK, PAGES, ROOT, refreshed
from stackelberg import Scenario
from stackelberg.cli import app
from stackelberg.plans.stock_list import COLUMNS
from stackelberg.scenario.tables import Section

REFERENCE = ROOT / "docs/reference"


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, *kinds):
    return [each["code"] for each in BLOCK.finditer(text_of(page)) if each["kind"] in kinds]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


# The README shares its runs with the tutorials, so one worker takes the three together.
OPENING = [ROOT / "README.md", *sorted((ROOT / "docs/tutorials").glob("*.md"))]
OTHERS = [page for page in PAGES if blocks(page, "sh", "python", "text") and page not in OPENING]


@pytest.mark.parametrize(
    "pages", [OPENING, *([page] for page in OTHERS)], ids=lambda pages: name_of(pages[0])
)
def test_examples_run_and_print_what_the_page_shows(pages):
    for page in pages:
        assert text_of(page) == refreshed(page), "run python -m experiments.refresh_docs"


def test_refreshing_corrects_a_figure_and_refuses_what_was_never_printed(tmp_path):
    page, example = tmp_path / "page.md", "```python\nprint('It saves', 6 * 7)\n```\n"
    page.write_text(f"{example}```text\nIt saves 41\n```\n")
    assert refreshed(page) == f"{example}```text\nIt saves 42\n```\n"
    page.write_text(f"{example}```text\nNobody loses\n```\n")
    with pytest.raises(ValueError, match="nothing like this"):
        refreshed(page)


def test_no_command_escapes_the_tests():
    """A `bash` block is not run here, so it may only install, build or start things."""
    unrun = [code for page in PAGES for code in blocks(page, "bash", "console", "shell")]
    assert [code for code in unrun if re.search(r"^stackelberg ", code, re.M)] == []


def test_every_flag_that_the_manual_names_exists():
    commands = get_command(app).commands.values()
    flags = {flag for command in commands for each in command.params for flag in each.opts}
    prose = "".join(BLOCK.sub("", text_of(page)) for page in PAGES)
    assert set(re.findall(r"`(--[a-z-]+)", prose)) - flags <= {"--help"}


def test_the_reference_names_every_command_and_every_column_of_the_stock_list():
    commands, results = text_of(REFERENCE / "commands.md"), text_of(REFERENCE / "results.md")
    assert [name for name in get_command(app).commands if f"| `{name}" not in commands] == []
    assert [name for name in COLUMNS if f"`{name}`" not in results] == []


def test_the_scenario_page_is_valid_and_names_every_field(tmp_path):
    (tmp_path / "chain.toml").write_text(blocks(REFERENCE / "scenario.md", "toml")[0])
    assert len(Scenario.from_file(tmp_path / "chain.toml").retailers) == 2
    manual = "".join(
        text_of(REFERENCE / name) for name in ("scenario.md", "parts-file.md", "stock-file.md")
    )
    fields = {
        name
        for table in Section.__subclasses__()
        if table is not Scenario
        for name in table.model_fields
    }
    assert [name for name in fields if f"{name}`" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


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
