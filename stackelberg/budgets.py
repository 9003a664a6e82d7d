"""How much time each piece of work may take, and where one method gives way to another.

Every figure is in seconds on one core. It is compared with an estimate of the work and never with
a clock, so that a result depends on neither the machine nor its load.
"""

# One equilibrium.
SEARCH = 900.0
"""A search that would take longer is refused."""
ENUMERATION = 40.0
"""Past this, a tier's equilibria are sought by best responses, and not by testing every profile."""
NESTED_BEST_RESPONSES = 45.0
"""Past this, backward induction gives way to letting all retailers move at once."""
LEADERS = 8.0
"""In that shortcut, leaders look ahead at more of the distributor's stocks until this is spent."""
SEARCH_IN_THREADS = 1.5
"""A formula's search that is longer solves each of the distributor's stocks in a thread."""
SEARCH_IN_PROCESSES = 40.0
"""... and in a process, once that is worth the time to start one."""
PER_PROFILE = 8e-6
"""What Python adds to the model's time for each profile, and again for every three cohorts."""

# Which model answers.
SIMULATED_SEARCH = 25.0
"""A game whose first look at all moves would take longer is left to a formula."""
SIMULATED_AT_ONCE = 240.0
"""The same limit where retailers move at once, since a formula could not try every move either."""
SECOND_OPINION = 10.0
"""For the refined formula's verdict, beside that of a simulation."""

# A sweep of R.
BREAKPOINTS = 30.0
"""For one R. Past it a grid is used, since following the breakpoints costs several times that."""
SIMULATED_SWEEP = 600.0
"""A sweep whose first looks at all cells of a grid would take longer is left to a formula."""
PER_VARIANT = 0.5
"""For a typical variant, so that six or more are worth starting processes for."""

# A service target.
LADDER = 20.0
"""For solving the game at every waiting cost of the ladder; past it, most rungs are skipped."""

# Longer runs, at the usual run length.
LONGER_RUN = 60.0
"""For each step by which `compare` lengthens its runs to decide a verdict."""
SWEEP = 90.0
"""For all the runs by which `sweep` narrows the values of R that it cannot decide."""

# The optimum, and moves away from an outcome.
OPTIMUM = 10.0
"""For listing every profile that could be the optimum; past it, local search answers."""
SIMULATED_OPTIMUM = 1.0
"""The same for simulation, where the short runs are only the start of the work."""
SHORT_ENUMERATION = 0.01
"""A list this short is quicker to try in full than to shorten by local search first."""
FRONTIER = 0.3
"""For listing every profile that could be on the Pareto frontier, which is a side question."""
DEVIATIONS = {"given": 3.0, "centralized": 10.0, "equilibrium": 120.0, "least_regret": 120.0}
"""For each group's best lone move, by kind of outcome. It matters most in an equilibrium."""
PRICE_DODGING = 5.0
"""For finding a retailer that would let customers wait so as not to pay for loans."""

# A catalogue.
CATALOG = 3600.0
"""A chain of many groups whose parts would take longer is refused, unless it runs on a cluster."""
PART_BY_FORMULA = 0.04
"""A part's full search that is shorter is always made. A longer one takes a shortcut."""
OPTIMUM_OF_A_PART = 0.005
"""For listing every profile that could be a part's optimum; past it, local search answers."""
PART_CHECK = 10.0
"""For solving one of a formula's top parts again by simulation."""
SHORT_CATALOG = 6.0
"""Even a short list of parts gets this much for longer runs, at the usual run length."""
CATALOG_TASK = 30.0
"""The longest run for one part or cell, which is also the most that a killed run loses."""
CATALOG_CHUNK = 0.5
"""Shorter tasks go to a worker together, up to this."""
PER_RUNG = 8e-3
"""For one part's game without sharing, at one waiting cost of the ladder."""
PER_BOX = 1e-3
"""What Python adds to the model's time for each box of profiles."""
PER_PRICING = 4e-4
"""For playing the game in a box at one set of prices, and again for every 500 profiles in it."""

# Side payments.
ALL_COALITIONS = 600.0
"""Past this, the Shapley value is sampled, and the nucleolus and the core are left out."""
SIMULATED_COALITIONS = 120.0
"""If simulating every coalition would take longer, a formula designs the deal."""
SHAPLEY_SAMPLE = 120.0
"""For the coalitions of a sampled Shapley value. The smallest sample may take four times this."""
COALITION_LISTS, SIMULATED_COALITION_LISTS, ONE_COALITION_LIST = 150.0, 10.0, 3.0
"""For listing every profile that could be a coalition's best: for all together, and for one."""
COALITION_CHUNK = 1.5
"""A worker is handed coalitions for this long, so that sending them takes little beside it."""
LONE_MOVES = 60.0
"""For a first look at every lone move. Past it, there is no contract."""
GAME_AT_A_PRICE = 20.0
"""For solving the game again at the suggested transshipment price."""
SUBSIDY_SEARCH, SIMULATED_SUBSIDY_SEARCH = 90.0, 1.0
"""For trying holding subsidies alone, which is a side question."""

# Payoff tables and studies.
PAYOFFS = 900.0
"""A table of payoffs that would take longer is refused."""
SHORTEST_TASK, LONGEST_TASK = 0.5, 60.0
"""For the instances that go to a worker together. Only those that share runs make a long task."""
PER_INSTANCE, PER_SIMULATED_INSTANCE = 0.1, 1.5
"""For a typical instance of a study by a formula, and what simulation adds to that."""
FORESIGHT = 1.0
"""For a rough search of an instance, whose likely outcomes earlier runs then simulate too."""

# Wrong inputs.
DRAWS = 1800.0
"""Draws that would take longer are refused, unless they run on a cluster."""
DRAWS_ANNOUNCED = 120.0
"""Past this, the user is told how long the draws will take."""
DRAWS_IN_A_REPORT = 60.0
"""Past this, a report leaves out its section on wrong inputs."""
PER_DRAW = 0.008
"""What Python adds to the searches of a draw, however small the game."""
THRESHOLDS = 120.0
"""For finding where the verdict changes; or as long as the draws take, if that is longer."""

# Rates by which a catalogue's work is estimated.
PER_PART = 1e-3
"""For pricing one part on its task's final run."""
PER_ORDER_PLANNED = 5e-6
"""For each order of the run on which a part of a small network is planned."""
PER_ORDER_PLAYED = 3e-6
"""For each order of the run on which ten retailers play under one tariff."""
