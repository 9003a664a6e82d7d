"""`plan`: a firm's real stock, new levels for its dealers, and the way from one to the other."""
