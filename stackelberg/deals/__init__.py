"""Side payments: what coalitions are worth, how to split it, and contracts that hold."""
