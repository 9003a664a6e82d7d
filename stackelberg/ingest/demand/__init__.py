"""From a table to demand: layouts, the rows that count, spans, sites and returns."""
