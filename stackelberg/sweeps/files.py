"""The files that a sweep can write."""

from pathlib import Path
from typing import NamedTuple

from stackelberg.defaults import PLOT_SUFFIXES
from stackelberg.errors import InputError
from stackelberg.output.latex import LATEX_SUFFIXES, write_latex
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.sweeps.result import Sweep
from stackelberg.system.files import check_output


class Files(NamedTuple):
    """Where the rows, the plot, the map and the LaTeX table go. None asks for no such file."""

    rows: str | Path | None
    plot: str | Path | None
    map: str | Path | None
    latex: str | Path | None

    def check(self) -> None:
        """Refuse, before the work starts, what could not be written."""
        kinds = (TABLE_SUFFIXES, PLOT_SUFFIXES, PLOT_SUFFIXES, LATEX_SUFFIXES)
        for path, suffixes in zip(self, kinds, strict=True):
            if path is not None:
                check_output(Path(path), suffixes)
        if self.plot and self.map and Path(self.plot).resolve() == Path(self.map).resolve():
            raise InputError("the plot and the map need a file each", Path(self.map))

    def write(self, sweep: Sweep) -> None:
        if self.rows:
            write_table(Path(self.rows), sweep._records())
        if self.latex:
            write_latex(Path(self.latex), sweep.to_latex())
        if self.plot or self.map:  # matplotlib is slow to load
            from stackelberg.output.plot_style import save, styled
            from stackelberg.sweeps.hurt_map import map_figure
            from stackelberg.sweeps.plots import sweep_figure

            for path, draw in ((self.plot, sweep_figure), (self.map, map_figure)):
                if path:
                    with styled():
                        figure = draw(sweep)
                    save(figure, Path(path))
