"""The saving under each tariff that was tried."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from stackelberg.contracts.tariff_result import TariffContract, TriedTariff


def tariffs_figure(
    tried: Sequence[TriedTariff], chosen: TariffContract | None, optimum_saving: float
) -> Figure:
    """A grid of prices and subsidies. Each cell holds its figure, so colour is only a help."""
    prices = sorted({each.transshipment_price_years for each in tried})
    subsidies = sorted({each.holding_subsidy_share for each in tried})
    shares = np.full((len(subsidies), len(prices)), np.nan)
    figure = Figure(figsize=(4.8, 1.2 + 0.3 * len(subsidies)), layout="constrained")
    axes, longest = figure.subplots(), max(each.demands for each in tried)
    for each in tried:
        x = prices.index(each.transshipment_price_years)
        y = subsidies.index(each.holding_subsidy_share)
        shares[y, x] = each.saving_per_year / optimum_saving
        weight = "bold" if each.demands == longest else "normal"
        text = f"{100 * shares[y, x]:.0f}" if shares[y, x] > -10 else "<-999"
        axes.text(x, y, text, ha="center", va="center", fontsize=8, fontweight=weight)
    # The scale ends past the figures, so that no cell is too dark for its text.
    norm = TwoSlopeNorm(0, -2, 2)
    axes.pcolormesh(
        range(len(prices)),
        range(len(subsidies)),
        shares.clip(-1, 1),
        cmap="RdBu",
        norm=norm,
        shading="nearest",
    )
    if chosen:
        x = prices.index(chosen.transshipment_price_years)
        y = subsidies.index(max(chosen.holding_subsidy_share.values()))
        axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, fill=False, linewidth=2, clip_on=False))
    axes.set_ylim(-0.5, len(subsidies) - 0.5)
    axes.set_xticks(range(len(prices)), [f"{price:g}" for price in prices])
    axes.set_yticks(range(len(subsidies)), [f"{share:.0%}" for share in subsidies])
    axes.set(xlabel="price of a loan, in years of holding cost", ylabel="holding subsidy")
    axes.set_title("Saving, in % of one owner's")
    return figure
