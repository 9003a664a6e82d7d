"""From the spreadsheet people have to one record per part, in the scenario's time unit."""

from stackelberg.portfolio.reading.reader import read_parts
from stackelberg.portfolio.reading.records import Part, PartList

__all__ = ["Part", "PartList", "read_parts"]
