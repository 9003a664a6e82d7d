"""From the spreadsheet people have to one record per part, in the scenario's time unit."""

from stackelberg.exports.reader import read_parts
from stackelberg.exports.records import Part, PartList

__all__ = ["Part", "PartList", "read_parts"]
