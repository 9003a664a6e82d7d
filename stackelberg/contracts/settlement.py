"""Who pays whom: a short list of payments that carries out given transfers."""

from collections.abc import Sequence
from dataclasses import dataclass

_UNITS = 10**13  # networkx's flows are exact only on integers


@dataclass(frozen=True)
class Payment:
    """Money that passes between two parties, per time unit.

    Attributes:
        payer, payee: the parties.
        amount: between them as wholes.
        per_payer, per_payee: from and to each member.
    """

    payer: str
    payee: str
    amount: float
    per_payer: float
    per_payee: float


def settle(
    names: Sequence[str], sizes: Sequence[int], transfers: Sequence[float]
) -> tuple[Payment, ...]:
    """Turn what a member of each party receives into fewer payments than there are parties.

    The transfers of all members must add up to zero.
    """
    import networkx as nx

    totals = [size * transfer for size, transfer in zip(sizes, transfers, strict=True)]
    unit = max(map(abs, totals)) / _UNITS
    if not unit:
        return ()
    demands = [round(total / unit) for total in totals]
    demands[demands.index(max(demands))] -= sum(demands)
    graph = nx.DiGraph()
    graph.add_nodes_from((party, {"demand": demand}) for party, demand in enumerate(demands))
    payers = [party for party, demand in enumerate(demands) if demand < 0]
    payees = [party for party, demand in enumerate(demands) if demand > 0]
    graph.add_edges_from(((payer, payee) for payer in payers for payee in payees), weight=1)
    _, flows = nx.network_simplex(graph)
    return tuple(
        Payment(
            names[payer],
            names[payee],
            flow * unit,
            flow * unit / sizes[payer],
            flow * unit / sizes[payee],
        )
        for payer in payers
        for payee, flow in flows[payer].items()
        if flow > _UNITS * 1e-10
    )
