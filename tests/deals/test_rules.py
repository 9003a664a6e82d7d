"""The allocation rules on games with known answers, and against a second implementation."""

from itertools import combinations, permutations

import coopgame
import numpy as np
import pytest

from stackelberg.contracts.bargaining import least_compensation
from stackelberg.contracts.settlement import settle
from stackelberg.deals.nucleolus import least_core, most_tempted, nucleolus
from stackelberg.deals.shapley import draw_steps, sampled_shapley, shapley


def subsets(players):
    return [c for size in range(1, players + 1) for c in combinations(range(players), size)]


def as_table(listed):
    """From values listed by size and then in order, to a table with one axis per player."""
    players = len(listed).bit_length()
    table = np.zeros([2] * players)
    for members, value in zip(subsets(players), listed, strict=True):
        table[tuple(int(p in members) for p in range(players))] = value
    return table


def grouped_game(seed):
    random = np.random.default_rng(seed)
    sizes = [1, *random.integers(1, 4, 2)]
    values = random.random([size + 1 for size in sizes]) * sum(
        np.indices([s + 1 for s in sizes])
    ) ** (1 + seed % 3)
    values.flat[-1] = values.max() * sum(sizes) / 2
    owners = np.repeat(range(len(sizes)), sizes)
    listed = [
        values[tuple(np.bincount(owners[list(c)], minlength=3))] for c in subsets(len(owners))
    ]
    return sizes, values, owners, listed


def test_tennessee_valley():
    savings = -as_table([163520, 140826, 250096, 301607, 378821, 367370, 412584])
    assert -shapley(savings) == pytest.approx([117829, 100756.5, 193998.5])
    assert -nucleolus(savings) == pytest.approx([116234, 93540, 202810])


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ([0, 0, 0, 0, 100, 200, 300], [50, 100, 150]),
        ([-1, 0, 1, 3, 4, 2, 5], [8 / 3, 2 / 3, 5 / 3]),
        ([0, 0, 0, 0, 5, 5, 8, 9, 10, 8, 13, 15, 16, 17, 21], [3.5, 4.5, 5.5, 7.5]),
    ],
)
@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_published_nucleoli(listed, expected, scale):
    assert nucleolus(as_table(listed) * scale) / scale == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_the_nucleolus_of_games_full_of_ties_equals_a_peers(seed):
    random, players = np.random.default_rng(seed), 3 + seed % 3
    listed = [float(random.integers(0, 2 * len(c) - 1)) for c in subsets(players)]
    theirs = coopgame.nucleolus(coopgame.Game(listed, order="lex"))["allocation"]
    assert nucleolus(as_table(listed)) == pytest.approx(theirs, abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_counts_give_what_all_subsets_give(seed):
    sizes, values, owners, listed = grouped_game(seed)
    table, marginals = as_table(listed), np.zeros(len(owners))
    orders = list(permutations(range(len(owners))))
    for order in orders:
        present = [0] * len(owners)
        for player in order:
            before, present[player] = table[tuple(present)], 1
            marginals[player] += table[tuple(present)] - before
    values.flat[0] = 0
    assert shapley(values)[owners] == pytest.approx(marginals / len(orders))
    theirs = coopgame.nucleolus(coopgame.Game(listed, order="lex"))["allocation"]
    assert nucleolus(values)[owners] == pytest.approx(theirs, abs=1e-6)
    assert least_core(values) == pytest.approx(least_core(table), abs=1e-7)
    assert [shapley(values) @ sizes, nucleolus(values) @ sizes] == pytest.approx(
        [values.flat[-1]] * 2
    )
    if least_core(values) <= 0:
        assert most_tempted(values, nucleolus(values))[1] == pytest.approx(least_core(values))


def test_the_least_core_of_a_majority_game():
    assert least_core(as_table([0, 0, 0, 1, 1, 1, 1])) == pytest.approx(1 / 3)


def test_sampled_shapley_values_are_covered_by_their_error_bars():
    sizes, covered = (1, 6, 14), []
    lead, big, small = np.indices([size + 1 for size in sizes])
    values = (1 + lead) * (3 * big + small) ** 1.3
    table = {counts: values[counts] for counts in np.ndindex(values.shape)}
    for seed in range(60):
        estimate, error = sampled_shapley(
            sizes, draw_steps(sizes, 80, seed), table, values.flat[-1]
        )
        assert estimate @ sizes == pytest.approx(values.flat[-1])
        covered += list(np.abs(estimate - shapley(values)) <= error)
    assert np.mean(covered) > 0.9


def test_winners_pay_for_losers_in_proportion_to_their_gains():
    assert least_compensation(np.array([-4.0, 2, 1]), np.array([1, 3, 2])) == pytest.approx(
        [0, 1, 0.5]
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_short_list_of_payments_carries_out_the_transfers(seed):
    random = np.random.default_rng(seed)
    sizes, transfers = (
        random.integers(1, 9, 6),
        random.normal(size=6) * 10.0 ** random.integers(-8, 8),
    )
    transfers -= transfers @ sizes / sizes.sum()
    payments, received = (
        settle("abcdef", sizes.tolist(), transfers.tolist()),
        dict.fromkeys("abcdef", 0.0),
    )
    for payment in payments:
        received[payment.payer] -= payment.per_payer
        received[payment.payee] += payment.per_payee
    assert len(payments) < 6
    assert list(received.values()) == pytest.approx(transfers, rel=1e-8, abs=0)
