"""What xls and xlsx workbooks have in common: typed values and number formats."""

import datetime as dt
import math
import re
from functools import lru_cache

from cdodash.readers.numbers import Number, rounded
from cdodash.readers.sheets import Cell

_LITERAL = re.compile(r'"[^"]*"|\\.')


def cell_of(value: object, number_format: str) -> Cell:
    if isinstance(value, dt.date):
        return dt.date(value.year, value.month, value.day)
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        scale, unit = _unit_of(number_format)
        return Number(rounded(value * scale), unit)
    return str(value).strip()


@lru_cache(maxsize=256)
def _unit_of(number_format: str) -> tuple[int, str | None]:
    """A percent format shows a hundred times the value; a unit in quotes is only a suffix."""
    if "%" in _LITERAL.sub("", number_format):
        return 100, "pct"
    if "%" in number_format:
        return 1, "pct"
    return 1, "bp" if "bp" in number_format.lower().replace("\\", "") else None
