from xml.etree import ElementTree

import stackelberg

ODD = "a\ufffe\uffff\x01<b>$^$"
SPELT = r"a\ufffe\uffff\x01<b>$^$"


def texts(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_any_name_leaves_an_svg_well_formed(tmp_path):
    changes = {"retailers.retailer.name": ODD, "time_unit": ODD}
    scenario, path = stackelberg.example("identical").replace(changes), tmp_path / "plot.svg"
    for result in (
        stackelberg.compare(scenario, check=False),
        stackelberg.sweep(scenario, vary={f"retailers.{ODD}.count": [2, 3]}, grid=2, check=False),
        stackelberg.sensitivity(scenario, draws=4, check=False),
    ):
        stackelberg.plot(result, path)
        assert SPELT in texts(path)
