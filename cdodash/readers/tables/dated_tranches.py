"""Tranche labels that a spreadsheet turned into dates: a typed 3-6 becomes 3 June or 6 March."""

import re
from dataclasses import replace

from cdodash.readers.dates import MONTHS
from cdodash.readers.findings import Log
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Cell, Row, Sheet, shown
from cdodash.text import tidy

ADVICE = "A spreadsheet may have turned it into a date: type it again with its percent sign"

# A label with a percent sign is never taken for a date, and so neither are its neighbours.
_BARE_TRANCHE = re.compile(r"(\d\d?)-(\d\d?)")
_NUMBER_AND_MONTH = re.compile(r"(\d\d?)[-./ ]+(\w+)\.?|(\w+)[-./ ]+(\d\d?)")
_HEADINGS_WITHIN = 10

_Pair = tuple[int, int]


def strikes_behind(cell: Cell, notation: Notation) -> list[_Pair]:
    """The tranches that would have become this date. 12-22 can also become December 2022."""
    if notation.number(cell):
        return []
    if day := notation.label(cell).day:
        date = day.date
        low, high = sorted((date.month, date.day))
        return [(low, high), *([(date.month, date.year % 100)] if date.day == 1 else [])]
    if match := _NUMBER_AND_MONTH.fullmatch(tidy(str(cell))):
        number, month = (match[1], match[2]) if match[1] else (match[4], match[3])
        if month in MONTHS:
            low, high = sorted((int(number), MONTHS[month]))
            return [(low, high)]
    return []


def with_tranches_restored(sheet: Sheet, notation: Notation, log: Log) -> Sheet:
    """A date is a tranche again if it follows one, down or across, and starts where that ends."""
    cells = {cell for row in sheet.rows for cell in row.cells if isinstance(cell, str)}
    found = filter(None, map(_BARE_TRANCHE.fullmatch, cells))
    known: dict[Cell, _Pair] = {match[0]: (int(match[1]), int(match[2])) for match in found}
    top = (cell for row in sheet.rows[:_HEADINGS_WITHIN] for cell in row.cells)
    # Where strikes have columns of their own, what looks like a tranche is a note.
    if not known or any(notation.label(cell).key == "detach" for cell in top):
        return sheet
    rows = list(sheet.rows)

    def restore(at: int, column: int, junior: _Pair) -> None:
        row, cell = rows[at], rows[at].cell(column)
        for low, high in strikes_behind(cell, notation):
            if junior[1] == low < high or (low, high) == junior:
                label = f"{low}-{high}"
                known[label] = (low, high)
                rows[at] = Row(row.line, (*row.cells[:column], label, *row.cells[column + 1 :]))
                log.assume(f"{shown(cell)!r} is {label}%, which a spreadsheet made into a date.")

    for at in range(len(rows)):
        if known.keys().isdisjoint(rows[at].cells):
            continue
        columns = [column for column, _ in rows[at].filled()]
        for column, right in zip(columns, [*columns[1:], None], strict=True):
            if junior := known.get(rows[at].cell(column)):
                if _has_figures(rows[at], notation) or right is None:
                    if at + 1 < len(rows) and _has_figures(rows[at + 1], notation):
                        restore(at + 1, column, junior)
                elif at + 1 < len(rows) and not notation.label(rows[at + 1].cell(right)).day:
                    restore(at, right, junior)
    return replace(sheet, rows=rows)


def _has_figures(row: Row, notation: Notation) -> bool:
    return any(map(notation.is_figure, row.cells))
