"""Adding up the parts' plans: each option for the chain, for each party and for each class."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.contracts.terms import Tariff
from stackelberg.decisions.options import TODAY, Option, option_of
from stackelberg.estimation.noise import student
from stackelberg.ingest import length_of
from stackelberg.parts.figures import demand_by_member
from stackelberg.parts.service import service_of, service_sums
from stackelberg.plans.part_plan import FINAL_BATCHES
from stackelberg.plans.planner import Planned
from stackelberg.plans.result import Breakdown, Measures
from stackelberg.scenario import has_distributor, party_names
from stackelberg.scenario.target import Target
from stackelberg_solver.chain import Floats


class Totals(NamedTuple):
    """Sums over some parts, per year. Arrays start with an axis for the options.

    Attributes:
        costs: what each party pays.
        errors: the ± of the chain's cost, of its saving, and then of each party's gain.
        service: the sums of service at each dealer.
        stock_values: for each party. It is None if a part has no price.
        emergency_freight, by_term: as in `PartPlan`.
    """

    costs: Floats
    errors: Floats
    service: Floats
    stock_values: Floats | None
    emergency_freight: Floats
    by_term: Floats

    def gains_under(self, tariff: Tariff, has_distributor: bool) -> Floats:
        """Each party's gain from the plan under a tariff, in place of the scenario's terms."""
        free, for_loans, for_stock = self.by_term
        subsidies = -for_stock[has_distributor:] * tariff.subsidy
        subsidies = np.append([-subsidies.sum()] * has_distributor, subsidies)
        return self.costs[0] - free - tariff.price * for_loans + subsidies


def totals_of(planned: Planned, numbers: Sequence[int] | None = None) -> Totals:
    """The totals over these parts, or over all that were planned. Their noise is independent."""
    scenario, numbers = planned.scenario, list(planned.plans) if numbers is None else numbers
    year, plans = length_of("year", scenario), [planned.plans[number] for number in numbers]
    rows = [planned.rows[number] for number in numbers]
    units = (np.array(demand_by_member(scenario, row.figures)) for row in rows)
    service = (service_sums(own, plan.service) for own, plan in zip(units, plans, strict=True))
    values = None
    if all(row.part.price is not None for row in rows):
        stocks = (np.column_stack([plan.levels[:, 0], plan.levels[:, 1::3]]) for plan in plans)
        values = np.sum(
            [own * (r.part.price or 0) for own, r in zip(stocks, rows, strict=True)], axis=0
        )
        values = values if has_distributor(scenario) else values[:, 1:]
    return Totals(
        costs=year * np.sum([plan.costs for plan in plans], axis=0),
        errors=year
        * student(FINAL_BATCHES - 1)
        * np.sqrt(np.sum([p.variances for p in plans], axis=0)),
        service=np.sum(list(service), axis=0),
        stock_values=values,
        emergency_freight=year * np.sum([plan.emergency_freight for plan in plans], axis=0),
        by_term=year * np.sum([plan.by_term for plan in plans], axis=0),
    )


def options_of(planned: Planned, totals: Totals, target: Target | None) -> dict[str, Option]:
    """Each option against today, before any terms. Without a stock file there are none."""
    names, options = party_names(planned.scenario), {}
    for place, name in enumerate(planned.options if TODAY in planned.options else ()):
        chain, gains = _of_the_chain(planned, totals, place), totals.costs[0] - totals.costs[place]
        cost_error, saving_error, *gain_errors = totals.errors[place].tolist()
        options[name] = option_of(
            name,
            cost=chain.cost,
            cost_error=cost_error,
            saving=float(gains.sum()),
            saving_error=saving_error,
            gain=dict(zip(names, gains.tolist(), strict=True)),
            gain_error=dict(zip(names, gain_errors, strict=True)),
            fill_rate=chain.fill_rate,
            wait=chain.wait,
            stock_value=chain.stock_value,
            meets_target=target.shortfall(*service_of(totals.service[place])) <= 0
            if target
            else None,
        )
    return options


def breakdown_of(
    planned: Planned, totals: Totals, options: dict[str, Option]
) -> dict[str, Breakdown]:
    names, members = party_names(planned.scenario), dict[str, list[int]]()
    for number in planned.plans if planned.scenario.catalog.waiting_by else ():
        members.setdefault(planned.rows[number].part.criticality or "", []).append(number)
    classes = {name: totals_of(planned, members[name]) for name in sorted(members)}
    return {
        name: Breakdown(
            chain=_of_the_chain(planned, totals, place),
            parties={
                party: _of_a_party(planned, totals, place, n) for n, party in enumerate(names)
            },
            classes={each: _of_the_chain(planned, own, place) for each, own in classes.items()},
            emergency_freight=float(totals.emergency_freight[place]),
            hurt=options[name].hurt if options else (),
            undecided=options[name].undecided if options else (),
        )
        for place, name in enumerate(planned.options)
    }


def _of_the_chain(planned: Planned, totals: Totals, option: int) -> Measures:
    costs, values = totals.costs.sum(axis=1).tolist(), totals.stock_values
    gain = costs[0] - costs[option] if TODAY in planned.options else None
    value = None if values is None else float(values[option].sum())
    return Measures(costs[option], gain, *service_of(totals.service[option]), value)


def _of_a_party(planned: Planned, totals: Totals, option: int, party: int) -> Measures:
    costs, values = totals.costs[:, party].tolist(), totals.stock_values
    gain = costs[0] - costs[option] if TODAY in planned.options else None
    dealer = party - has_distributor(planned.scenario)
    fill_rate, wait = service_of(totals.service[option, dealer]) if dealer >= 0 else (None, None)
    value = None if values is None else float(values[option, party])
    return Measures(costs[option], gain, fill_rate, wait, value)
