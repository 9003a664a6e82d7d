"""What tells one version of this package from another, even where both have the same number."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path


@cache
def fingerprint() -> str:
    """Give the version and a digest of the source, as in "1.2.3+3fa9c1d27b40".

    Clusters call this on workers of any later version, so its name and home must stay.
    """
    packages = [import_module(name) for name in ("stackelberg", "stackelberg_solver")]
    digest = source_digest([Path(package.__path__[0]) for package in packages])
    return f"{packages[0].__version__}+{digest}"


def source_digest(folders: list[Path]) -> str:
    """The same on every system, wherever the modules lie and however their lines end."""
    digest = hashlib.sha256()
    for folder in folders:
        for parts in sorted(path.relative_to(folder).parts for path in folder.rglob("*.py")):
            # What cannot be imported, such as an editor's backup, is no part of the package.
            if all(part.removesuffix(".py").isidentifier() for part in parts):
                source = folder.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n")
                digest.update("/".join(parts).encode() + b"\0" + source + b"\0")
    return digest.hexdigest()[:12]
