"""Defaults that the command line shows without loading anything heavy."""

DEFAULT_DEMANDS = 4_000_000
DEFAULT_PAYOFF_DEMANDS = 250_000
DEFAULT_DRAWS = 128
DEFAULT_MAX_PIPELINE = 20.0
DEFAULT_PLAN_PIPELINE = 50.0
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")
