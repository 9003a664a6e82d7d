"""The bundled scenarios, and made-up parts files."""

from pathlib import Path
from typing import TYPE_CHECKING

from stackelberg.errors import InputError, suggestion

if TYPE_CHECKING:
    from stackelberg.scenario import Scenario

EXAMPLES = {
    "three-and-seven": "the paper's 3 big and 7 small retailers",
    "identical": "the paper's ten identical retailers",
    "lost-sales": "3 big and 7 small, with customers who will not wait",
    "ten-different": "ten different retailers, too many to enumerate",
    "airlines": "two airlines with unlike waiting costs, and no distributor",
    "lumpy": "3 big and 7 small, whose customers want four units at a time",
    "main-and-local": "main sites that lend, local ones that only borrow, and an outside source",
    "catalog": "a chain for the catalogue below",
    "parts": "a made-up catalogue of 30 parts (CSV)",
    "log-chain": "a chain for the log below",
    "log": "a made-up log of two years' stock movements at three sites (CSV)",
    "log-prices": "the prices and lead times of the log's parts (CSV)",
    "network": "a chain for the network below, whose dealers come from its files",
    "network-log": "a made-up log of three years' orders at eight dealers (CSV)",
    "network-parts": "the prices, lead times and classes of that network's 40 parts (CSV)",
    "network-stock": "that network's stock today (CSV)",
}
_TABLES = ("parts", "log", "log-prices", "network-log", "network-parts", "network-stock")


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise InputError(f"no example '{name}'; {suggestion(str(name), EXAMPLES)}")
    return Path(__file__).with_name(name + (".csv" if name in _TABLES else ".toml"))


def example(name: str = "three-and-seven") -> "Scenario":
    """A bundled scenario. The command `stackelberg example` lists them.

    Args:
        name: "three-and-seven", "identical", "lost-sales", "ten-different", "airlines", "lumpy",
            "main-and-local", "catalog", "log-chain" or "network".

    Returns:
        A `Scenario`.

    Example:
        >>> import stackelberg
        >>> [group.name for group in stackelberg.example("airlines").retailers]
        ['major', 'regional']
    """
    from stackelberg.scenario import Scenario

    if name in _TABLES:
        raise InputError(f"'{name}' is no scenario; save it with: stackelberg example {name}")
    return Scenario.from_file(example_path(name))
