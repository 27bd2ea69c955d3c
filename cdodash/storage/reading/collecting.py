"""Walks a table's cells and files each figure under its market and tranche."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from cdodash.storage.reading.columns import Column, column_groups
from cdodash.storage.reading.entries import Entry, Facts, Key
from cdodash.storage.reading.findings import Log
from cdodash.storage.reading.labels import BLANK, Label
from cdodash.storage.reading.layout import Layout, Statement, Table
from cdodash.storage.reading.notation import Notation, decimal_question
from cdodash.storage.reading.numbers import Number, tidy
from cdodash.storage.reading.options import Options
from cdodash.storage.reading.rows import Described, described_rows
from cdodash.storage.reading.sheets import Cell, Row, Sheet, shown

LARGE_POOL = "large"

_MARKET_TERMS = ("rate", "recovery", "names")
_UPFRONT_AND_COUPON = re.compile(r"(.+?) ?(?:uf|upfront)? ?(?:\+|plus) ?(.+?)(?: running)?")
_BID_AND_ASK = re.compile(r"(.+?)(?: ?/ ?| - )(.+)")
_MARKED_UPFRONT = re.compile(r"(.+?) ?\(?(?:uf|upf|up-?front)\)?")
_NAMED_AT_MOST = 8


@dataclass
class Collector:
    notation: Notation
    options: Options
    log: Log
    book: dict[Key, Facts] = field(default_factory=dict)
    unused: dict[str, None] = field(default_factory=dict)
    _tranches_are_rows: bool = True

    def add(self, layout: Layout) -> None:
        for table in layout.tables:
            for columns in column_groups(table, self.notation):
                self._add_table(table, columns, layout.sheet)
        for statement in layout.statements:
            self._add_statement(statement, layout.sheet)

    def finish(self) -> dict[Key, Facts]:
        if self.unused:
            names = list(self.unused)
            more = f" and {len(names) - _NAMED_AT_MOST} more" if names[_NAMED_AT_MOST:] else ""
            self.log.assume(f"Not used: {', '.join(names[:_NAMED_AT_MOST])}{more}.")
        return self.book

    def _add_table(self, table: Table, columns: list[Column], sheet: Sheet) -> None:
        values = [column for column in columns if column.role == "value"]
        has_tranches = self._has_tranches(table, columns)
        if not has_tranches and not self._has_index(table, columns):
            self.unused[f"the table at {sheet.place(table.rows[0][0].line)}"] = None
            return
        for column in columns:
            if column.role == "ignored" and column.heading:
                self.unused[f"column {column.heading!r}"] = None
        self._tranches_are_rows = not any(column.label.strikes for column in values)
        width = _width(table, columns, sheet)
        for described in described_rows(table, columns, sheet, self.notation, self.log):
            if width and len(described.row.cells) > width:
                described.errors.append(_too_wide(described.row, width, sheet))
            self._add_row(described, values, sheet, has_tranches)

    def _row_labels(self, table: Table, columns: list[Column]) -> Iterator[Label]:
        describing = [column.number for column in columns if column.role in ("describe", "hint")]
        yield from (column.label for column in columns if column.role == "value")
        for row, context in table.rows:
            yield context
            yield from (self.notation.label(row.cell(number)) for number in describing)

    def _has_tranches(self, table: Table, columns: list[Column]) -> bool:
        return any(column.role in ("attach", "detach") for column in columns) or any(
            label.strikes for label in self._row_labels(table, columns)
        )

    def _has_index(self, table: Table, columns: list[Column]) -> bool:
        if any(column.role == "index" and column.label.key for column in columns):
            return False
        return any(label.on_index for label in self._row_labels(table, columns))

    def _add_row(self, row: Described, values: list[Column], sheet: Sheet, tranches: bool) -> None:
        if row.label.ignored or row.context.ignored:
            self.unused[f"row {row.name!r}" if row.label.ignored else "rows of other figures"] = (
                None
            )
            return
        for column in values:
            label = _label_of(row, column.label, tranches)
            cell = row.row.cell(column.number)
            placed = label.strikes or label.on_index or label.field in (*_MARKET_TERMS, "coupon")
            if row.unplaced or not placed:
                if self.notation.number(cell):
                    self._leave_out(row, column, sheet)
                continue
            facts = self._facts(label, sheet, row.row.line)
            facts.errors += row.errors
            facts.source = facts.source or row.source
            if row.note and label.strikes:
                facts.notes[label.strikes] = row.note
            self._add_cell(facts, label, cell, (sheet, row.row.line, column.number, column.heading))

    def _leave_out(self, row: Described, column: Column, sheet: Sheet) -> None:
        if row.unplaced or self._tranches_are_rows:
            self.log.skip(row.unplaced or row.not_a_tranche(sheet))
        else:
            self.unused[f"column {column.heading!r}"] = None

    def _add_statement(self, statement: Statement, sheet: Sheet) -> None:
        label, cell, line, in_sentence = statement
        option = "index_spread" if label.on_index else label.field or ""
        if in_sentence:
            if getattr(self.options, option) is not None:
                return
            name = option.replace("_", " ").replace("names", "number of names")
            self.log.assume(f"The {name} is taken from the text around the table.", option)
        self._add_cell(self._facts(label, sheet, line), label, cell, (sheet, line, None, ""))

    def _facts(self, label: Label, sheet: Sheet, line: int) -> Facts:
        for day in (label.day, label.maturity):
            if day and day.rival:
                self.log.ask(day.question(f"in {sheet.place(line)}"))
        key = Key(label.day and label.day.date, label.tenor, label.index, label.series)
        if key.tenor is None and label.maturity:
            # Until the date is known, the maturity stands in for the tenor and keeps markets apart.
            key = key._replace(tenor=-float(label.maturity.date.toordinal()))
        facts = self.book.get(key) or self.book.setdefault(key, Facts(sheet, line))
        if label.maturity:
            facts.maturities.setdefault(label.maturity.date, line)
        return facts

    def _add_cell(
        self, facts: Facts, label: Label, cell: Cell, where: tuple[Sheet, int, int | None, str]
    ) -> None:
        entries = None
        if label.field not in _MARKET_TERMS:
            if label.on_index:
                entries = facts.index
            elif label.strikes:
                entries = facts.tranches.setdefault(label.strikes, [])
        if self.notation.is_blank(cell):
            return
        parts = self._parts(cell, label)
        if not parts:
            place = where[0].place(*where[1:])
            facts.errors.append(f"{place} holds {shown(cell)!r}, which is not a number")
        for name, side, number in parts:
            unit = number.unit or label.unit
            entry = Entry(
                name, side, number.value, unit, bool(number.unit), bool(label.vague), *where
            )
            if number.doubt:
                self.log.ask(decimal_question(number, entry.place))
            if entries is None:
                facts.terms.setdefault((name, entry.value, unit), entry)
            else:
                entries.append(entry)

    def _parts(self, cell: Cell, label: Label) -> list[tuple[str, str | None, Number]]:
        """The figures in a cell: one, a bid and an ask, or an upfront and its coupon."""
        name, read = label.field or "quote", self.notation.number
        coupon = (
            [] if label.coupon is None else [("coupon", None, Number(label.coupon, "fraction"))]
        )
        if number := read(cell):
            return [(name, label.side, number), *coupon]
        text = tidy(str(cell))[:100]
        if name == "names" and text in (LARGE_POOL, "inf", "∞"):
            return [(name, None, Number(math.inf))]
        if (match := _MARKED_UPFRONT.fullmatch(text)) and (number := read(match[1])):
            return [("upfront", label.side, number), *coupon]
        match = _UPFRONT_AND_COUPON.fullmatch(text)
        if match and (first := read(match[1])) and (second := read(match[2])):
            upfront, running = (
                (second, first) if first.unit == "bp" and second.unit == "pct" else (first, second)
            )
            return [("upfront", label.side, upfront), ("coupon", None, running)]
        match = _BID_AND_ASK.fullmatch(text)
        if match and (bid := read(match[1])) and (ask := read(match[2])):
            bid = bid._replace(unit=bid.unit or ask.unit)
            return [(name, "bid", bid), (name, "ask", ask), *coupon]
        return []


def _label_of(row: Described, column: Label, table_has_tranches: bool) -> Label:
    """What one cell is: its row's and its column's labels, and then the titles'."""
    own = row.label
    if column.on_index or column.field in _MARKET_TERMS:
        label = column._replace(strikes=None).over(own.market())
    elif own.on_index or (own.index and own.strikes is None and column.strikes is None):
        # The column's field and unit are the tranches'; an "Upfront (%)" does not bind the index.
        spread = own.field == "spread" or own.unit == "bp"
        label = own.over(column._replace(strikes=None, unit=None if spread else column.unit))
        label = label._replace(on_index=None if own.field in _MARKET_TERMS else True)
    elif own.field in _MARKET_TERMS:
        label = own.over(column.market())
    else:
        label = own.over(column)
        if column.field and own.field in (None, "quote"):
            label = label._replace(field=column.field, unit=column.unit or own.unit)
        if (
            label.index
            and not label.strikes
            and label.field != "coupon"
            and not row.context.strikes
        ):
            label = label._replace(on_index=True)
    context = row.context
    if context == BLANK:
        return label
    if label.field not in (None, "quote") or label.on_index:
        context = context._replace(field=None, unit=None)
    elif context.field:
        label = label._replace(field=None)
    return label.over(context._replace(on_index=None) if table_has_tranches else context)


def _width(table: Table, columns: list[Column], sheet: Sheet) -> int | None:
    """The most cells that a comma-separated row can have, unless a comma has split one."""
    if sheet.separator != "," or not table.headings or columns[-1].role in ("source", "note"):
        return None
    usual = Counter(len(row.cells) for row, _ in table.rows).most_common(1)[0][0]
    heading = len(table.headings[-1].cells)
    padded = all(not any(row.cells[heading:]) for row, _ in table.rows)
    return max(heading, usual) if padded else heading


def _too_wide(row: Row, width: int, sheet: Sheet) -> str:
    return (
        f"{sheet.place(row.line)} has {len(row.cells)} cells under {width} headings; "
        "a number with a comma in it needs quotation marks"
    )
