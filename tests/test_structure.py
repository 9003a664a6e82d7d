"""Imports point one way, and the public API is what the manual says."""

import re
from pathlib import Path

import stackelberg

ROOT = Path(__file__).parent.parent
LAYERS = ["cli", "output", "portfolio", "deals", "analysis", "game", "examples", "scenario"]


def depth(module):
    top, second, *_ = [*module.split("."), ""]
    if top != "stackelberg":
        return {"experiments": -1, "solver": len(LAYERS) + 1}[top]
    return LAYERS.index(second) if second in LAYERS else len(LAYERS)


def test_imports_point_down():
    upward = []
    for path in [*ROOT.glob("stackelberg/**/*.py"), *ROOT.glob("solver/**/*.py")]:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        imported = re.findall(
            r"from ((?:stackelberg|solver|experiments)[\w.]*) import", path.read_text("utf-8")
        )
        if not module.startswith("stackelberg.__"):
            upward += [(module, name) for name in imported if depth(name) < depth(module)]
    assert upward == []


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name in stackelberg.__all__:
        assert callable(getattr(stackelberg, name))
        assert f"`{name}" in manual
