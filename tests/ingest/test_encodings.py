"""Scenarios and parts files that are not UTF-8."""

import logging
from pathlib import Path

import pytest

from stackelberg import Scenario

CASES = Path(__file__).parent / "cases"


def test_a_scenario_in_a_legacy_encoding(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "stackelberg"):
        scenario = Scenario.from_file(CASES / "gbk.toml")
    assert [group.name for group in scenario.retailers] == ["北方仓库", "南方门店"]
    assert "gbk.toml as gb18030" in caplog.text
    text, path = (CASES / "chain.toml").read_text(), tmp_path / "chain.toml"
    for name, codec, first in (
        ("북부 창고", "cp949", ""),
        ("Ґrodno", "koi8_u", "# encoding: koi8-u\n"),
    ):
        path.write_bytes((first + text.replace("big", name)).encode(codec))
        assert Scenario.from_file(path).retailers[0].name == name


@pytest.mark.parametrize(
    ("name", "codec"),
    [("Meë Bösü-Vuçrüdâ", "cp1252"), ("Soë Bîrâ-Miçsäsé", "cp1252"), ("Насос маcляный", "cp1251")],
)
def test_a_few_accents_in_a_parts_file(read, name, codec):
    text = f"SKU,Price,Lead time (days),Annual demand\n{name},5,5,1\n"
    assert read(text.encode(codec)).parts[0].id == name
