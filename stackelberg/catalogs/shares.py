"""One R for the whole catalogue: the totals at each value, and the one to offer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real

from stackelberg.catalogs import words
from stackelberg.catalogs.result import Catalog, Portfolio, ShareOffer
from stackelberg.catalogs.sums import Pick, outcomes_of
from stackelberg.catalogs.totals import portfolio
from stackelberg.errors import InputError, LimitError
from stackelberg.game.costs import TIE
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario, has_distributor

MOST_SHARES = 101
PAGE_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)


def other_shares(scenario: Scenario, shares: Iterable[float] | None) -> tuple[float, ...]:
    """The values to solve besides the scenario's own, in order."""
    if shares is None:
        return ()
    given = list(shares) if isinstance(shares, Iterable) and not isinstance(shares, str) else []
    if not (given and all(isinstance(each, Real) and 0 <= each <= 1 for each in given)):
        raise InputError(
            f"shares must be a list of numbers from 0 to 1; got {given or shares!r:.80}",
            field="shares",
        )
    if len(given) > MOST_SHARES:
        raise LimitError(f"shares: {len(given):,} values are above the limit of {MOST_SHARES}")
    if not has_distributor(scenario):
        raise InputError(
            "shares: this chain has no distributor to bear the rest, so R can only be 1",
            field="shares",
        )
    return tuple(sorted({float(each) for each in given} - {scenario.game.retailer_share}))


def at_share(place: int) -> Pick:
    """Picks a part's equilibrium at the value of R that has this place among the other values."""
    return lambda solution: solution.other_shares[place]


def with_shares(catalog: Catalog, others: Sequence[float]) -> Catalog:
    solved, simulated = [row for row in catalog._rows if row.solution], catalog.model == SIMULATION
    every, warnings = [catalog.all_parts], list(catalog.warnings)
    for place, share in enumerate(others):
        every.append(portfolio(catalog._scenario, solved, simulated, at_share(place), share))
        if count := sum(not own.stable for _, own in outcomes_of(solved, at_share(place))):
            warnings.append(words.unstable_warning(share, count))
    by_share = tuple(sorted(every, key=lambda each: each.retailer_share))
    offer = best_offer(every) if solved else None
    return replace(catalog, by_share=by_share, offer=offer, warnings=tuple(warnings))


def best_offer(portfolios: Sequence[Portfolio]) -> ShareOffer | None:
    """The R that saves most. Among equal savings, it favours the party that gains least."""
    fair = [each for each in portfolios if not (each.hurt or each.undecided)]
    if not (rivals := fair or [each for each in portfolios if each.saving_per_year >= 0]):
        return None
    most = max(each.saving_per_year for each in rivals)
    tied = [each for each in rivals if math.isclose(each.saving_per_year, most, rel_tol=TIE)]
    best = max(tied, key=lambda each: min(each.gain_per_year.values()))

    def is_as_good(other: Portfolio) -> bool:
        errors = (each.saving_per_year_error or 0.0 for each in (best, other))
        return other in tied or most - other.saving_per_year < math.hypot(*errors)

    as_good = (each.retailer_share for each in rivals if each is not best and is_as_good(each))
    return ShareOffer(best.retailer_share, not fair, tuple(sorted(as_good)))
