"""The public API is what the manual says."""

from pathlib import Path

import stackelberg

ROOT = Path(__file__).parent.parent


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name in stackelberg.__all__:
        assert callable(getattr(stackelberg, name))
        assert f"`{name}" in manual
