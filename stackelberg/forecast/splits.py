"""How a part's orders are split among the sites, or among groups of them.

A few orders say little about the split, so each part's is drawn toward that of the whole catalogue.
This is empirical Bayes with a Dirichlet prior, whose weight is fitted by maximum likelihood.
"""

import numpy as np

from stackelberg.forecast.record import Orders
from stackelberg_solver.chain import Floats, Ints

_WEIGHTS = 0.1, 1e4  # The prior counts for at least and at most this many orders.


def group_splits(orders: Orders, parts: int) -> Floats:
    """Each group's share of each part's future orders, with a row for each part.

    A group that has ordered any part has some share of every part.
    """
    assert orders.group is not None
    counts = np.bincount(orders.part * orders.groups + orders.group, None, parts * orders.groups)
    counts = counts.reshape(parts, orders.groups)
    weight, usual = prior_weight(counts), counts.sum(axis=0) / counts.sum()
    return (counts + weight * usual) / (counts.sum(axis=1, keepdims=True) + weight)


def prior_weight(counts: Ints) -> float:
    """For how many orders the catalogue's split counts, given the orders of each part and group.

    It maximizes the likelihood of the Dirichlet-multinomial law.
    """
    from scipy.optimize import minimize_scalar  # Only a file with sites needs these imports.
    from scipy.special import gammaln

    totals, usual = counts.sum(axis=1), counts.sum(axis=0) / counts.sum()
    seen, shares = counts[counts > 0], usual[np.nonzero(counts)[1]]

    def misfit(log_weight: float) -> float:
        weight = np.exp(log_weight)
        of_groups = gammaln(seen + weight * shares) - gammaln(weight * shares)
        return float((gammaln(totals + weight) - gammaln(weight)).sum() - of_groups.sum())

    if totals.max() < 2:  # With one order of each part, every weight fits equally well.
        return _WEIGHTS[1]
    best = minimize_scalar(misfit, bounds=np.log(_WEIGHTS), method="bounded").x
    return float(f"{np.exp(best):.3g}")  # The last digits would depend on the order of the rows.
