"""Planning many parts: on cores or a cluster, saved as they come, and held to any target."""

import base64
import io
import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.errors import InputError
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.output import wording as say
from stackelberg.parts.figures import demand_by_member, digest_of
from stackelberg.parts.rows import PartRow
from stackelberg.parts.sampling import cheapest_first, with_repeats
from stackelberg.parts.saved_run import SavedRun
from stackelberg.parts.service import service_of, service_sums
from stackelberg.parts.skips import Unsolvable
from stackelberg.parts.workers import Workers
from stackelberg.plans.network import Network
from stackelberg.plans.part_plan import Job, PartPlan, option_names, plan_parts, scan_parts
from stackelberg.scenario import Scenario, with_waiting_cost
from stackelberg.search.ladder import STEP
from stackelberg_solver.chain import Floats

FORMAT = "plan 1"
"""The format of a saved run. Each line has a part's digest, and its arrays in NumPy's format."""

_DEMANDS_PER_ORDER = 1000  # At the usual `demands`, a typical part is searched on 4,000 orders.
_FEWEST_ORDERS = 1000
_TYPICAL_PARTS = 600  # A shorter list gets longer runs, in the same time.
_LENGTHS = 0.5, 16  # A part's run is scaled by its share of the cost, within these limits.
_PILOT_PARTS = 24
_RUNGS = 24  # A scan covers this many steps of the waiting cost on either side of its guess.
_MOST_SCANS = 8
_LOG = logging.getLogger(__name__)


class Planned(NamedTuple):
    """The plans of a network's parts.

    Attributes:
        scenario: the network's. Under a target, it has the implied waiting cost instead.
        rows: every part's row, with the reasons why it was not planned, if so.
        plans: by the number of the row.
        options: the names of the options, in the order in which each plan has them.
    """

    scenario: Scenario
    rows: list[PartRow]
    plans: dict[int, PartPlan]
    options: list[str]


class Planner:
    """Plans rows of one network under one set of options. With `out`, it saves them as it goes."""

    def __init__(
        self, network: Network, settings: Settings, workers: Workers, out: Path | None
    ) -> None:
        self._network, self._settings, self._workers = network, replace(settings, jobs=1), workers
        inputs = [network.scenario.to_dict(), int(settings.demands), int(settings.seed)]
        self._saved = None if out is None else SavedRun(out, inputs, [FORMAT])
        self._known = self._saved.load(_entry) if self._saved else {}

    def plan(self, rows: Sequence[PartRow]) -> Planned:
        scenario, guess = self._network.scenario, None
        numbers = [number for number, row in enumerate(rows) if not row.skips]
        if scenario.target:
            scenario = with_waiting_cost(
                scenario, _first_guess([rows[n] for n in numbers], scenario)
            )
        Evaluator(scenario, self._settings).warm_up()
        jobs = self._jobs(rows, numbers, scenario)
        if self._network.scenario.target and jobs:
            guess, cost = self._meet_target(jobs, scenario)
            scenario = with_waiting_cost(scenario, cost)
        jobs = [job._replace(proposed_at=guess) for job in jobs]
        planned, plans = list(rows), {}
        for number, answer in zip(numbers, self._run(jobs, scenario), strict=True):
            if isinstance(answer, Unsolvable):
                planned[number] = rows[number]._replace(skips=(answer,))
            else:
                plans[number] = answer
        return Planned(scenario, planned, plans, option_names(self._network.levels is not None))

    def finish(self) -> None:
        """Remove the resume file, once nothing more can be lost."""
        if self._saved:
            self._saved.remove()

    def _jobs(self, rows: Sequence[PartRow], numbers: list[int], scenario: Scenario) -> list[Job]:
        """Make a job for each of these parts. Those that cost more get longer runs."""
        stakes = np.array([_rough_cost(rows[number], scenario) for number in numbers])
        shares = stakes / stakes.sum() if stakes.any() else np.ones(len(stakes))
        lengths = 2 ** np.log2((_TYPICAL_PARTS * shares).clip(*_LENGTHS)).round()
        orders = np.maximum(lengths * self._settings.demands / _DEMANDS_PER_ORDER, _FEWEST_ORDERS)
        levels, site = self._network.levels, self._network.own_customers
        return [
            Job(rows[number], None if levels is None else levels[number].tolist(), int(own), site)
            for number, own in zip(numbers, orders, strict=True)
        ]

    def _run(self, jobs: Sequence[Job], scenario: Scenario) -> list[PartPlan | Unsolvable]:
        keys = [_digest(job, scenario) for job in jobs]
        left = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._known}
        if self._saved and len(left) < len(set(keys)):
            _LOG.info(
                "Resuming: %d of %d parts were planned already.", len(keys) - len(left), len(keys)
            )
        work, waiting = partial(plan_parts, scenario, self._settings), iter(left)
        todo, doing = list(left.values()), f"Planning {say.plural(len(left), 'part')}"
        for done in self._workers.spread(work, todo, self._seconds(todo), doing) if todo else ():
            answers = [(next(waiting), answer) for _, answer in done]
            self._known.update(answers)
            if self._saved:
                self._saved.add(_line(*each) for each in answers)
        return [self._known[key] for key in keys]

    def _seconds(self, jobs: Sequence[Job]) -> list[float]:
        dealers = len(self._network.scenario.retailers)
        return [
            budgets.PER_ORDER_PLANNED * (job.orders + 4000) * (1 + dealers / 50) for job in jobs
        ]

    def _meet_target(self, jobs: Sequence[Job], scenario: Scenario) -> tuple[float, float]:
        """The waiting cost at which to propose candidates, and the least that meets the target.

        Candidates suit only costs near the one that proposed them. So a small sample finds the
        region first, and a scan of all parts then finds the cost.
        """
        ranked = [jobs[number] for number in cheapest_first([job.row for job in jobs])]
        units = np.array([job.row.figures.demand for job in ranked])
        drawn = with_repeats(units, _PILOT_PARTS, (int(self._settings.seed), 0)).tolist()
        pilot = [ranked[n]._replace(orders=_FEWEST_ORDERS) for n in dict.fromkeys(drawn)]
        weights = [drawn.count(n) / units[n] for n in dict.fromkeys(drawn)]
        guess = scenario.costs.waiting or 0.0
        _, guess = self._least_cost(pilot, weights, scenario, guess, STEP**4)
        return self._least_cost(jobs, [1.0] * len(jobs), scenario, guess, STEP)

    def _least_cost(
        self,
        jobs: Sequence[Job],
        weights: Sequence[float],
        scenario: Scenario,
        guess: float,
        step: float,
    ) -> tuple[float, float]:
        """Scan the costs around a guess, and move the guess until the least good one is inside."""
        target, met = self._network.scenario.target, None
        assert target
        for _ in range(_MOST_SCANS):
            costs = (guess * step ** np.arange(-_RUNGS, _RUNGS + 1)).tolist()
            costs = [float(f"{cost:.4g}") for cost in costs]
            service = [service_of(own) for own in self._scan(jobs, weights, scenario, guess, costs)]
            good = [
                cost
                for cost, own in zip(costs, service, strict=True)
                if target.shortfall(*own) <= 0
            ]
            if good and (good[0] > costs[0] or met):
                return guess, good[0]
            if met and not good:
                return met
            met = (guess, good[0]) if good else None
            guess = costs[0] if good else costs[-1]
            if guess > 1e12 * scenario.costs.holding:
                break
        if met:
            return met
        field, best = (
            ("wait", service[-1].wait) if target.wait else ("fill_rate", service[-1].fill_rate)
        )
        raise InputError(
            f"target.{field}: no stock reaches it; the best that was found is {best:.4g}",
            field="target",
        )

    def _scan(
        self,
        jobs: Sequence[Job],
        weights: Sequence[float],
        scenario: Scenario,
        guess: float,
        costs: list[float],
    ) -> Floats:
        """The sums of service over these parts, with a row for each waiting cost."""
        work, sums = partial(scan_parts, scenario, self._settings, costs), np.zeros((len(costs), 3))
        jobs = [job._replace(proposed_at=guess) for job in jobs]
        doing = "Finding the stock that meets the target"
        chunks = self._workers.spread(work, jobs, self._seconds(jobs), doing)
        for (job, service), weight in zip(chain.from_iterable(chunks), weights, strict=True):
            if service is not None:
                units = weight * np.array(demand_by_member(scenario, job.row.figures))
                sums += service_sums(units, service).sum(axis=1)
        return sums


