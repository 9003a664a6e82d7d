"""Output that is not Unicode."""

import io
import sys

import pytest
from rich.console import Console

from stackelberg.output.charset import encodable, encodable_output
from stackelberg.output.display import TextTable, show


def stream(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", r"a->b 2 x 3 +/- 1 us ... +-+ Zürich \u6771 \uff1f"),
        ("ascii", r"a->b 2 x 3 +/- 1 us ... +-+ Z\xfcrich \u6771 \uff1f"),
        ("UTF-8", "a→b 2 × 3 ± 1 µs … ┌─┐ Zürich 東 ？"),
    ],
)
def test_symbols_are_spelt_out_and_names_never_lost(monkeypatch, encoding, expected):
    errors = stream(encoding)
    monkeypatch.setattr(sys, "stderr", errors)
    with encodable_output():
        sys.stderr.write("a→b 2 × 3 ± 1 µs … ┌─┐ Zürich 東 ？")
    assert errors.buffer.getvalue().decode(encoding) == expected == encodable(expected, encoding)


def test_columns_stay_aligned():
    output, rows = stream("cp1252"), [["東京", "1→2", "3 ± 1"], ["Köln", "same", "4"]]
    show([TextTable(["party", "policy", "cost"], rows, "llr")], Console(file=output, width=80))
    assert output.buffer.getvalue().decode("cp1252").splitlines() == [
        r"party         policy     cost",
        r"-----------------------------",
        r"\u6771\u4eac  1->2    3 +/- 1",
        r"Köln          same          4",
    ]


def test_gaps_narrow_before_a_number_is_folded():
    output, table = stream("cp1252"), TextTable(["a", "b"], [["1→2", "3±1"]], "lr")
    show([table], Console(file=output, width=10))
    assert output.buffer.getvalue().splitlines()[2:] == [b"1->2 3+/-1"]


def test_a_comparison_is_plain_ascii(run, chain_file, monkeypatch):
    output = stream("cp1252")
    monkeypatch.setattr(sys, "stdout", output)
    assert run("compare", chain_file, "--no-check").returncode == 0
    text = output.buffer.getvalue().decode("ascii")
    assert ("->" in text, "?" in text) == (True, False)
