"""A scenario that is not UTF-8."""

import logging
from pathlib import Path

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
