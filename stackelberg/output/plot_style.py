"""One look for every plot, and how figures are saved."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont

from stackelberg.output.wording import printable
from stackelberg.system.files import written_whole

# Okabe and Ito's palette, which colour-blind readers can tell apart. Nothing rests on colour alone.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ["-", "--", ":", "-."]
HATCHES = ["", "///", "...", "\\\\\\", "xxx", "|||"]
PALE = "#E8E8E8"

_SETTINGS: Any = {
    "text.parse_math": False,  # users' names are text, not TeX
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,  # or ticks would show the TeX that is not parsed
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "stackelberg",
}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Styles in TeX's font rely on mathtext for the minus sign, which that font lacks.
        warnings.filterwarnings("ignore", "cmr10 font should ideally")
        if Path(findfont(FontProperties())).stem == "cmr10":
            matplotlib.rcParams["axes.unicode_minus"] = False
        yield


def line_style(party: int) -> dict[str, Any]:
    return {"color": COLOURS[party % len(COLOURS)], "linestyle": DASHES[party % len(DASHES)]}


def legend(
    figure: Figure,
    handles: Sequence[Any],
    labels: Sequence[str],
    columns: int,
    where: Any = "outside lower center",
) -> None:
    # Labels are set afterwards, because matplotlib drops those that start with an underscore.
    box = figure.legend(handles, ["."] * len(labels), loc=where, ncols=columns)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(printable(label))


def save(figure: Figure, path: Path) -> None:
    # It is drawn in memory, because matplotlib's PDF writer hides a full disk behind another error.
    drawn = io.BytesIO()
    with styled(), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        figure.savefig(drawn, format=path.suffix[1:].lower(), dpi=200, bbox_inches="tight")
    with written_whole(path) as scratch:
        scratch.write_bytes(drawn.getvalue())
    if path.suffix.lower() != ".svg" and any("Glyph" in str(each.message) for each in raised):
        logging.getLogger(__name__).warning(
            "The plot's font lacks some characters; SVG keeps them."
        )
