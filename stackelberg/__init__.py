"""Who is hurt when retailers share spare parts, and which payments make everyone agree."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stackelberg.analysis.comparing import compare
    from stackelberg.analysis.comparison import Comparison
    from stackelberg.analysis.one_game import evaluate, optimize, solve
    from stackelberg.analysis.outcome import Outcome
    from stackelberg.analysis.sweep_result import Sweep
    from stackelberg.analysis.sweeping import sweep
    from stackelberg.deals.designing import payments
    from stackelberg.deals.result import Payments
    from stackelberg.errors import InputError, LimitError
    from stackelberg.examples import example
    from stackelberg.output.page import Report, report
    from stackelberg.output.plots import plot
    from stackelberg.portfolio.result import Catalog
    from stackelberg.portfolio.running import catalog
    from stackelberg.scenario import Scenario

__all__ = [
    "Catalog",
    "Comparison",
    "InputError",
    "LimitError",
    "Outcome",
    "Payments",
    "Report",
    "Scenario",
    "Sweep",
    "catalog",
    "compare",
    "evaluate",
    "example",
    "optimize",
    "payments",
    "plot",
    "report",
    "solve",
    "sweep",
]

# Names load on first use, so that `--help` and each command pay only for what they need.
_HOMES = {
    "analysis.comparing": ["compare"],
    "analysis.comparison": ["Comparison"],
    "analysis.one_game": ["evaluate", "optimize", "solve"],
    "analysis.outcome": ["Outcome"],
    "analysis.sweep_result": ["Sweep"],
    "analysis.sweeping": ["sweep"],
    "deals.designing": ["payments"],
    "deals.result": ["Payments"],
    "errors": ["InputError", "LimitError"],
    "examples": ["example"],
    "output.page": ["Report", "report"],
    "output.plots": ["plot"],
    "portfolio.result": ["Catalog"],
    "portfolio.running": ["catalog"],
    "scenario": ["Scenario"],
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
