"""Who moves where: the equilibrium, the optimum, lone moves and the breakpoints in R.

`equilibrium.equilibrium` is the one way to an equilibrium. It follows a `plan.Plan`, which picks
the method from the size of the game.
"""
