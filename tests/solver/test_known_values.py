"""Both approximations against published values, closed forms and the plain versions."""

import numpy as np
import pytest
from scipy import stats

from experiments.reference import PlainChain, Retailers, plain_paper, plain_refined
from stackelberg_solver.chain import EMERGENCY_LEAD, ON_STEP, REGULAR_LEAD, UNSETTLED
from stackelberg_solver.paper import PaperModel
from stackelberg_solver.refined import RefinedModel
from tests.solver.chains import (
    FORMULAS,
    KNOWN_PAPER,
    KNOWN_REFINED,
    as_array,
    exact_case,
    measures,
    perform,
    random_chain,
    three_and_seven,
)

PAPER, REFINED = FORMULAS


@pytest.mark.parametrize("effort", [0, 1])
@pytest.mark.parametrize(
    ("model", "chain", "expected"),
    [(PAPER, *case) for case in KNOWN_PAPER] + [(REFINED, *case) for case in KNOWN_REFINED],
)
def test_alpha_beta_and_backorders(model, chain, expected, effort):
    assert measures(model, chain, effort)[:, [0, 1, 3]].T.ravel() == pytest.approx(
        expected, abs=1e-6
    )


def test_a_policy_on_a_step_is_blended_and_flagged():
    found = perform(PAPER, three_and_seven(7, (1, -1), (0, -1), scale=2))
    alpha, beta, emergency, backorders = found.values[0, :, :4].T
    assert found.flags[0] == ON_STEP
    assert [*alpha, *beta] == pytest.approx([0.089, 0.249, 0.642, 0], abs=5e-4)
    assert backorders == pytest.approx([0.0313, 0.0486], abs=5e-5)
    in_transit = np.array([0.12, 0.08]) @ ((alpha + beta) * 7 + emergency * 2)
    assert in_transit == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("model", FORMULAS)
def test_erlang_loss(model):
    chain = PlainChain(4, 3, 3, 60, (Retailers(0.5, 1, 2, -1, impatient=1.0),))
    assert measures(model, chain)[0, 4] / 0.5 == pytest.approx(9 / 29, abs=1e-9)


def test_refined_is_exact_without_sharing_at_one_speed():
    chain, law = exact_case()
    found = perform(REFINED, chain, distribution=True)
    assert found.outstanding[0, 0, :12] == pytest.approx(law[:12], abs=1e-10)
    assert found.values[0, 0, [1, 3]] == pytest.approx([0.840378, 0.018524], abs=1e-6)
    assert measures(PAPER, chain)[0, 3] == pytest.approx(0.014966, abs=1e-6)


def test_the_papers_lead_times_without_sharing_add_the_depot_delay():
    delay = stats.poisson(3).expect(lambda orders: np.maximum(orders - 2, 0)) / 0.1
    found = perform(PAPER, three_and_seven(2, (2, 0), (1, -1), pooled=(False, False)))
    assert found.values[0, 0, [REGULAR_LEAD, EMERGENCY_LEAD]] == pytest.approx(
        [7 + delay, 2 + delay]
    )


@pytest.mark.parametrize("seed", range(40))
def test_tuned_kernels_equal_the_plain_versions(seed):
    chain = random_chain(seed)
    plain = as_array(plain_refined(chain))
    assert measures(REFINED, chain, 0) == pytest.approx(plain, abs=1e-6)
    assert measures(REFINED, chain, 1) == pytest.approx(plain, abs=1e-7)
    services, settled = plain_paper(chain)
    assert measures(PAPER, chain) == pytest.approx(
        as_array(services), abs=1e-8 if settled else 2e-3
    )
    assert (perform(PAPER, chain).flags[0] == ON_STEP) == (not settled)


@pytest.mark.parametrize("kind", [PaperModel, RefinedModel])
def test_rounds_that_cannot_settle_are_flagged(kind):
    chain = three_and_seven(0, (1, -1), (1, -1), impatient=float("nan"))
    assert perform(kind(), chain).flags[0] == UNSETTLED
