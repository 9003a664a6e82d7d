"""What must hold of every model, on random chains and at the edges."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from experiments.reference import PlainChain, Retailers
from stackelberg_solver.chain import UNSETTLED, Batch
from stackelberg_solver.simulation import Rules, SimulationModel
from tests.solver.chains import FORMULAS, as_batch, measures, perform, random_chain, three_and_seven

chains = st.integers(0, 10**6).map(random_chain)
quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
each_formula = pytest.mark.parametrize("model", FORMULAS, ids=lambda model: model.name)


@each_formula
@quick
@given(chain=chains)
def test_shares_add_up_and_match_the_distribution(model, chain):
    found = perform(model, chain, distribution=True)
    for group, values, law in zip(
        chain.retailers, found.values[0], found.outstanding[0], strict=True
    ):
        alpha, beta, emergency, backorders, lost = values[:5]
        assert 0 <= alpha <= emergency + 1e-12
        assert beta + emergency + lost / group.demand == pytest.approx(1)
        assert law.sum() == pytest.approx(1)
        assert law @ np.maximum(np.arange(len(law)) - group.stock, 0) == pytest.approx(
            backorders, abs=1e-9
        )


@each_formula
@quick
@given(chain=chains)
def test_splitting_a_class_changes_nothing(model, chain):
    first = replace(chain.retailers[0], count=chain.retailers[0].count + 1)
    whole = replace(chain, retailers=(first, *chain.retailers[1:]))
    split = replace(chain, retailers=(*chain.retailers, replace(first, count=1)))
    expected = measures(model, whole)
    assume(not perform(model, whole).flags[0])  # two classes on one step have no unique blend
    assert measures(model, split) == pytest.approx(np.vstack([expected, expected[0]]), abs=1e-8)


@each_formula
@quick
@given(chain=chains, factor=st.sampled_from([1e-4, 7.0, 1e5]))
def test_the_unit_of_time_changes_no_share(model, chain, factor):
    groups = tuple(replace(group, demand=group.demand / factor) for group in chain.retailers)
    scaled = PlainChain(
        chain.supply * factor, chain.regular * factor, chain.emergency * factor, chain.depot, groups
    )
    assert measures(model, scaled)[:, :4] == pytest.approx(measures(model, chain)[:, :4], abs=1e-8)


@each_formula
@quick
@given(chain=chains)
def test_the_path_without_lost_sales_equals_the_general_one(model, chain):
    def impatient(share):
        return replace(chain, retailers=tuple(replace(g, impatient=share) for g in chain.retailers))

    assert measures(model, impatient(1e-13)) == pytest.approx(
        measures(model, impatient(0.0)), abs=1e-8
    )


@each_formula
@quick
@given(chain=chains)
def test_the_bounds_of_the_search_hold(model, chain):
    described, batch = as_batch(chain)
    for (group, _, stock, trigger, *_), values in zip(
        batch.cohorts[0].tolist(), measures(model, chain), strict=True
    ):
        assert (
            np.array(model.floors(described, group, stock, trigger)) <= values[2:4] + 1e-12
        ).all()


@each_formula
def test_a_result_does_not_depend_on_its_batch(model):
    plain = [
        three_and_seven(d, (s, k), (1, -1))
        for d in (3, 0, 5)
        for s, k in ((0, -1), (2, None), (3, 1))
    ]
    batches = [as_batch(chain)[1] for chain in plain]
    together = Batch(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))
    found = model.evaluate(as_batch(plain[0])[0], together, 0).values[:, :, :5]
    assert (found == [measures(model, chain, 0) for chain in plain]).all()


@each_formula
def test_never_is_the_limit_of_low_triggers_and_high_ones_are_capped(model):
    def at(trigger):
        return measures(model, three_and_seven(1, (2, trigger), (1, -1)))

    assert at(None) == pytest.approx(at(-25), abs=1e-10)
    assert at(None)[0, 2] == 0
    assert (at(7) == at(1)).all()


EDGES = {
    "zero demand": PlainChain(30, 7, 2, 1, (Retailers(0.0, 2, 1, -1), Retailers(0.02, 3, 1, -1))),
    "one retailer": PlainChain(30, 7, 2, 1, (Retailers(0.05, 1, 2, 0),)),
    "no supply time": PlainChain(0, 7, 2, 0, (Retailers(0.02, 3, 1, -1),)),
    "no time at all": PlainChain(0, 0, 0, 0, (Retailers(0.02, 3, 1, -1),)),
    "instant emergencies": PlainChain(30, 7, 0, 0, (Retailers(0.02, 3, 1, -1),)),
    "one speed": PlainChain(30, 7, 7, 1, (Retailers(0.02, 3, 2, 0),)),
    "all lost": PlainChain(30, 7, 2, 0, (Retailers(0.02, 3, 0, -1, 1.0),)),
    "all impatient": PlainChain(
        30, 7, 2, 0, (Retailers(0.02, 3, 1, -1, 1.0), Retailers(0.1, 2, 0, -1, 1.0))
    ),
    "huge stock": PlainChain(30, 7, 2, 10**6, (Retailers(0.02, 3, 10**6, 5),)),
    "pipeline 1000": PlainChain(100, 7, 2, 900, (Retailers(1.0, 10, 15, 1),)),
    "pipeline 1000, bare": PlainChain(100, 7, 2, 0, (Retailers(1.0, 10, 1, -1),)),
    "pipeline 1000, alone": PlainChain(100, 7, 2, 0, (Retailers(10.0, 1, 1000, None, 0.5),)),
    "many retailers": PlainChain(30, 7, 2, 1, (Retailers(1e-4, 1000, 1, -1),)),
}


@pytest.mark.parametrize(
    "model", [*FORMULAS, SimulationModel(20_000, 0, Rules())], ids=lambda m: m.name
)
@pytest.mark.parametrize("edge", EDGES)
def test_edges_stay_finite_and_consistent(model, edge):
    found = perform(model, EDGES[edge], distribution=True)
    values = found.values[0, :, :6]
    assert found.flags[0] != UNSETTLED
    assert np.isfinite(values).all()
    assert (values >= -1e-12).all()
    for group, (_, beta, emergency, _, lost, _) in zip(EDGES[edge].retailers, values, strict=True):
        assert beta + emergency + lost / (group.demand or 1) == pytest.approx(1)
