"""From the files that people have to two tidy tables: demand, and each part's figures.

Other packages use only the names below.
"""

from stackelberg.ingest.demand.rates import rates_of
from stackelberg.ingest.facts import Fault, Note, Reason
from stackelberg.ingest.result import NO_GROUP, Calendar, Export, Part
from stackelberg.ingest.run import Sources, read_export
from stackelberg.ingest.sources.opening import input_files
from stackelberg.ingest.tables.units import length_of
from stackelberg.ingest.words import reason_key, reason_text, sentence
from stackelberg.ingest.words.phrases import span

__all__ = [
    "NO_GROUP",
    "Calendar",
    "Export",
    "Fault",
    "Note",
    "Part",
    "Reason",
    "Sources",
    "input_files",
    "length_of",
    "rates_of",
    "read_export",
    "reason_key",
    "reason_text",
    "sentence",
    "span",
]
