"""Splits a sheet into its tables, and the titles and notes around them."""

from dataclasses import dataclass, field

from cdodash.readers.labels import BLANK, Label
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Cell, Row, Sheet
from cdodash.readers.tables.headings import heading_labels, is_heading, is_upper_heading
from cdodash.readers.tables.split_dates import with_dates_joined
from cdodash.readers.tables.titles import (
    FIRMEST,
    Statement,
    firmness,
    pairs_in,
    read_title,
    statements_in,
    text_of,
)

_MOST_HEADING_ROWS = 4


@dataclass
class Table:
    """Heading rows, and the rows below, each with what the titles above it say."""

    headings: list[Row]
    rows: list[tuple[Row, Label]] = field(default_factory=list)


@dataclass
class Layout:
    sheet: Sheet
    tables: list[Table]
    statements: list[Statement]


def lay_out(sheet: Sheet, notation: Notation) -> Layout:
    first_cells = (row.filled()[0][1] for row in sheet.rows[:30])
    if {"attach", "detach"} <= {notation.label(cell).key for cell in first_cells}:
        sheet = sheet.transpose()
    sheet = with_dates_joined(sheet, notation)
    scanner = _Scanner(notation, read_title(sheet.name, notation))
    for row in sheet.rows:
        scanner.take(row)
    scanner.finish()
    return Layout(sheet, [table for table in scanner.tables if table.rows], scanner.statements)


@dataclass
class _Scanner:
    """Reads rows from the top, keeping what the titles so far have said as its `context`."""

    notation: Notation
    context: Label
    tables: list[Table] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    _waiting: list[Statement] = field(default_factory=list)
    _headings: list[Row] = field(default_factory=list)
    _last_row: tuple[Row, Label] | None = None
    _date_column: int | None = None
    _markets_across: bool = False
    # How firmly the titles since the last row of data gave each part of the context.
    _firmness: dict[str, int] = field(default_factory=dict)

    def take(self, row: Row) -> None:
        filled = row.filled()
        if self._is_plain_data(row, filled):
            self._add_data(row)
        elif (pairs := pairs_in(row, self.notation)) and not self._belongs_to_table(row, pairs[0]):
            self._add_pairs(pairs)
        elif is_heading(row, self.notation):
            self._headings.append(row)
        elif self._is_data(filled):
            self._add_data(row)
        elif len(filled) == 1 and filled[0][0] > 0 and is_upper_heading(row, self.notation):
            self._headings.append(row)
        else:
            self._add_title(row)

    def finish(self) -> None:
        """Notes below the last table speak for the whole sheet, where nothing else does."""
        for row in self._headings:
            self._waiting += statements_in(row)
        self.statements += self._waiting
        for table in self.tables:
            contexts = {context: context.over(self.context.market()) for _, context in table.rows}
            table.rows = [(row, contexts[context]) for row, context in table.rows]

    def _is_plain_data(self, row: Row, filled: list[tuple[int, Cell]]) -> bool:
        """A quick answer for the bulk of a long table."""
        if self._date_column is None or self._headings or len(filled) < 2:
            return False
        return self.notation.label(row.cell(self._date_column)).day is not None and (
            self.notation.label(filled[0][1]).key is None
        )

    def _is_data(self, filled: list[tuple[int, Cell]]) -> bool:
        labels = [self.notation.label(cell) for _, cell in filled]
        if any(self.notation.number(c) or self.notation.is_figure(c) for _, c in filled[1:]):
            return True
        if len(filled) == 1:
            # A tranche alone on its row has lost its quote, unless it heads a table of its own.
            return labels[0].is_tranche and self._continues_tranches(filled[0][0])
        return any((label.strikes or label.on_index) and not label.vague for label in labels)

    def _continues_tranches(self, column: int) -> bool:
        if self._headings:
            return self.notation.label(self._headings[-1].cell(column)).key == "tranche"
        return bool(self._last_row and self.notation.label(self._last_row[0].cell(column)).strikes)

    def _belongs_to_table(self, row: Row, first: Label | Statement) -> bool:
        """Whether a row such as "Index, 93" needs the headings for its tenor, side or unit."""
        adjoins = self._headings or (self._last_row and self._last_row[0].line + 1 == row.line)
        across = _markets_across(self._headings, self.notation) or (
            self._markets_across and not self._headings
        )
        is_index = isinstance(first, Statement) and first.label.on_index
        return bool(adjoins and (across or (is_index and self._date_column is None)))

    def _add_pairs(self, pairs: list[Label | Statement]) -> None:
        for pair in pairs:
            if isinstance(pair, Label):
                self._retitle(pair)
            else:
                self._state(pair)

    def _add_title(self, row: Row) -> None:
        title = read_title(text_of(row), self.notation)
        if title != BLANK:
            self._retitle(title, firmness(text_of(row), self.notation))
        for statement in statements_in(row):
            self._state(statement)

    def _retitle(self, title: Label, firm: int = FIRMEST) -> None:
        """The market carries on under a new title, but "Spreads" ends what "Upfronts" began."""
        for part in ("day", "tenor", "index"):
            if firm < self._firmness.get(part, 0):
                title = title._replace(**{part: getattr(self.context, part)})
            elif getattr(title, part):
                self._firmness[part] = firm
        new_kind = title.names_value or title.ignored or title.strikes
        if self._last_row:
            self.context = self.context._replace(ignored=None)
        self.context = title.over(self.context.market() if new_kind else self.context)
        self._last_row = None

    def _state(self, statement: Statement) -> None:
        """A figure after rows belongs with them; after a title, with the rows to come."""
        if self._last_row:
            self.statements.append(_about(statement, self._last_row[1]))
        else:
            self._waiting.append(statement)

    def _add_data(self, row: Row) -> None:
        if self._headings or not self.tables:
            self._start_table()
        if self._waiting:
            self.statements += [_about(statement, self.context) for statement in self._waiting]
            self._waiting = []
        self._firmness.clear()
        self._last_row = (row, self.context)
        self.tables[-1].rows.append(self._last_row)

    def _start_table(self) -> None:
        rows, self._headings = self._headings, []
        keys = [self.notation.label(row.filled()[0][1]).key for row in rows]
        if keys == ["maturity"] and self._markets_across and self._last_row:
            # A row of maturities among the tranches heads the same columns.
            self.tables[-1].headings += rows
            return
        headings = rows[-1:]
        for row in reversed(rows[:-1]):
            near = len(headings) < _MOST_HEADING_ROWS and headings[0].line - row.line <= 2
            if near and is_upper_heading(row, self.notation):
                headings.insert(0, row)
            else:
                self._add_title(row)
        self.tables.append(Table(headings))
        labels = heading_labels(headings, self.notation)
        dates_across = any(label.day for label in labels.values())
        dated = (column for column, label in labels.items() if label.key == "date")
        self._date_column = None if dates_across else next(dated, None)
        self._markets_across = _markets_across(headings, self.notation)


def _markets_across(headings: list[Row], notation: Notation) -> bool:
    labels = heading_labels(headings[-_MOST_HEADING_ROWS:], notation).values()
    return any(label.names_market for label in list(labels)[1:])


def _about(statement: Statement, context: Label) -> Statement:
    return statement._replace(label=statement.label.over(context.market()))
