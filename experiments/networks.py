"""Made-up networks of named dealers, for the bundled example, the tests and the benchmarks."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import stackelberg
from stackelberg.examples import example_path

YEAR = 365.25
_START, _CENTRE = np.datetime64("2022-01-01"), "Central"
_THINGS = "pump", "valve", "gearbox", "injector", "bearing", "sensor", "actuator", "controller"
_KINDS = "Hydraulic", "Fuel", "Steering", "Brake", "Cooling"
TOWNS = "Ashford", "Brook", "Carlow", "Denby", "Elgin", "Frome", "Goole", "Hythe"


class Network(NamedTuple):
    """The three files of a firm, and the true rates from which its log was drawn."""

    log: pd.DataFrame
    parts: pd.DataFrame
    stock: pd.DataFrame
    rates: pd.DataFrame

    def write(self, folder: Path) -> list[str | Path]:
        """Save the files, and give the arguments of `plan` for them."""
        for name in ("log", "parts", "stock"):
            getattr(self, name).to_csv(folder / f"{name}.csv", index=False)
        files = "--attributes", folder / "parts.csv", "--stock", folder / "stock.csv"
        return [example_path("network"), folder / "log.csv", *files]

    def plan(self, changes: dict | None = None, **options: Any) -> Any:
        """Plan it under the bundled scenario."""
        scenario = stackelberg.example("network").replace(changes or {})
        files: dict = {"attributes": self.parts, "stock": self.stock}
        return stackelberg.plan(scenario, self.log, **files | options)


def made_up(
    parts: int,
    dealers: int | Sequence[str],
    years: int = 3,
    seed: int = 0,
    bunches: float = 0.0,
    cover: float = 1.0,
) -> Network:
    """Draw a network whose stock follows a rule of thumb.

    Args:
        bunches: the share of orders that come in bunches. A bunch has four orders of one part on
            average, from any dealers, within a month.
        cover: the number of lead times' demand that the distributor holds.
    """
    random = np.random.default_rng(seed)
    names = [f"D{n + 1:03}" for n in range(dealers)] if isinstance(dealers, int) else list(dealers)
    ids = np.array([f"P{n + 1:04}" for n in range(parts)])
    sizes = np.sort(random.lognormal(0, 0.6, len(names)))[::-1]
    rates = random.lognormal(1.3, 1.0, parts).clip(max=40)[:, None] * random.dirichlet(
        len(names) * sizes / sizes.sum(), parts
    )
    rates[random.random(parts) < 0.05] *= 0.01  # These parts are all but dead.
    means = random.choice([1.0, 1.0, 1.0, 2.0, 4.0], parts)
    table = pd.DataFrame(
        {
            "Part no": ids,
            "Description": [f"{_KINDS[n % 5]} {_THINGS[n % 8]}" for n in range(parts)],
            "Price": random.lognormal(7.5, 1.2, parts).round().astype(np.int64) + 10,
            "Lead time (days)": random.choice([30, 45, 60, 90, 150], parts),
            "Criticality": random.choice(["Critical", "Normal"], parts, p=[0.3, 0.7]),
        }
    )

    days, totals = int(years * YEAR + 0.5), rates.sum(axis=1)
    alone = np.repeat(np.arange(parts), random.poisson(totals * years * (1 - bunches)))
    leading = np.repeat(np.arange(parts), random.poisson(totals * years * bunches / 4))
    bunch = np.repeat(np.arange(len(leading)), random.poisson(4, len(leading)))
    together = random.integers(days, size=len(leading))[bunch] + random.integers(
        30, size=len(bunch)
    )
    part = np.append(alone, leading[bunch])
    day = np.append(random.integers(days, size=len(alone)), together % days)
    edges = rates.cumsum(axis=1) / totals[:, None]
    dealer = (random.random((len(part), 1)) > edges[part, :-1]).sum(axis=1)
    lines = {"Date": _START + day, "Dealer": np.array(names)[dealer], "Part no": ids[part]}
    log = pd.DataFrame(lines | {"Quantity": random.geometric(1 / means[part])})

    # A dealer holds one order of what it sells often.
    centre = np.ceil(cover * totals * means * table["Lead time (days)"] / YEAR) + 2 * (totals < 0.5)
    levels = np.column_stack([centre, (rates > 0.7) * means[:, None]]).astype(np.int64)
    row, site = np.nonzero(levels)
    stock = pd.DataFrame({"Part no": ids[row], "Site": np.array([_CENTRE, *names])[site]})
    stock["Max"] = levels[row, site]
    stock["On hand"] = levels[row, site] + random.choice([-1, 0, 0, 0, 0, 1], len(row))
    truth = pd.DataFrame(rates, index=ids, columns=names).assign(**{"Mean order": means})
    return Network(log.sort_values(list(log), ignore_index=True), table, stock, truth)


def main() -> None:
    """Write the files of the bundled example again."""
    network = made_up(40, TOWNS, seed=6, cover=3)
    for name in ("log", "parts", "stock"):
        getattr(network, name).to_csv(example_path(f"network-{name}"), index=False)


if __name__ == "__main__":
    main()
