"""Filling the template of a catalogue's page. Its gains and stocks follow the recommendation."""

import numpy as np

from stackelberg.catalogs import backtest_words, details, tariff_words, words
from stackelberg.catalogs.page_table import parts_table
from stackelberg.catalogs.plots import backtest_figure, concentration_figure, shares_figure
from stackelberg.catalogs.result import Catalog
from stackelberg.contracts import agreement_words
from stackelberg.contracts import tariff_words as contract_words
from stackelberg.contracts.plots import tariffs_figure
from stackelberg.decisions.options import Option
from stackelberg.estimation.settings import Settings
from stackelberg.ingest import Export, length_of
from stackelberg.models import SIMULATION
from stackelberg.output.plot_style import styled
from stackelberg.page import fill

_MOST_PARTIES = 6
_MOST_OF_THE_SAVING = 0.8


def render(catalog: Catalog, settings: Settings, export: Export) -> str:
    scenario, test, contract = catalog._scenario, catalog.backtest, catalog.contract
    chosen = next((o for o in catalog.options if o.name == catalog.recommended_option), None)
    year = length_of("year", scenario)
    savings = year * np.sort([row.saving for row in catalog._rows if row.solution])[::-1]
    with styled():
        figures = {"concentration": concentration_figure(savings)} if catalog.solved else {}
        if chosen and len(catalog.by_share) > 1:
            parties = words.most_affected(catalog, _MOST_PARTIES)
            figures["shares"] = shares_figure(catalog, parties, chosen.retailer_share)
        if test and test.parts:
            figures["backtest"] = backtest_figure(test)
        if catalog.tariffs and catalog.optimum_saving_per_year:
            best = catalog.optimum_saving_per_year
            figures["tariffs"] = tariffs_figure(catalog.tariffs, contract, best)
    gained = np.cumsum(savings[savings > 0])
    few = int(np.searchsorted(gained, _MOST_OF_THE_SAVING * gained[-1])) + 1 if gained.size else 0
    return fill(
        "stackelberg.catalogs",
        figures,
        catalog=catalog,
        scenario=scenario,
        settings=settings,
        counts=catalog._counts,
        chosen=chosen,
        cards=chosen and _most_affected(chosen),
        agreement=contract and contract_words.agreement_of(contract, scenario, catalog._rows),
        words=words,
        details=details,
        agreement_words=agreement_words,
        backtest_words=backtest_words,
        tariff_words=tariff_words,
        contract_words=contract_words,
        calendar=export.calendar,
        simulated=catalog.model == SIMULATION,
        has_cells=any(row.in_shared_cell for row in catalog._rows),
        concentration=details.concentration(catalog, few, _MOST_OF_THE_SAVING),
        **parts_table(catalog, export)._asdict(),
    )


def _most_affected(option: Option) -> list[str]:
    """The parties that get a card, in the order of the scenario. Those in doubt are kept first."""
    ranked = sorted(option.gain, key=lambda n: (n not in option.undecided, -abs(option.gain[n])))
    return [name for name in option.gain if name in ranked[:_MOST_PARTIES]]
