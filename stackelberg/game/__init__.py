"""The problem, frozen: the players, the policies open to each, and what a profile costs."""
