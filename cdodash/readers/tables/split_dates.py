"""Dates that a table splits over year, month and day columns."""

from dataclasses import replace

from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Row, Sheet, shown

_PARTS = (("year", "yyyy", "yr"), ("month", "mm", "mon"), ("day", "dd"))
_ROWS_SEARCHED = 30


def with_dates_joined(sheet: Sheet, notation: Notation) -> Sheet:
    """The whole date goes in the day's column, and the other two are emptied."""
    for start, heading in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        if columns := _part_columns(heading):
            rows = [_joined(row, columns, notation) for row in sheet.rows[start:]]
            return replace(sheet, rows=sheet.rows[:start] + rows)
    return sheet


def _part_columns(row: Row) -> list[int]:
    named = {shown(cell).lower(): column for column, cell in row.filled()}
    columns = [next((named[word] for word in words if word in named), -1) for words in _PARTS]
    return [] if -1 in columns else columns


def _joined(row: Row, columns: list[int], notation: Notation) -> Row:
    parts = [row.cell(column) for column in columns]
    if notation.number(parts[-1]):
        year, month, day = (shown(notation.number(part) or part) for part in parts)
        # Padding keeps a two-digit year from being taken for the day.
        date = f"{year:0>4}-{month}-{day}"
    elif shown(parts[-1]).lower() in _PARTS[-1]:
        date = "Date"
    else:
        return row
    changed = dict(zip(columns, ("", "", date), strict=True))
    return Row(row.line, tuple(changed.get(column, cell) for column, cell in enumerate(row.cells)))
