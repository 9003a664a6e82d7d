"""Defaults that the command line shows without loading anything heavy."""

DEFAULT_DEMANDS = 4_000_000
DEFAULT_PAYOFF_DEMANDS = 250_000
DEFAULT_DRAWS = 128
DEFAULT_MAX_PIPELINE = 20.0
DEFAULT_PLAN_PIPELINE = 50.0
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")
PLAN_TABLES = {"plan": ("list", "moves"), "restock": ("restock", "restock-moves")}
"""For each option with new levels, what its stock list and its shipments are called in `out`."""
