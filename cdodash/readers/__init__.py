"""Readers for tranche quotes and lists of names, in the layouts that people keep them in.

A file becomes rows of cells (`notation`), then figures filed by market and tranche (`tables`),
and last markets (`markets`). Each step logs what it assumed.
"""

from cdodash.readers.findings import Assumption, Findings, Flag, Question, QuoteWarning
from cdodash.readers.names.lists import NameList, NameReading, examine_names
from cdodash.readers.options import Options
from cdodash.readers.quotes import Reading, examine_quotes, read_quotes
from cdodash.readers.sheets import Upload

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