def _rough_cost(row: PartRow, scenario: Scenario) -> float:
    """Guess a part's cost before it is planned, in order to set the length of its run.

    The cost grows about as the square root of two costs multiplied: that of holding an order, and
    that of serving its customers with no stock.
    """
    figures, costs = row.figures, scenario.costs
    waiting = costs.waiting if figures.waiting is None else figures.waiting
    per_order = (waiting or 0.0) * (
        scenario.times.regular + figures.lead_time / 10
    ) + costs.emergency
    return (figures.holding * figures.order_size * per_order * figures.customers) ** 0.5


def _first_guess(rows: Sequence[PartRow], scenario: Scenario) -> float:
    """A waiting cost to start from: twenty times that of holding a typical order."""
    if not rows:
        return 0.0
    logs = np.log([row.figures.holding * row.figures.order_size for row in rows])
    return 20 * float(np.exp(np.average(logs, weights=[row.figures.demand for row in rows])))


def _digest(job: Job, scenario: Scenario) -> int:
    row = job.row
    years = job.row.years and [job.row.years.counts.sum().item(), job.row.years.times.sum()]
    return digest_of(row.figures, row.cell, years, *job[1:], scenario.costs.waiting)


def _line(key: int, answer: PartPlan | Unsolvable) -> dict[str, Any]:
    if isinstance(answer, Unsolvable):
        return {"part": key, "refusal": answer.refusal}
    packed = io.BytesIO()
    for array in answer:
        np.save(packed, array)
    return {"part": key, "arrays": base64.b64encode(packed.getvalue()).decode()}


def _entry(line: dict[str, Any]) -> tuple[int, PartPlan | Unsolvable]:
    if "refusal" in line:
        return line["part"], Unsolvable(line["refusal"])
    packed = io.BytesIO(base64.b64decode(line["arrays"]))
    return line["part"], PartPlan(*(np.load(packed, allow_pickle=False) for _ in PartPlan._fields))
