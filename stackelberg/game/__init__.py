"""Prices and players: from performance to costs, and from costs to equilibria."""
