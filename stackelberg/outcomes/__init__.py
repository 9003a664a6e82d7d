"""`evaluate`, `optimize` and `solve`: one set of policies, and what it costs each party."""
