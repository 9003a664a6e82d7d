"""Other people's settings and versions of the libraries."""

import re
import tomllib
from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure

from stackelberg.output.plot_style import save, styled


@pytest.mark.parametrize("font", ["sans-serif", "cmr10"])
def test_ticks_are_numbers_in_a_journals_style(tmp_path, font, caplog, recwarn):
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True, "font.family": font}):
        with styled():
            figure = Figure()
            figure.subplots().plot([-400, 400])
        save(figure, tmp_path / "plot.png")
    ticks = [label.get_text() for label in figure.axes[0].yaxis.get_majorticklabels()]
    assert "400" in ticks
    assert not (recwarn.list or "lacks" in caplog.text)


def test_arguments_have_help_with_every_typer_allowed(run):
    """Before 0.26, which brings its own click, typer loses this help with click 8.5."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (bound,) = re.findall(r"typer>=(\d+)\.(\d+)", " ".join(project["dependencies"]))
    assert tuple(map(int, bound)) >= (0, 26)
    assert "a TOML file" in run("compare", "--help").stdout
