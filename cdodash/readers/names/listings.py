"""The rows of a list of names, gathered by date, with their figures still as written."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field

from cdodash.readers.entries import Entry
from cdodash.readers.findings import Log
from cdodash.readers.names.summaries import without_summaries
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import shown
from cdodash.readers.tables.cells import entries_in
from cdodash.readers.tables.rows import LabelledRow, labelled_rows
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.vocabulary import BOND_FIELDS
from cdodash.text import tidy

_SPREADS = ("spread", *BOND_FIELDS)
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


def listings_in(tables: list[Table], notation: Notation, log: Log) -> Listings:
    """With a row for each tenor or side, a name's rows make one curve. Else each is a credit."""
    listings: Listings = defaultdict(list)
    latest: dict[tuple[dt.date | None, str], Listing] = {}
    for table in tables:
        figures = [column for column in table.columns if column.holds_figures]
        across = any(column.credit for column in figures)
        rows = list(labelled_rows(table, notation, log))
        for row in log.track(without_summaries(rows, table, notation, log), "figures"):
            if row.unplaced or not (row.credit or across):
                if any(notation.number(row.row.cell(column.number)) for column in figures):
                    log.skip(row.unplaced or f"{table.sheet.place(row.row.line)} has no name")
                continue
            on_this_row: dict[tuple[dt.date | None, str], Listing] = {}
            for column in sorted(figures, key=lambda column: column.role not in _SPREADS):
                label = row.label.over(column.label)
                if (day := row.day or label.day) and day.rival:
                    log.ask(day.question(f"in {table.sheet.place(row.row.line)}"))
                name = column.credit or row.credit
                key, slot = (day.date if day else None, tidy(name)), row.label.slot
                if column.role in _SPREADS and key not in on_this_row:
                    if key not in latest or slot in latest[key].rows:
                        latest[key] = Listing(name, table.sheet.place(row.row.line))
                        listings[key[0]].append(latest[key])
                    on_this_row[key] = latest[key]
                    latest[key].rows.add(slot)
                label = label._replace(field=_field(row, column))
                cell = row.row.cell(column.number)
                cell = cell.strip(_CURRENCIES) if isinstance(cell, str) else cell
                where = (table.sheet, row.row.line, column.number, column.heading)
                owners = [on_this_row[key]] if column.role in _SPREADS else on_this_row.values()
                for listing in (each for each in owners if key[1] in ("", tidy(each.name))):
                    for entry in entries_in(cell, label, where, notation, log, listing.errors):
                        _add(listing, entry, label.tenor or _titled_tenor(row, log))
    return listings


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
