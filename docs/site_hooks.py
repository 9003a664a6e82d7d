"""What MkDocs adds to the Markdown pages when it builds the site.

The README becomes the home page. The references of the commands and the API come from the code.
Formulas become MathML, which browsers draw without a script or a network.
"""

import html
import inspect
import re
import textwrap
import typing
from dataclasses import is_dataclass
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File
from typer.main import get_command

import stackelberg
from stackelberg.cli import app

ROOT = Path(__file__).parent.parent
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def on_files(files, config):
    home = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=home))
    for path in (ROOT / "CITATION.cff", *ROOT.glob("notebooks/*.ipynb")):
        name = path.relative_to(ROOT).as_posix()
        files.append(File.generated(config, name, abs_src_path=str(path)))


def on_page_markdown(markdown, **_):
    markdown = markdown.replace("](../../notebooks/", "](../notebooks/")
    for marker, write in (("<!-- every command -->", _commands), ("<!-- every name -->", _api)):
        if marker in markdown:
            markdown = markdown.replace(marker, "\n\n".join(write()))
    return markdown


def on_page_content(content, **_):
    def as_mathml(match):
        is_inline, latex = match[1] == "span", html.unescape(match[2])
        return convert(latex, display="inline" if is_inline else "block")

    return FORMULA.sub(as_mathml, content)


def _commands():
    for name, command in get_command(app).commands.items():
        context = command.context_class(command, info_name=f"stackelberg {name}", terminal_width=88)
        yield f"### {name}\n\n```text\n{command.get_help(context)}\n```"


def _api():
    public = [getattr(stackelberg, name) for name in stackelberg.__all__]
    yield "## Functions"
    methods = [
        getattr(stackelberg.Scenario, name)
        for name in ("from_file", "from_dict", "to_dict", "replace")
    ]
    for function in (*filter(inspect.isfunction, public), *methods):
        yield f"### {function.__qualname__}\n\n{_signature(function)}\n\n{_docstring(function)}"
    yield "## Classes"
    classes = list(filter(inspect.isclass, public))
    for each in classes:  # The list grows as the classes of fields are found.
        if is_dataclass(each):
            hints = typing.get_type_hints(each).items()
            _add_classes([hint for name, hint in hints if not name.startswith("_")], classes)
    for each in classes:
        yield f"### {each.__name__}\n\n{_docstring(each)}"
        for parent in filter(is_dataclass, each.__mro__[1:]):
            if "Attributes:" in (parent.__doc__ or ""):
                yield _docstring(parent, only="Attributes")
        for name, method in vars(each).items():
            is_listed = name.startswith("_") or method in methods
            if inspect.isfunction(method) and method.__doc__ and not is_listed:
                yield f"**`{name}`**\n\n{_signature(method)}\n\n{_docstring(method)}"


def _add_classes(hints, classes):
    for hint in hints:
        if is_dataclass(hint) and hint not in classes:
            classes.append(hint)
        _add_classes(typing.get_args(hint), classes)


def _signature(function):
    """The call with its defaults. The types are left to the docstring, which says them in words."""
    whole = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in whole.parameters.values() if p.name != "self"]
    call = f"{function.__name__}{inspect.Signature(bare)}"
    return f"```python\n{textwrap.fill(call, 80, subsequent_indent='    ')}\n```"


def _docstring(owner, only=None):
    """Turn a docstring in Google's style into Markdown. One entry may describe several names."""
    opening, *rest = re.split(r"^(\w+):\n", inspect.getdoc(owner) or "", flags=re.M)
    blocks = [] if only else [opening]
    for heading, indented in zip(rest[::2], rest[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        if only not in (None, heading):
            continue
        if heading == "Example":
            blocks.append(f"```pycon\n{body}\n```")
        elif heading in ("Args", "Attributes"):
            entries = re.findall(r"^([\w, ]+): (.*)", re.sub(r"\n +", " ", body), re.M)
            rows = [f"| `{'`, `'.join(names.split(', '))}` | {text} |" for names, text in entries]
            kind = "argument" if heading == "Args" else "field"
            blocks.append("\n".join([f"| {kind} | meaning |", "| --- | --- |", *rows]))
        else:
            blocks.append(f"**{heading}:** {body}")
    return "\n\n".join(blocks)
