"""`payoffs`: the finite game on a box of policies, for users to price and solve as they like."""
