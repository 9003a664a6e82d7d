"""The chains that are too large to evaluate or to search, and what made them so."""

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import LimitError
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.models import SIMULATION
from stackelberg_solver.chain import Chain

MAX_PIPELINE = 1000
MAX_SEARCH_PIPELINE = 200
MAX_PRICE_RATIO = 1e12
SCREENED_RATIO = 1e7
"""Of a price to a holding cost. Past it, a formula must be exact from the first look."""
_LONG_PIPELINE = 20


def check_pipeline(chain: Chain, limit: float) -> None:
    name, pipeline = _pipeline(chain)
    if pipeline > limit * (1 + 1e-9):
        purpose = " for a search" if limit < MAX_PIPELINE else ""
        raise LimitError(
            f"the pipeline (total demand x times.{name}) is {pipeline:,.6g}, above the limit of "
            f"{limit:,g}{purpose}; the model is for slow movers, so check that demand and times "
            "are in the same time unit"
        )


def check_searchable(game: Game, most_ratio: float = MAX_PRICE_RATIO) -> None:
    check_pipeline(game.chain, MAX_SEARCH_PIPELINE)
    if (ratio := game.costs.widest_ratio) > most_ratio:
        raise LimitError(
            f"a price is {min(ratio, 1e308):.0e} times a holding cost, above the limit of "
            f"{most_ratio:.0e} for this search; check the costs and game.transshipment_price"
        )


def why_so_large(game: Game, settings: Settings) -> str:
    """For a refusal: each input that multiplies the work of a search, and what to do about it."""
    chain, costs, (time, pipeline) = game.chain, game.costs, _pipeline(game.chain)
    income = costs.transshipment_price * float(costs.demand @ chain.counts) * game.has_pool
    causes = {
        f"an order is about {chain.packs_per_customer:,.0f} packs and every stock in packs is "
        "tried, so raise orders.pack toward the size of an order": chain.packs_per_customer >= 2,
        "game.transshipment_price makes large stocks worth trying, so lower it": (
            income > 2 * (costs.holding - costs.subsidy).min()
        ),
        f"the pipeline (total demand x times.{time}) of {pipeline:,.3g} calls for high stocks, so "
        "check that demand and times are in the same time unit": pipeline > _LONG_PIPELINE,
        f"each run is as long as demands ({settings.demands:,}) asks, so lower that": (
            settings.model == SIMULATION and settings.demands > DEFAULT_DEMANDS
        ),
        "each tier multiplies the work, so use fewer tiers or groups": len(chain.counts) > 2,
        "each retailer moves alone, so use bloc play, which also reports its best lone move": (
            game.play != "bloc"
        ),
    }
    cheap = "stock is so cheap beside waiting that many levels must be tried; check costs.holding"
    return "; ".join(cause for cause, holds in causes.items() if holds) or cheap


def _pipeline(chain: Chain) -> tuple[str, float]:
    """The longest of the chain's times, and the orders that arrive during it."""
    name, time = chain.longest_time
    return name, chain.total_demand * time
