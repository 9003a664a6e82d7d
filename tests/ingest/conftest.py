import pytest

from tests.ingest.reading import read_parts, scenario


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a parts file, with these keys of [catalog]."""

    def read(content, attributes=None, **catalog):
        path, second = tmp_path / "parts.csv", tmp_path / "prices.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if attributes:
            second.write_text(attributes, encoding="utf-8")
        return read_parts(path, scenario(**catalog), attributes and second)

    return read
