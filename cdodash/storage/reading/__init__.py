"""Readers for tranche quotes and lists of names, in the layouts that people keep them in.

A file becomes rows of cells (`notation`), then figures filed by market and tranche (`tables`),
and last markets (`markets`). Each step logs what it assumed.
"""

from cdodash.storage.reading.findings import Assumption, Findings, Flag, Question, QuoteWarning
from cdodash.storage.reading.names.lists import NameList, NameReading, examine_names
from cdodash.storage.reading.options import Options
from cdodash.storage.reading.quotes import Reading, examine_quotes, read_quotes
from cdodash.storage.reading.sheets import Upload

__all__ = [
    "Assumption",
    "Findings",
    "Flag",
    "NameList",
    "NameReading",
    "Options",
    "Question",
    "QuoteWarning",
    "Reading",
    "Upload",
    "examine_names",
    "examine_quotes",
    "read_quotes",
]
