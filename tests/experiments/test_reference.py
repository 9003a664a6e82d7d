"""The reference models against known figures and exact special cases."""

from collections.abc import Callable
from dataclasses import astuple, replace

import pytest

from experiments.reference import PlainChain, Retailers, Service, plain_paper, plain_refined
from experiments.reference.simpy_chain import simpy_chain

Policy = tuple[int, int | None]
Approximation = Callable[[PlainChain], list[Service]]


def mixed(
    depot: int,
    big: Policy,
    small: Policy,
    impatient: float = 0.0,
    pool: tuple[bool, bool] = (True, True),
    demand: float = 0.1,
) -> PlainChain:
    """Three big retailers with 60% of the demand, and seven small ones."""
    retailers = (
        Retailers(0.6 * demand / 3, 3, *big, impatient, pool[0]),
        Retailers(0.4 * demand / 7, 7, *small, impatient, pool[1]),
    )
    return PlainChain(30, 7, 2, depot, retailers)


NO_SHARING = mixed(2, (2, 0), (1, -1), pool=(False, False))
SHARING = mixed(0, (1, -1), (1, -1))
FREE_RIDERS = mixed(2, (3, 0), (0, -1))
IMPATIENT = mixed(1, (2, 0), (1, -1), impatient=0.4)
BIG_POOL = mixed(2, (2, -1), (1, -1), pool=(True, False))
IMPATIENT_BIG_POOL = mixed(1, (2, -1), (1, -2), impatient=0.4, pool=(True, False))
ERLANG = PlainChain(4, 3, 3, 60, (Retailers(0.5, 1, 2, -1, impatient=1.0),))
ONE_SPEED = PlainChain(4, 1, 1, 4, (Retailers(0.1, 10, 1, -1, pooled=False),))
SLOW_MOVERS = PlainChain(30, 7, 2, 0, (Retailers(0.005, 10, 1, -1),))


def settled_paper(chain: PlainChain) -> list[Service]:
    services, settled = plain_paper(chain)
    assert settled
    return services


def figures(services: list[Service]) -> list[float]:
    """Every class's alpha, then every beta, then every mean backorder."""
    return [getattr(s, name) for name in ("alpha", "beta", "backorders") for s in services]


both_approximations = pytest.mark.parametrize("model", [settled_paper, plain_refined])


@pytest.mark.parametrize(
    ("chain", "expected"),
    [
        (SHARING, [0.480129, 0.299297, 0.519313, 0.700355, 0.010234, 0.001814]),
        (IMPATIENT, [0.382199, 0.121117, 0.614631, 0.798092, 0.000063, 0.000701]),
        (BIG_POOL, [0.055734, 0, 0.944139, 0.895971, 0.000798, 0.004366]),
    ],
)
def test_paper_gives_known_figures(chain: PlainChain, expected: list[float]) -> None:
    assert figures(settled_paper(chain)) == pytest.approx(expected, abs=1e-6)


def test_paper_blends_the_two_sides_of_a_step() -> None:
    services, settled = plain_paper(mixed(7, (1, -1), (0, -1), demand=0.2))
    assert not settled
    assert figures(services)[:4] == pytest.approx([0.089, 0.249, 0.642, 0], abs=1e-3)
    assert figures(services)[4:] == pytest.approx([0.0313, 0.0486], abs=1e-4)


@pytest.mark.parametrize(
    ("chain", "expected"),
    [
        (NO_SHARING, [0, 0, 0.696367, 0.896737, 0.007260, 0.005154]),
        (SHARING, [0.481664, 0.320001, 0.516936, 0.678599, 0.019236, 0.003713]),
        (FREE_RIDERS, [0.128994, 0.784248, 0.849584, 0, 0.000304, 0.013410]),
        (IMPATIENT, [0.363967, 0.124798, 0.622918, 0.788494, 0.000170, 0.001423]),
        (BIG_POOL, [0.063129, 0, 0.932858, 0.896737, 0.002677, 0.005154]),
        (IMPATIENT_BIG_POOL, [0.059174, 0, 0.897815, 0.940838, 0.002516, 0.006997]),
    ],
)
def test_refined_gives_known_figures(chain: PlainChain, expected: list[float]) -> None:
    assert figures(plain_refined(chain)) == pytest.approx(expected, abs=1e-6)


