"""Who is hurt when retailers share spare parts, and which payments make everyone agree."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stackelberg.catalogs.result import Catalog
    from stackelberg.catalogs.run import catalog
    from stackelberg.comparisons.result import Comparison
    from stackelberg.comparisons.run import compare
    from stackelberg.deals.result import Payments
    from stackelberg.deals.run import payments
    from stackelberg.errors import InputError, LimitError, MachineError
    from stackelberg.examples import example
    from stackelberg.outcomes.result import Outcome
    from stackelberg.outcomes.run import evaluate, optimize, solve
    from stackelberg.payoff_tables.result import Payoffs
    from stackelberg.payoff_tables.run import payoffs
    from stackelberg.plans.result import StockPlan
    from stackelberg.plans.run import plan
    from stackelberg.plots import plot
    from stackelberg.reports.result import Report
    from stackelberg.reports.run import report
    from stackelberg.scenario import Scenario
    from stackelberg.sensitivities.result import Sensitivity
    from stackelberg.sensitivities.run import sensitivity
    from stackelberg.studies.result import Study
    from stackelberg.studies.run import study
    from stackelberg.sweeps.result import Sweep
    from stackelberg.sweeps.run import sweep

__version__ = "0.5.0"

__all__ = [
    "Catalog",
    "Comparison",
    "InputError",
    "LimitError",
    "MachineError",
    "Outcome",
    "Payments",
    "Payoffs",
    "Report",
    "Scenario",
    "Sensitivity",
    "StockPlan",
    "Study",
    "Sweep",
    "catalog",
    "compare",
    "evaluate",
    "example",
    "optimize",
    "payments",
    "payoffs",
    "plan",
    "plot",
    "report",
    "sensitivity",
    "solve",
    "study",
    "sweep",
]

# Names load on first use, so that `--help` and each command pay only for what they need.
_HOMES = {
    "comparisons.run": ["compare"],
    "comparisons.result": ["Comparison"],
    "outcomes.run": ["evaluate", "optimize", "solve"],
    "outcomes.result": ["Outcome"],
    "sweeps.result": ["Sweep"],
    "sweeps.run": ["sweep"],
    "deals.run": ["payments"],
    "deals.result": ["Payments"],
    "errors": ["InputError", "LimitError", "MachineError"],
    "examples": ["example"],
    "reports.result": ["Report"],
    "reports.run": ["report"],
    "plans.result": ["StockPlan"],
    "plans.run": ["plan"],
    "plots": ["plot"],
    "catalogs.result": ["Catalog"],
    "catalogs.run": ["catalog"],
    "sensitivities.result": ["Sensitivity"],
    "sensitivities.run": ["sensitivity"],
    "payoff_tables.result": ["Payoffs"],
    "payoff_tables.run": ["payoffs"],
    "studies.result": ["Study"],
    "studies.run": ["study"],
    "scenario": ["Scenario"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
