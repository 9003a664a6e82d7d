"""The loop of best responses, on games whose end is known."""

from stackelberg.search.turns import play_out


def test_cournot_firms_settle_at_the_nash_equilibrium():
    def best_response(amounts, firm):
        reply = (90 - amounts[1 - firm] + 1) // 2
        return (reply, amounts[1]) if firm == 0 else (amounts[0], reply)

    assert play_out((0, 0), best_response, 100, turns=2) == (((30, 30),), True)


def test_matching_pennies_goes_round_all_four_profiles():
    def best_response(coins, player):
        return (coins[1], coins[1]) if player == 0 else (coins[0], 1 - coins[0])

    end = play_out((0, 0), best_response, 100, turns=2)
    assert (sorted(end.states), end.settled) == ([(0, 0), (0, 1), (1, 0), (1, 1)], False)


def test_play_that_never_repeats_stops_at_the_limit():
    assert play_out(0, lambda state, turn: state + 1, 6) == ((3, 4, 5), False)
