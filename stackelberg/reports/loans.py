"""Who lends to whom: the flows between groups, and where the page draws them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg.outcomes.result import Outcome
from stackelberg.output import wording as say
from stackelberg_solver.chain import FINAL, Floats, Profile

MOST_GROUPS = 30
"""Past this, those that lend and borrow least are drawn as one."""

# Lengths in the drawing.
_ALL_LOANS, _LABEL, _GAP, _TOP = 170.0, 27.0, 6.0, 20.0
_HALF_A_NAME = 9  # characters that are kept at each end of a long one
_BALANCING_ROUNDS = 100


class Bar(NamedTuple):
    """A group as a lender or as a borrower. Its height is its `share` of all loans."""

    name: str
    short_name: str
    share: float
    top: float
    height: float


class Band(NamedTuple):
    """The loans from one bar to another: where its top leaves and arrives, and its width."""

    lender: Bar
    borrower: Bar
    share: float
    start: float
    end: float
    width: float


class Loans(NamedTuple):
    """All that the page says about loans.

    Attributes:
        total, of_demand: units that are lent per time unit, and their share of all units wanted.
        simulated: whether the flows were counted, and not inferred from each group's totals.
        shares: [lender][borrower], of all loans.
    """

    total: float
    of_demand: float
    simulated: bool
    lenders: list[Bar]
    borrowers: list[Bar]
    bands: list[Band]
    shares: list[list[float]]
    height: float


def loans_of(estimator: Estimator, profile: Profile, sharing: Outcome) -> Loans | None:
    """Under the profile whose outcome is `sharing`. None if nobody lends."""
    chain, rows, model = estimator.game.chain, sharing.retailers, estimator.model
    counts = np.array(chain.counts)
    wanted = counts * chain.demand * chain.order_size
    borrowed = wanted * [row.alpha for row in rows]
    if model.sampled:
        flows = model.loans(chain, profile, FINAL - 1)  # type: ignore[attr-defined]
    else:
        flows = in_proportion(counts * [row.lent for row in rows], borrowed, counts)
    if min(flows.sum(), borrowed.sum()) < 1e-9 * wanted.sum():
        return None
    names, shares = _merged([say.counted(row.name, row.count) for row in rows], flows / flows.sum())
    lending, borrowing = (np.flatnonzero(shares.sum(axis=axis) > 1e-9) for axis in (1, 0))
    shares = shares[np.ix_(lending, borrowing)]
    height = float(max(_spaces(shares.sum(axis=axis)).sum() for axis in (1, 0)))
    lenders = _bars([names[g] for g in lending], shares.sum(axis=1), height)
    borrowers = _bars([names[g] for g in borrowing], shares.sum(axis=0), height)
    return Loans(
        total=float(borrowed.sum()),
        of_demand=float(borrowed.sum() / wanted.sum()),
        simulated=model.sampled,
        lenders=lenders,
        borrowers=borrowers,
        bands=_bands(lenders, borrowers, shares),
        shares=shares.tolist(),
        height=_TOP + height,
    )


def in_proportion(lent: Floats, borrowed: Floats, counts: np.ndarray) -> Floats:
    """[lender, borrower] flows with these totals, where no firm lends to itself.

    A formula gives only the totals. The rest is iterative proportional fitting.
    """
    flows = 1 - np.diag(1 / counts)
    for _ in range(_BALANCING_ROUNDS):
        flows *= lent[:, None] / np.maximum(flows.sum(axis=1, keepdims=True), 1e-100)
        flows *= borrowed / np.maximum(flows.sum(axis=0), 1e-100)
    return flows


def _merged(names: list[str], shares: Floats) -> tuple[list[str], Floats]:
    if len(names) <= MOST_GROUPS:
        return names, shares
    busiest = np.argsort(-shares.sum(axis=0) - shares.sum(axis=1), kind="stable")
    kept = np.sort(busiest[: MOST_GROUPS - 1])
    drawn = np.eye(len(names))[kept]
    drawn = np.vstack([drawn, 1 - drawn.sum(axis=0)])
    others = say.plural(len(names) - len(kept), "other group")
    return [*(names[g] for g in kept), others], drawn @ shares @ drawn.T


def _spaces(shares: Floats) -> Floats:
    """The height that each bar needs, with its label and a gap."""
    return np.maximum(shares * _ALL_LOANS, _LABEL) + _GAP


def _bars(names: Sequence[str], shares: Floats, height: float) -> list[Bar]:
    """One below the other, spread over this height."""
    spaces = _spaces(shares)
    spaces += (height - spaces.sum()) / len(spaces)
    tops = _TOP + spaces.cumsum() - (spaces + shares * _ALL_LOANS) / 2
    return [
        Bar(name, _shortened(name), share, top, share * _ALL_LOANS)
        for name, share, top in zip(names, shares.tolist(), tops.tolist(), strict=True)
    ]


def _shortened(name: str) -> str:
    return (
        name
        if len(name) <= 2 * _HALF_A_NAME + 1
        else f"{name[:_HALF_A_NAME]}…{name[-_HALF_A_NAME:]}"
    )


def _bands(lenders: list[Bar], borrowers: list[Bar], shares: Floats) -> list[Band]:
    widths = shares * _ALL_LOANS
    starts = np.array([[bar.top] for bar in lenders]) + widths.cumsum(axis=1) - widths
    ends = np.array([bar.top for bar in borrowers]) + widths.cumsum(axis=0) - widths
    return [
        Band(lenders[a], borrowers[b], shares[a, b], starts[a, b], ends[a, b], widths[a, b])
        for a, b in zip(*np.nonzero(shares), strict=True)
    ]
