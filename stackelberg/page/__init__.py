"""What the HTML pages share: the templates' environment, the style sheet and inline figures."""

import io
import re
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from stackelberg.output import wording
from stackelberg.output.display import as_html
from stackelberg.output.plot_style import styled
from stackelberg.page.plain_text import without_options
from stackelberg.system.files import written_whole


def fill(package: str, figures: dict[str, Figure], **values: Any) -> str:
    """The package's `templates/page.html`, with the figures as `plots.NAME`."""
    loader = ChoiceLoader([PackageLoader(package), PackageLoader(__name__)])
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["block"] = lambda block: Markup(as_html(block))
    templates.filters["plain"] = without_options
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    plots = {name: Markup(_inline_svg(figure, name)) for name, figure in figures.items()}
    return templates.get_template("page.html").render(say=wording, plots=plots, **values)


def write_page(path: Path, html: str) -> None:
    with written_whole(path) as scratch:
        scratch.write_text(html, encoding="utf-8", errors="replace")


def _inline_svg(figure: Figure, name: str) -> str:
    """For a page that holds several: no preamble, and ids of its own."""
    text = io.StringIO()
    with styled():
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=blank, bbox_inches="tight")
    svg = text.getvalue()[text.getvalue().index("<svg") :]

    def within_tag(tag: re.Match[str]) -> str:
        own = re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{name}-", tag[0])
        return re.sub(r' xmlns(:xlink)?="[^"]*"', "", own)

    return re.sub(r"<[^<>]+>", within_tag, svg)
