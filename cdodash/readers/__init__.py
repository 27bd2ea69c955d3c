"""Readers for tranche quotes and lists of names, in the layouts that people keep them in.

A file becomes rows of cells (`notation`), then tables whose columns have roles (`document`), then
figures filed by market and tranche (`tables`), and last `markets` or lists of `names`. Each stage
logs what it assumed.
"""

from cdodash.readers.delimited import ENCODINGS
from cdodash.readers.findings import Assumption, Findings, Flag, Question, QuoteWarning
from cdodash.readers.library import read_quotes
from cdodash.readers.names.lists import NameList, NameReading, examine_names
from cdodash.readers.options import Options
from cdodash.readers.preview import (
    ColumnPreview,
    Preview,
    SheetPreview,
    TablePreview,
    UnreadableError,
)
from cdodash.readers.quotes import Reading, examine_quotes
from cdodash.readers.sheets import Upload

__all__ = [
    "ENCODINGS",
    "Assumption",
    "ColumnPreview",
    "Findings",
    "Flag",
    "NameList",
    "NameReading",
    "Options",
    "Preview",
    "Question",
    "QuoteWarning",
    "Reading",
    "SheetPreview",
    "TablePreview",
    "UnreadableError",
    "Upload",
    "examine_names",
    "examine_quotes",
    "read_quotes",
]
