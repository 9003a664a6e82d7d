from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import stackelberg
from stackelberg.errors import AccessError
from stackelberg.output.plot_style import save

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


@pytest.mark.parametrize("suffix", [".pdf", ".png"])
def test_a_plot_that_does_not_fit_on_the_disk_gives_one_plain_error(suffix, tmp_path):
    resource, figure = pytest.importorskip("resource"), Figure(figsize=(1, 1))
    figure.subplots()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, usual[1]))
    try:
        with pytest.raises(AccessError, match="cannot be written"):
            save(figure, tmp_path / f"plot{suffix}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert list(tmp_path.iterdir()) == []
