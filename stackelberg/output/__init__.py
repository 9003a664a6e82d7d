"""What results share when they are shown: text, tables, plots and spreadsheets."""
