"""A parts catalogue: spreadsheet, one scenario per part, portfolio result."""
