"""`plot`: a figure for a result."""

from pathlib import Path

from matplotlib.figure import Figure

from stackelberg.comparisons.plots import pareto_figure
from stackelberg.comparisons.result import Comparison
from stackelberg.defaults import PLOT_SUFFIXES
from stackelberg.errors import InputError
from stackelberg.output.plot_style import save, styled
from stackelberg.sensitivities.plots import sensitivity_figure
from stackelberg.sensitivities.result import Sensitivity
from stackelberg.sweeps.hurt_map import map_figure
from stackelberg.sweeps.plots import sweep_figure
from stackelberg.sweeps.result import Sweep
from stackelberg.system.files import check_output


def plot(
    result: Sweep | Comparison | Sensitivity, out: str | Path | None = None, *, map: bool = False
) -> Figure:
    """Draw the result of `sweep`, `compare` or `sensitivity`.

    Args:
        result: a sweep gives gains and stocks against R, and a comparison the Pareto plot. A
            sensitivity gives each party's spread over the draws, and the inputs' influence.
        out: a PNG, SVG or PDF file to receive the plot.
        map: for a sweep that varies one field, draw who is hurt over R and that field.

    Returns:
        A matplotlib `Figure`.

    Example:
        >>> import stackelberg
        >>> found = stackelberg.compare(stackelberg.example(), check=False)
        >>> type(stackelberg.plot(found)).__name__
        'Figure'
    """
    if not isinstance(result, Sweep | Comparison | Sensitivity):
        raise InputError(
            f"plot takes the result of sweep, compare or sensitivity, not {type(result).__name__}"
        )
    if map and not isinstance(result, Sweep):
        raise InputError("map: only a sweep has a map", field="map")
    if out is not None:
        check_output(Path(out), PLOT_SUFFIXES)
    with styled():
        if isinstance(result, Sensitivity):
            figure = sensitivity_figure(result)
        elif isinstance(result, Sweep):
            figure = map_figure(result) if map else sweep_figure(result)
        else:
            figure = pareto_figure(result)
    if out is not None:
        save(figure, Path(out))
    return figure
