"""Rows of a list of names that sum it up. One of their words, Total, is also an oil company."""

import math
from collections.abc import Iterator
from itertools import groupby

from cdodash.readers.findings import Log
from cdodash.readers.names.columns import NameTable
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Row, shown

_WORDS = frozenset(["total", "totals", "sum", "average", "mean", "median", "min", "max", "index"])
_ROUNDING = 0.005


def without_summaries(
    rows: list[Row], table: NameTable, notation: Notation, log: Log
) -> Iterator[Row]:
    for _, group in groupby(rows, lambda row: table.text(row, "date")):
        day = [(row, _summary_word(row, table)) for row in group]
        last_name = max((row.line for row, word in day if not word), default=0)
        above: list[Row] = []
        for row, word in day:
            if word and not (row.line < last_name and _is_company(row, above, table, notation)):
                log.assume(f"Not used: the row {word!r}.")
                above = []
                continue
            if word:
                log.assume(f"{word!r} stands among the names, so it is one of them.")
            above.append(row)
            yield row


def _summary_word(row: Row, table: NameTable) -> str:
    words = (table.text(row, "name"), shown(row.filled()[0][1]))
    return next((each for each in words if each.lower().rstrip(":") in _WORDS), "")


def _is_company(row: Row, above: list[Row], table: NameTable, notation: Notation) -> bool:
    """Unless its weight, or else its spread, is the sum of those above it."""
    if table.text(row, "name").lower() != "total" or not above:
        return False
    column = table.keys.get("weight", table.spreads[0]).number
    own, *others = (notation.number(each.cell(column)) for each in (row, *above))
    added = sum(number.value for number in others if number)
    return own is not None and not math.isclose(own.value, added, rel_tol=_ROUNDING)
