"""Would it have worked? Policies chosen on the early periods, and costed on the last ones."""
