"""From the spreadsheet people have to two tidy tables: demand, and each part's figures."""

from stackelberg.exports.facts import Fault, Note, Reason
from stackelberg.exports.result import Calendar, Export, Part
from stackelberg.exports.run import read_export

__all__ = ["Calendar", "Export", "Fault", "Note", "Part", "Reason", "read_export"]
