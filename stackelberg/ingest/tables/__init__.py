"""From cells to a table: its header, numbers and dates."""
