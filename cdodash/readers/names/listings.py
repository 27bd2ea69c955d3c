"""The rows of a list of names, gathered by date, with their figures still as written."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from cdodash.readers.entries import Entry
from cdodash.readers.findings import Log
from cdodash.readers.labels import Label
from cdodash.readers.names.summaries import without_summaries
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Sheet, shown
from cdodash.readers.tables.cells import entries_in
from cdodash.readers.tables.rows import LabelledRow, labelled_rows
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.vocabulary import BOND_FIELDS
from cdodash.text import tidy

_SPREADS = ("spread", *BOND_FIELDS)
_POINTS = re.compile(r"\d ?(?:pts?|points?)\b", re.IGNORECASE)
_CURRENCIES = "$€£¥ "


@dataclass
class Listing:
    """One credit on one date. A spread's tenor is None where the file gives none."""

    name: str
    place: str
    spreads: dict[float | None, list[Entry]] = field(default_factory=dict)
    bonds: dict[float | None, list[Entry]] = field(default_factory=dict)
    terms: dict[str, Entry] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    rows: set[object] = field(default_factory=set)  # the tenor and side of each of its rows


Listings = dict[dt.date | None, list[Listing]]
_Credit = tuple[dt.date | None, str]  # a date, and a name in lower case


def listings_in(tables: list[Table], notation: Notation, log: Log) -> Listings:
    gatherer = _Gatherer(notation, log)
    for table in tables:
        # Spreads come first, as they decide which listing a recovery or a weight belongs to.
        figures = [*table.having(*_SPREADS), *table.having("recovery", "lgd", "weight")]
        across = any(column.credit for column in figures)
        rows = list(log.track(labelled_rows(table, notation, log), "tables", len(table.rows)))
        names = without_summaries(rows, table, notation, log)
        _note_break(names, table, log)
        for row in log.track(names, "figures"):
            if not row.unplaced and (row.credit or across):
                gatherer.add(row, figures, table.sheet)
            elif any(notation.number(row.row.cell(column.number)) for column in figures):
                log.skip(row.unplaced or f"{table.sheet.place(row.row.line)} has no name")
    return gatherer.listings


def _note_break(rows: list[LabelledRow], table: Table, log: Log) -> None:
    """What follows a break may be another sector, or another table with no headings."""
    filled = {row.line for row, _ in table.rows}
    for above, row in pairwise(rows):
        if row.credit and row.day == above.day and row.row.line - 1 not in filled:
            log.assume(f"The list goes on after a break, with {row.credit!r}.")
            return


@dataclass
class _Gatherer:
    notation: Notation
    log: Log
    listings: Listings = field(default_factory=lambda: defaultdict(list))
    _latest: dict[_Credit, Listing] = field(default_factory=dict)

    def add(self, row: LabelledRow, columns: list[Column], sheet: Sheet) -> None:
        on_this_row: dict[_Credit, Listing] = {}
        for column in columns:
            label = _cell_label(row.label, column.label, _field(row, column))
            if (day := row.day or label.day) and day.rival:
                self.log.ask(day.question(f"in {sheet.place(row.row.line)}"))
            name = column.credit or row.credit
            key = (day.date if day else None, _tidy(name))
            if column.role in _SPREADS:
                if key not in on_this_row:
                    on_this_row[key] = self._listing(key, name, row, sheet)
                owners = [on_this_row[key]]
            else:
                owners = [each for (_, other), each in on_this_row.items() if key[1] in ("", other)]
            cell = row.row.cell(column.number)
            cell = cell.strip(_CURRENCIES) if isinstance(cell, str) else cell
            if label.field in _SPREADS and isinstance(cell, str) and _POINTS.search(cell):
                label = label._replace(field="upfront")
            where = (sheet, row.row.line, column.number, column.heading)
            for listing in owners:
                for entry in entries_in(
                    cell, label, where, self.notation, self.log, listing.errors
                ):
                    _add(listing, entry, label.tenor or _titled_tenor(row, self.log))

    def _listing(self, key: _Credit, name: str, row: LabelledRow, sheet: Sheet) -> Listing:
        """A name's rows for different tenors or sides make one curve. A repeat is a new credit."""
        slot = row.label.slot
        if key not in self._latest or slot in self._latest[key].rows:
            self._latest[key] = Listing(name, sheet.place(row.row.line))
            self.listings[key[0]].append(self._latest[key])
        self._latest[key].rows.add(slot)
        return self._latest[key]


_tidy = lru_cache(maxsize=4096)(tidy)


@lru_cache(maxsize=1024)
def _cell_label(row: Label, column: Label, kind: str | None) -> Label:
    return row.over(column)._replace(field=kind)


def _field(row: LabelledRow, column: Column) -> str | None:
    """A row's label or a title can say that a plain column of spreads holds something else."""
    if column.role == "spread" and row.label.field in ("recovery", "lgd", *BOND_FIELDS):
        return row.label.field
    is_plain = column.role == "spread" and not column.chosen and "cds" not in column.heading.lower()
    return row.context.field if is_plain and row.context.field in BOND_FIELDS else column.role


def _titled_tenor(row: LabelledRow, log: Log) -> float | None:
    if (tenor := row.context.tenor) and tenor >= 1:
        log.assume(f"The tenor, {tenor:g} years, is taken from the title.")
        return tenor
    return None


def _add(listing: Listing, entry: Entry, tenor: float | None) -> None:
    if entry.field == "spread":
        listing.spreads.setdefault(tenor, []).append(entry)
    elif entry.field in BOND_FIELDS:
        listing.bonds.setdefault(tenor, []).append(entry)
    elif entry.field not in ("recovery", "weight"):
        listing.errors.append(f"{entry.place} holds an upfront, where a spread is needed")
    elif listing.terms.setdefault(entry.field, entry).value != entry.value:
        listing.errors.append(f"{entry.place} gives {shown(listing.name)} a second {entry.field}")
