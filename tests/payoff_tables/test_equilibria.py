"""The solver of payoff tables, on made-up games."""

from itertools import product

import numpy as np
import pytest

from stackelberg import InputError
from stackelberg.payoff_tables.equilibria import End, solve_table, turns_of
from stackelberg.payoff_tables.table import Party, Table

NAMES = ["distributor", "a", "b"]
ORDERS = [[[0], [1], [2]], [[0], [1, 2]], [[1, 2], [0]], [[2], [0], [1]], [[0, 2], [1]]]


def table_of(costs, noise=0.0):
    """`costs` is [party, *moves], and a party's move n is a stock of n."""
    parties = (
        Party(name, 1, np.array([[stock, -1, 0] for stock in range(moves)]), ())
        for name, moves in zip(NAMES, costs.shape[1:], strict=True)
    )
    samples = costs.reshape(3, -1, 1) + np.reshape(
        noise, (3, costs[0].size, -1) if np.ndim(noise) else 1
    )
    return Table(tuple(parties), {}, samples, np.zeros(samples.shape[:2]))


def plain_induction(costs, turns, moves=(None, None, None)):
    """Where play ends, by recursion and with the tie rules spelt out."""
    if not turns:
        return moves
    movers = turns[0]

    def end(joint):
        chosen = dict(zip(movers, joint, strict=True))
        return plain_induction(costs, turns[1:], tuple(chosen.get(p, moves[p]) for p in range(3)))

    ends = {joint: end(joint) for joint in product(*(range(costs.shape[1 + p]) for p in movers))}

    def regret(joint):
        return max(
            costs[p][ends[joint]] - costs[p][ends[(*joint[:n], other, *joint[n + 1 :])]]
            for n, p in enumerate(movers)
            for other in range(costs.shape[1 + p])
        )

    return ends[min(ends, key=lambda j: (regret(j), costs[0][ends[j]], sum(j), j))]


@pytest.mark.parametrize("turns", ORDERS)
def test_any_order_ends_where_plain_induction_does(turns):
    random = np.random.default_rng(0)
    for game in range(40):
        # Small whole numbers make many ties. A second decimal place keeps regrets apart.
        costs = random.integers(1, 4, (3, 3, 4, 2)) + random.random((3, 3, 4, 2)) * (game % 2)
        (end,) = solve_table(table_of(costs), turns)
        if game % 2 or max(map(len, turns)) == 1:
            assert np.unravel_index(end.profile, (3, 4, 2)) == plain_induction(costs, turns)
        assert not end.near_tie


def test_one_turn_gives_the_pure_equilibria_of_quantecon():
    from quantecon.game_theory import NormalFormGame, pure_nash_brute

    random, counts = np.random.default_rng(1), set()
    for _ in range(40):
        costs = random.integers(1, 9, (3, 3, 4, 2)).astype(float)
        theirs = pure_nash_brute(NormalFormGame(-np.moveaxis(costs, 0, -1)))
        ours = [end.profile for end in solve_table(table_of(costs), [[0, 1, 2]])]
        assert sorted(np.unravel_index(each, (3, 4, 2)) for each in ours) == sorted(theirs)
        assert (np.diff(costs[0].ravel()[ours]) >= 0).all()
        counts.add(min(len(ours), 2))
    assert counts == {0, 1, 2}


def test_matching_pennies_has_no_equilibrium_and_is_marked():
    wins = np.array([[[1.0, 2.0], [2.0, 1.0]]])
    table = table_of(np.array([1 + 0 * wins, wins, 3 - wins]))
    assert solve_table(table, [[0], [1, 2]]) == [End(0, "least_regret", False)]
    assert solve_table(table, [[0, 1, 2]]) == []


@pytest.mark.parametrize("turns", [*ORDERS, [[0, 1, 2]]])
def test_the_true_outcome_is_never_ruled_out_by_noise(turns):
    random, misled, sure = np.random.default_rng(2), 0, 0
    for _ in range(150):
        # Common interests give every turn an equilibrium.
        costs = 10 + random.random((3, 3, 2)) + np.zeros((3, 1, 1, 1))
        ends = solve_table(table_of(costs, random.normal(0, 0.15, (3, 18, 32))), turns)
        truth = solve_table(table_of(costs), turns)[0].profile
        assert truth in [end.profile for end in ends]
        misled += ends[0].profile != truth
        sure += not ends[0].near_tie
    assert misled > 5 and sure > 5


def test_noise_that_all_profiles_share_leaves_nothing_open():
    random = np.random.default_rng(3)
    costs, shared = 10 + random.random((3, 3, 3, 2)), random.normal(0, 5, 32) + np.zeros((3, 18, 1))
    assert solve_table(table_of(costs, shared), ORDERS[0]) == solve_table(
        table_of(costs), ORDERS[0]
    )


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["distributor", "a"], "list of turns"),
        ([["distributor"], []], "list of turns"),
        ([["distributor"], ["b"]], "'a' is missing"),
        ([["distributor", "a"], ["a"]], "'a' is listed twice"),
        ([["depot"], ["a"]], "no party 'depot'"),
    ],
)
def test_a_bad_order_gets_a_clear_error(order, message):
    with pytest.raises(InputError, match=message):
        turns_of(table_of(np.ones((3, 2, 2, 1))), order)
