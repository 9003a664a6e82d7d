"""One chain under given policies, and how it performs. No prices, no players.

It is internal: the public API is `stackelberg`.
"""
