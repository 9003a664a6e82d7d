"""From bytes to cells: text, workbooks, archives and data frames."""
