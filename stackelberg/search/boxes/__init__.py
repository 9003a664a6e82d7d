"""The search on arrays: one chain at many prices, with boxes of profiles simulated at once."""
