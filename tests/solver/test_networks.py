"""Lending orders, hold-back levels, the time of a loan, and an outside source."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import stats

from experiments.reference import PlainChain, Retailers
from experiments.reference.simpy_chain import simpy_chain
from stackelberg_solver.chain import (
    ALPHA,
    BACKORDERS,
    EMERGENCY,
    FINAL,
    GIVEN,
    OUTSIDE,
    Cohort,
    Profile,
)
from tests.solver.chains import as_batch, perform, random_network, three_and_seven
from tests.solver.test_simulation import simulation

BIG_ONLY, BIG_FIRST = ((0,),), ((0,), (1,))


def network(held=0, order=None, **times):
    plain = three_and_seven(1, (2, -1), (1, -1))
    big, small = (replace(group, borrows_from=order) for group in plain.retailers)
    return replace(plain, retailers=(replace(big, hold_back=held), small), **times)


def served(plain, demands=1_000_000):
    """The fill rates, and all the measures as [measure, group]."""
    found = perform(simulation(demands), plain, distribution=True)
    fills = [
        law[: g.stock].sum() for law, g in zip(found.outstanding[0], plain.retailers, strict=True)
    ]
    return fills, found.values[0].T


@pytest.mark.parametrize(
    ("plain", "fill", "alpha", "backorders", "outside"),
    [
        (network(), (0.899, 0.832), (0.101, 0.168), (0.00376, 0.00185), (0, 0)),
        (network(held=1), (0.907, 0.827), (0.093, 0.172), (0.00350, 0.00192), (0, 0)),
        (network(order=BIG_ONLY), (0.868, 0.867), (0.119, 0.130), (0.00703, 0.00164), (0, 0)),
        (network(order=BIG_FIRST), (0.870, 0.863), (0.130, 0.136), (0.00485, 0.00151), (0, 0)),
        (network(transshipment=0.5), (0.899, 0.831), (0.101, 0.168), (0.00100, 0.00048), (0, 0)),
        (
            network(order=BIG_ONLY, outside=4),
            (0.870, 0.867),
            (0.118, 0.130),
            (0.00537, 0.00149),
            (0.0121, 0.0022),
        ),
    ],
)
def test_networks_of_a_separate_prototype(plain, fill, alpha, backorders, outside):
    fills, values = served(plain)
    assert fills == pytest.approx(fill, abs=0.003)
    assert values[ALPHA] == pytest.approx(alpha, rel=0.02)
    assert values[BACKORDERS] == pytest.approx(backorders, rel=0.03)
    assert values[OUTSIDE] == pytest.approx(outside, rel=0.03, abs=2e-4)


@pytest.mark.parametrize(
    ("sites", "exact"),
    [
        (Retailers(0.5, 2, 1, -1), (0.6, 0.2, 0.2)),
        (Retailers(0.5, 3, 1, -1), (0.56716, 0.29851, 0.13433)),
        (Retailers(1, 2, 2, -1), (0.75, 0.15476, 0.09524)),
        (Retailers(1, 2, 2, -1, hold_back=1), (0.7875, 0.0625, 0.15)),
    ],
)
def test_markov_chains(sites, exact):
    (fill,), values = served(PlainChain(1, 0, 0, 0, (sites,), outside=0))
    assert [fill, values[ALPHA, 0], values[OUTSIDE, 0]] == pytest.approx(exact, abs=0.002)


@pytest.mark.parametrize(("stocked", "wait"), [(1, 0.59091), (2, 0.41176), (3, 0.35523)])
def test_table_5_2_of_kranenburgs_thesis(stocked, wait):
    sites = Retailers(0.001, stocked, 1, -1), Retailers(0.001, 10 - stocked, 0, -1)
    _, values = served(PlainChain(10, 0, 0, 0, sites, transshipment=0.5, outside=2))
    assert values[BACKORDERS] @ [stocked, 10 - stocked] / 0.01 == pytest.approx(wait, abs=0.002)


def assert_agrees_with_simpy(plain, demands, **rules):
    ours = perform(simulation(20 * demands, **rules), plain)
    error = ours.samples[0].std(axis=2) * np.sqrt(21 / 32) + 20 * ours.resolution[0, :, :7]
    theirs = np.array([astuple(service) for service in simpy_chain(plain, demands, 1, **rules)])
    assert (np.abs(theirs - ours.values[0, :, :7]) <= 4.5 * error + 1e-12).all()
    return theirs


@pytest.mark.parametrize("seed", range(16))
def test_random_networks_agree_with_simpy(seed):
    rules = {"donor_by_cover": seed % 3 == 1, "wait_for_inbound": seed % 5 == 1}
    assert_agrees_with_simpy(random_network(seed), 10_000, **rules)


@pytest.mark.parametrize("order", [None, ((2,), (1,))])
def test_a_few_lenders_among_many_retailers_agree_with_simpy(order):
    many = Retailers(0.001, 150, 0, -1, borrows_from=order)
    plain = PlainChain(30, 7, 2, 1, (many, Retailers(0.01, 3, 2, -1), Retailers(0.01, 2, 1, -1)))
    assert assert_agrees_with_simpy(plain, 8_000)[1:, GIVEN].min() > 0.005


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_of_the_search_hold(seed):
    plain, model = random_network(seed), simulation(50_000)
    plain = replace(plain, transshipment=plain.transshipment * (seed % 3) / 2)
    (chain, batch), found = as_batch(plain), perform(model, plain)
    slack = 4 * found.samples[0].std(axis=2) / np.sqrt(32) + 4 * found.resolution[0, :, :7]
    high, low = found.values[0, :, :7] + slack, found.values[0, :, :7] - slack
    for group, _, stock, trigger, *_ in batch.cohorts[0].tolist():
        assert (
            model.floors(chain, group, stock, trigger) <= high[group, [EMERGENCY, BACKORDERS]]
        ).all()
        assert low[group, ALPHA] <= model.lendable(chain, plain.depot)


def test_a_chosen_level_and_a_fixed_one_give_way_to_the_larger():
    def values(fixed, chosen):
        chain, batch = as_batch(network(held=fixed))
        batch.cohorts[0, 0, -1] = chosen
        return simulation(20_000).evaluate(chain, batch, FINAL).samples

    assert (values(1, 0) == values(0, 1)).all()
    assert (values(1, 2) == values(2, 1)).all()
    assert values(0, 2)[0, 0, GIVEN].max() == 0 < values(0, 1)[0, 0, GIVEN].min()


def test_loans_between_groups_add_up_to_what_each_gives_and_borrows():
    chain, batch = as_batch(network(order=BIG_FIRST))
    profile, model = (
        Profile(1, tuple(Cohort(*row) for row in batch.cohorts[0].tolist())),
        simulation(50_000),
    )
    loans, values = model.loans(chain, profile), model.evaluate(chain, batch, FINAL).values[0]
    assert loans.sum(axis=1) == pytest.approx(values[:, GIVEN] * chain.counts)
    assert loans.sum(axis=0) == pytest.approx(values[:, ALPHA] * [0.06, 0.04], rel=0.02)
    assert model.loans(replace(chain, borrows_from=(BIG_ONLY, ())), profile).astype(
        bool
    ).tolist() == [[True, False], [False, False]]


def test_holding_on_hand_is_holding_on_the_level_less_the_pipeline_plus_backorders():
    plain = replace(three_and_seven(2, (2, -1), (1, -1), pooled=(False, False)), emergency=7)
    found, counts = perform(simulation(), plain, distribution=True), np.array([3, 7])
    shelves = np.maximum([[2], [1]] - np.arange(found.outstanding.shape[2]), 0)
    on_hand = counts @ (found.outstanding[0] * shelves).sum(axis=1) + stats.poisson.pmf(
        [0, 1], 3
    ) @ [2, 1]
    backorders = counts @ found.values[0, :, BACKORDERS]
    assert on_hand == pytest.approx(2 + 6 + 7 - 0.1 * (30 + 7) + backorders, abs=0.01)


@pytest.mark.parametrize(("sites", "above"), [(2, 0.29), (10, 1.63)])
def test_refilling_the_lender_costs_backorders_beside_a_single_pool(sites, above):
    found = perform(simulation(), PlainChain(1, 0, 0, 0, (Retailers(0.5, sites, 1, -1),)))
    pool = stats.poisson.pmf(np.arange(sites, 80), sites / 2) @ np.arange(80 - sites)
    assert sites * found.values[0, 0, BACKORDERS] / pool == pytest.approx(1 + above, rel=0.04)