@both_approximations
def test_impatient_customers_give_erlangs_loss_formula(model: Approximation) -> None:
    assert model(ERLANG)[0].lost_sales == pytest.approx(0.5 * 9 / 29)


@both_approximations
def test_every_sale_is_lost_without_stock_or_patience(model: Approximation) -> None:
    (service,) = model(PlainChain(4, 2, 1, 1, (Retailers(0.5, 3, 0, -1, impatient=1.0),)))
    assert astuple(service) == pytest.approx((0, 0, 0, 0, 0.5, 0, 0))


def test_only_refined_is_exact_with_one_shipping_speed() -> None:
    assert figures(plain_refined(ONE_SPEED)) == pytest.approx([0, 0.840378, 0.018524], abs=1e-6)
    assert settled_paper(ONE_SPEED)[0].backorders == pytest.approx(0.014966, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "alpha", "wait"), [(settled_paper, 0.182, 0.18), (plain_refined, 0.185, 0.36)]
)
def test_slow_movers(model: Approximation, alpha: float, wait: float) -> None:
    (service,) = model(SLOW_MOVERS)
    assert service.alpha == pytest.approx(alpha, abs=5e-4)
    assert service.backorders / 0.005 == pytest.approx(wait, abs=5e-3)


@both_approximations
@pytest.mark.parametrize(("big", "same"), [((2, None), (2, -40)), ((2, 5), (2, 1))])
def test_extreme_triggers(model: Approximation, big: Policy, same: Policy) -> None:
    expected = figures(model(mixed(1, same, (1, -1))))
    assert figures(model(mixed(1, big, (1, -1)))) == pytest.approx(expected, abs=1e-9)


@both_approximations
def test_splitting_a_class_changes_nothing(model: Approximation) -> None:
    big, small = IMPATIENT.retailers
    split = replace(IMPATIENT, retailers=(replace(big, count=1), small, replace(big, count=2)))
    assert figures(model(split)[:2]) == pytest.approx(figures(model(IMPATIENT)), abs=1e-9)


@pytest.mark.parametrize("supply_spread", [0.0, 1.0, 2.0])
def test_simulation_gives_the_exact_case_for_any_supply_time(supply_spread: float) -> None:
    (service,) = simpy_chain(ONE_SPEED, 30_000, seed=1, supply_spread=supply_spread)
    assert service.beta == pytest.approx(0.840378, abs=0.01)
    assert service.backorders == pytest.approx(0.018524, rel=0.12)


def test_simulation_gives_erlangs_loss_formula() -> None:
    (service,) = simpy_chain(ERLANG, 20_000, seed=1)
    assert service.lost_sales == pytest.approx(0.5 * 9 / 29, rel=0.04)
    assert service.backorders == 0


def test_simulated_slow_movers() -> None:
    (service,) = simpy_chain(SLOW_MOVERS, 30_000, seed=1)
    assert service.alpha == pytest.approx(0.185, abs=0.01)
    assert service.backorders / 0.005 == pytest.approx(0.36, abs=0.02)


def test_simulated_outsiders_neither_borrow_nor_lend() -> None:
    _, outsider = simpy_chain(BIG_POOL, 3000, seed=1)
    alone = mixed(2, (2, -1), (1, -1), pool=(False, False))
    assert astuple(outsider) == pytest.approx(astuple(simpy_chain(alone, 3000, seed=1)[1]))


def test_donor_by_cover_spares_the_big_retailers() -> None:
    big, small = simpy_chain(SHARING, 5000, seed=1)
    spared, drained = simpy_chain(SHARING, 5000, seed=1, donor_by_cover=True)
    assert spared.beta > big.beta
    assert drained.beta < small.beta


def test_waiting_for_inbound_saves_emergencies() -> None:
    chain = PlainChain(4, 2, 1, 4, (Retailers(0.5, 2, 1, -1),))
    (hasty,) = simpy_chain(chain, 5000, seed=1)
    (patient,) = simpy_chain(chain, 5000, seed=1, wait_for_inbound=True)
    assert patient.emergency < hasty.emergency - 0.05
