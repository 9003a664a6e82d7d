"""Who pays whom: a short list of payments that carries out given transfers."""

from collections.abc import Sequence

from stackelberg.deals.result import Payment

_UNITS = 10**13  # networkx's flows are exact only on integers


def settle(
    names: Sequence[str], sizes: Sequence[int], transfers: Sequence[float]
) -> tuple[Payment, ...]:
    """`transfers` are per member, and sum to zero. There are fewer payments than parties."""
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
