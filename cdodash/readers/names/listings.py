"""The rows of a list of names, gathered by date, with their figures still as written."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field

from cdodash.readers.entries import Entry
from cdodash.readers.findings import Log
from cdodash.readers.names.columns import NameColumn, NameTable
from cdodash.readers.names.summaries import without_summaries
from cdodash.readers.notation import Notation, decimal_question
from cdodash.readers.sheets import Row, shown

_CURRENCIES = "$€£¥ "


@dataclass
class Listing:
    """One credit on one date. A spread's tenor is None where the file gives none."""

    name: str
    place: str
    spreads: dict[float | None, list[Entry]] = field(default_factory=dict)
    terms: dict[str, Entry] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)


Listings = dict[dt.date | None, list[Listing]]


@dataclass
class Lister:
    table: NameTable
    notation: Notation
    log: Log
    _listings: Listings = field(default_factory=lambda: defaultdict(list))
    _latest: dict[tuple[dt.date | None, str], Listing] = field(default_factory=dict)

    def listings(self) -> Listings:
        rows = [row for row in self.table.rows if self._is_listed(row)]
        for row in without_summaries(rows, self.table, self.notation, self.log):
            try:
                self._add(row)
            except ValueError as error:
                self.log.skip(str(error))
        return self._listings

    def _is_listed(self, row: Row) -> bool:
        """Notes and repeated headings are not."""
        keys, name = self.table.keys, self.table.text(row, "name")
        has_figure = any(self.notation.number(cell) for _, cell in row.filled())
        is_heading = any(shown(row.cell(c.number)) == c.heading != "" for c in keys.values())
        lacks_quote = (
            len(row.cells) > self.table.spreads[0].number
            and len(name) < 40
            and name
            and not (":" in name or name.startswith(("*", "#")))
        )
        return not is_heading and bool(has_figure or lacks_quote)

    def _place(self, row: Row, column: NameColumn) -> str:
        return self.table.sheet.place(row.line, column.number, column.heading)

    def _add(self, row: Row) -> None:
        keys = self.table.keys
        row_date, row_tenor = self._row_date(row), self._row_tenor(row)
        on_this_row: dict[tuple[dt.date | None, str], Listing] = {}
        for column in self.table.spreads:
            cell = column.name or row.cell(keys["name"].number)
            name = " ".join(cell.split()) if isinstance(cell, str) else shown(cell)
            if not name:
                raise ValueError(f"{self._place(row, keys['name'])} has no name")
            if (day := column.label.day) and day.rival:
                self.log.ask(day.question("in the headings"))
            key = (row_date or (day.date if day else None), name)
            tenor = row_tenor or column.label.tenor
            if key not in on_this_row:
                on_this_row[key] = self._listing(key, row, row_tenor)
            listing = on_this_row[key]
            if entry := self._entry(row, column, "spread", listing):
                listing.spreads.setdefault(tenor, []).append(entry)

    def _listing(self, key: tuple[dt.date | None, str], row: Row, tenor: float | None) -> Listing:
        """With a row for each tenor, a name's rows make one curve. Otherwise each is a credit."""
        listing = self._latest.get(key)
        if listing is None or tenor is None or tenor in listing.spreads:
            listing = self._latest[key] = Listing(key[1], self.table.sheet.place(row.line))
            self._listings[key[0]].append(listing)
        for role in ("recovery", "weight"):
            column = self.table.keys.get(role)
            entry = self._entry(row, column, role, listing) if column else None
            if entry and listing.terms.setdefault(role, entry).value != entry.value:
                listing.errors.append(f"{entry.place} gives {listing.name} a second {role}")
        return listing

    def _entry(self, row: Row, column: NameColumn, role: str, listing: Listing) -> Entry | None:
        cell = row.cell(column.number)
        if self.notation.is_blank(cell):
            return None
        number = self.notation.number(cell.strip(_CURRENCIES) if isinstance(cell, str) else cell)
        if number is None:
            place = self._place(row, column)
            listing.errors.append(f"{place} holds {shown(cell)!r}, which is not a number")
            return None
        if number.doubt:
            self.log.ask(decimal_question(number, self._place(row, column)))
        label = column.label
        where = (self.table.sheet, row.line, column.number, column.heading)
        return Entry(
            role,
            label.side,
            number.value,
            number.unit or label.unit,
            bool(number.unit),
            bool(label.vague),
            *where,
        )

    def _row_date(self, row: Row) -> dt.date | None:
        column = self.table.keys.get("date")
        if column is None:
            return None
        cell = row.cell(column.number)
        day = self.notation.label(cell).day
        if day is None:
            raise ValueError(
                f"{self._place(row, column)} holds {shown(cell)!r}, which is not a date"
            )
        if day.rival:
            self.log.ask(day.question(f"in {self._place(row, column)}"))
        return day.date

    def _row_tenor(self, row: Row) -> float | None:
        column = self.table.keys.get("tenor")
        if column is None:
            return None
        cell = row.cell(column.number)
        number = self.notation.number(cell)
        tenor = number.value if number else self.notation.label(cell).tenor
        if not tenor or tenor < 0:
            raise ValueError(
                f"{self._place(row, column)} holds {shown(cell)!r}, which is not a tenor"
            )
        return tenor
