"""From play on a sample of parts to a tariff's saving, gains and lump sums for the catalogue.

One owner's saving is known for every part. So the sample need only estimate how much of it selfish
play loses, which varies less from part to part than the saving itself.
"""

import math
from collections.abc import Sequence

import numpy as np

from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.tariff.sample import Stake, error_of_mean
from stackelberg.catalogs.tariff.terms import Tariff
from stackelberg.catalogs.tariff.trial import Played
from stackelberg.catalogs.tariff_result import CatalogContract, PlayedPart
from stackelberg.contracts.bargaining import in_proportion
from stackelberg.contracts.settlement import settle
from stackelberg.ingest import length_of
from stackelberg_solver.chain import Floats


def losses_of(sample: Sequence[Stake], played: Sequence[Played]) -> Floats:
    """[part, tariff]: each part's estimate of what play costs the catalogue beyond the optimum."""
    lost = np.array([each.optimum_saving - each.gains.sum(axis=1) for each in played])
    return lost / _shares(sample)[:, None]


def contract_from(
    catalog: Catalog,
    tariff: Tariff,
    sample: Sequence[Stake],
    played: Sequence[Played],
    choosers: Sequence[Stake],
) -> CatalogContract:
    """`played` has this one tariff, and `choosers` are the parts on which it was chosen."""
    scenario, year = catalog._scenario, length_of("year", catalog._scenario)
    names, counts = list(catalog._counts), np.array(list(catalog._counts.values()))
    best, best_error = catalog.optimum_saving_per_year or 0.0, catalog.optimum_saving_per_year_error
    today = np.sum([row.solution.costs_no_sharing for row in catalog._rows if row.solution], axis=0)
    split = in_proportion(1.0, today, counts)

    # [part, party]: a member's gain before lump sums, less its share of one owner's saving.
    gaps = np.array([each.gains[0] / counts - split * each.optimum_saving for each in played])
    gaps *= year / _shares(sample)[:, None]
    lost, lost_error = -float(gaps.mean(axis=0) @ counts), float(error_of_mean(gaps @ counts))
    gains, direct = split * (best - lost), split * best + gaps.mean(axis=0)
    errors = np.hypot(error_of_mean(gaps), split * (best_error or 0.0))
    parts = _parts(catalog, sample, played, choosers)

    def by_party(values: Floats) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    return CatalogContract(
        transshipment_price_years=tariff.price,
        transshipment_price_share=_share_of_price(catalog, tariff),
        holding_subsidy_share={group.name: tariff.subsidy for group in scenario.retailers},
        saving_per_year=best - lost,
        saving_per_year_error=math.hypot(lost_error, best_error or 0.0),
        share_of_optimum=1 - lost / best,
        share_of_optimum_error=math.hypot(lost_error, lost / best * (best_error or 0.0)) / best,
        share_on_other_parts=_share_on_others(parts, _shares(sample)),
        gain_per_year=by_party(gains),
        gain_per_year_error=by_party(errors),
        undecided=tuple(name for name, own in zip(names, gains < errors, strict=True) if own),
        payments=settle(names, counts.tolist(), (gains - direct).tolist()),
        transfer=by_party(gains - direct),
        parts_tried=len({id(each) for each in sample}),
        sample=parts,
    )


def _shares(sample: Sequence[Stake]) -> Floats:
    return np.array([each.share for each in sample])


def _parts(
    catalog: Catalog,
    sample: Sequence[Stake],
    played: Sequence[Played],
    choosers: Sequence[Stake],
) -> tuple[PlayedPart, ...]:
    year = length_of("year", catalog._scenario)
    return tuple(
        PlayedPart(
            part=stake.row.part.id,
            distributor_stock=each.distributor_stock,
            retailers=each.policies[0],
            settled=each.settled[0],
            saving_per_year=year * float(each.gains[0].sum()),
            optimum_saving_per_year=year * each.optimum_saving,
            chose=any(stake is other for other in choosers),
        )
        for stake, each in zip(sample, played, strict=True)
    )


def _share_on_others(parts: Sequence[PlayedPart], shares: Floats) -> float | None:
    weights = np.array([not part.chose for part in parts]) / shares
    best = weights @ [part.optimum_saving_per_year for part in parts]
    return float(weights @ [part.saving_per_year for part in parts] / best) if best > 0 else None


def _share_of_price(catalog: Catalog, tariff: Tariff) -> float | None:
    """Only if every part's holding cost is the holding rate times its price."""
    scenario, parts = catalog._scenario, [row.part for row in catalog._rows if row.solution]
    rate, year = scenario.catalog.holding_rate, length_of("year", scenario)
    if rate and all(math.isclose(part.holding * year, rate * (part.price or 0)) for part in parts):
        return float(f"{tariff.price * rate:.12g}")
    return None
