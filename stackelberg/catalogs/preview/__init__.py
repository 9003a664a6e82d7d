"""`catalog --preview`: what was read, with nothing solved."""

from stackelberg.catalogs.preview.result import Preview
from stackelberg.catalogs.preview.run import preview_of

__all__ = ["Preview", "preview_of"]
