"""From a stock file to the level and the stock on hand of each part at each site."""
