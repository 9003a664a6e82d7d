"""From the files that people have to tidy tables: demand, each part's figures, and stock.

Other packages use only the names below.
"""

from stackelberg.ingest.demand.rates import rates_of
from stackelberg.ingest.facts import NO_DEMAND, Fault, Note, Reason
from stackelberg.ingest.result import NO_GROUP, Calendar, Export, Part, StockList
from stackelberg.ingest.run import Sources, read_export, read_stock
from stackelberg.ingest.sources.opening import input_files
from stackelberg.ingest.tables.ids import match_names
from stackelberg.ingest.tables.units import length_of
from stackelberg.ingest.words import reason_key, reason_text, sentence
from stackelberg.ingest.words.phrases import span

__all__ = [
    "NO_DEMAND",
    "NO_GROUP",
    "Calendar",
    "Export",
    "Fault",
    "Note",
    "Part",
    "Reason",
    "Sources",
    "StockList",
    "input_files",
    "length_of",
    "match_names",
    "rates_of",
    "read_export",
    "read_stock",
    "reason_key",
    "reason_text",
    "sentence",
    "span",
]
