"""Reads a block of a sheet from the top: its tables, and the titles and notes around them."""

import re
from dataclasses import dataclass, field

from cdodash.readers.findings import Log
from cdodash.readers.labels import BLANK, Label
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Cell, Row, Sheet
from cdodash.readers.tables.headings import heads_names, is_heading, is_upper_heading, read_headings
from cdodash.readers.tables.table import Table
from cdodash.readers.tables.titles import (
    TOP_PRECEDENCE,
    Statement,
    as_maturity,
    pairs_in,
    precedence,
    read_title,
    statements_in,
    text_of,
)

_MOST_HEADING_ROWS = 8
_LONGEST_NAME = 40
_ROWS_FOR_MARGIN = 60
_STARTS_A_PAIR = re.compile(
    r"(date|as of|tenor|maturity|recovery( rate)?|rate|index( \w+)?|series|.*:)$", re.IGNORECASE
)


@dataclass
class Layout:
    """`titles` is the market that the block's titles name."""

    sheet: Sheet
    tables: list[Table]
    statements: list[Statement]
    titles: Label


def lay_out(
    sheet: Sheet, notation: Notation, log: Log, of_names: bool, titles: Label = BLANK
) -> Layout:
    margin = min((row.filled()[0][0] for row in sheet.rows[:_ROWS_FOR_MARGIN]), default=0)
    scanner = _Scanner(sheet, notation, of_names, read_title(sheet.name, notation), margin)
    for row in log.track(sheet.rows, "tables"):
        scanner.take(row)
    scanner.finish(titles)
    return Layout(sheet, scanner.tables, scanner.statements, scanner.context.market())


@dataclass
class _Scanner:
    """Keeps what the titles so far have said as its `context`."""

    sheet: Sheet
    notation: Notation
    of_names: bool
    context: Label
    margin: int  # the block's first column
    tables: list[Table] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    _waiting: list[Statement] = field(default_factory=list)
    _headings: list[Row] = field(default_factory=list)
    _last_row: tuple[Row, Label] | None = None
    _last_title: Row | None = None
    _date_column: int | None = None
    _markets_across: bool = False
    # The precedence of the title, since the last row of data, that gave each part of the context.
    _precedence: dict[str, int] = field(default_factory=dict)

    def take(self, row: Row) -> None:
        filled = row.filled()
        if self._is_plain_data(row, filled):
            self._add_data(row)
        elif pairs := self._pairs(row):
            self._add_pairs(pairs)
        elif self._heads_names(row) if self.of_names else is_heading(row, self.notation):
            self._headings.append(row)
        elif self._is_data(row, filled) or (self.of_names and self._is_unquoted_name(row)):
            self._add_data(row)
        elif self._may_be_upper(filled) and is_upper_heading(row, self.notation):
            self._headings.append(row)
        else:
            self._add_title(row)
            self._last_title = row

    def finish(self, titles: Label) -> None:
        """Notes below the last table speak for the whole sheet, where nothing else does."""
        for row in self._headings:
            self._waiting += statements_in(row)
        self.statements += self._waiting
        last = self.context.market().over(titles)
        titled = {context for table in self.tables for _, context in table.rows}
        if any(context.maturity for context in titled):
            tenor = None if any(context.tenor for context in titled) else last.tenor
            last = last._replace(maturity=None, tenor=tenor)
        for table in self.tables:
            contexts = {context: context.over(last) for _, context in table.rows}
            table.rows = [(row, contexts[context]) for row, context in table.rows]

    def _is_plain_data(self, row: Row, filled: list[tuple[int, Cell]]) -> bool:
        """A quick answer for the bulk of a long table."""
        if self._date_column is None or self._headings or len(filled) < 2:
            return False
        return self.notation.label(row.cell(self._date_column)).day is not None and (
            self.notation.label(filled[0][1]).key is None
        )

    def _pairs(self, row: Row) -> list[Label | Statement]:
        """Names with their values, such as "Recovery, 40%", unless the row is a table's."""
        pairs = pairs_in(row, self.notation)
        if pairs and self.of_names and not _STARTS_A_PAIR.match(str(row.filled()[0][1])):
            return []  # R and T are tickers here, and not recovery and tenor
        return [] if pairs and self._belongs_to_table(row, pairs[0]) else pairs

    def _heads_names(self, row: Row) -> bool:
        """Names across are any words at all, so above the first figures any row may hold them."""
        cells = [cell for _, cell in row.filled()]
        if len(cells) < 2 or any(map(self.notation.is_blank, cells[1:])):
            return bool(self._headings) and str(cells[0]).lower() in ("date", "dates", "tenor")
        first, has_figures = self.notation.label(cells[0]), any(map(self.notation.is_figure, cells))
        if self._last_row and not self._headings:
            last, headings = self._last_row[0], self.tables[-1].headings
            if any(row.cells == heading.cells for heading in headings):
                return True
            if last.line + 1 == row.line:
                return not has_figures and bool(_STARTS_A_PAIR.match(str(cells[0])))
            figures = (column for column, cell in last.filled() if self.notation.is_figure(cell))
            if not (has_figures or first.key or any(row.cell(n) != "" for n in figures)):
                return False
        if heads_names(row, self.notation) or has_figures:
            return heads_names(row, self.notation)
        above = self._headings[-1].cells if self._headings else ()
        labels = [label for label in map(self.notation.label, above[1:]) if not label.vague]
        is_complete = any(label.names_value or label.tenor for label in labels)
        is_complete &= len(set(labels)) > 1 or len(labels) == 1
        return not (first.day or (is_complete and first.vague and row.cells[0] != ""))

    def _may_be_upper(self, filled: list[tuple[int, Cell]]) -> bool:
        """Indented: one label, or labels with gaps between them for the columns that they span."""
        return filled[0][0] > self.margin and (len(filled) == 1 or filled[1][0] > filled[0][0] + 1)

    def _is_unquoted_name(self, row: Row) -> bool:
        first = str(row.filled()[0][1])
        is_note = len(first) >= _LONGEST_NAME or ":" in first or first.startswith(("*", "#"))
        is_name = not (is_note or self.notation.label(first).day)
        return is_name and bool(row.cells[1:]) and self._adjoins_table(row)

    def _adjoins_table(self, row: Row) -> bool:
        return bool(self._headings or (self._last_row and self._last_row[0].line + 1 == row.line))

    def _is_data(self, row: Row, filled: list[tuple[int, Cell]]) -> bool:
        labels = [self.notation.label(cell) for _, cell in filled]
        if any(self.notation.number(c) or self.notation.is_figure(c) for _, c in filled[1:]):
            return True
        if len(filled) == 1:
            # A tranche alone on its row has lost its quote, unless it heads a table of its own.
            is_tranche = labels[0].is_tranche and not statements_in(row)
            return is_tranche and self._continues_tranches(filled[0][0])
        adjoins = self._adjoins_table(row)
        if adjoins and self.notation.is_figure(filled[0][1]):
            return True  # As a title, "2.6, 1Y" would set the tenor.
        # Away from a table, "index 93 bp" is part of a title that a comma has split.
        return any((x.strikes or (x.on_index and adjoins)) and not x.vague for x in labels)

    def _continues_tranches(self, column: int) -> bool:
        if self._headings:
            return self.notation.label(self._headings[-1].cell(column)).key == "tranche"
        return bool(self._last_row and self.notation.label(self._last_row[0].cell(column)).strikes)

    def _belongs_to_table(self, row: Row, first: Label | Statement) -> bool:
        """Whether a row such as "Index, 93" needs the headings for its tenor, side or unit."""
        across = _markets_across(self._headings, self.notation) or (
            self._markets_across and not self._headings
        )
        is_index = isinstance(first, Statement) and first.label.on_index
        return self._adjoins_table(row) and bool(across or (is_index and self._date_column is None))

    def _add_pairs(self, pairs: list[Label | Statement]) -> None:
        for pair in pairs:
            if isinstance(pair, Label):
                self._retitle(pair)
            else:
                self._state(pair)

    def _add_title(self, row: Row) -> None:
        title = read_title(text_of(row), self.notation)
        if title != BLANK:
            self._retitle(title, precedence(text_of(row), self.notation))
        for statement in statements_in(row):
            self._state(statement)

    def _retitle(self, title: Label, rank: int = TOP_PRECEDENCE) -> None:
        """The market carries on under a new title, but "Spreads" ends what "Upfronts" began."""
        for part in ("day", "tenor", "index", "series"):
            if rank < self._precedence.get(part, 0):
                title = title._replace(**{part: getattr(self.context, part)})
            elif getattr(title, part):
                self._precedence[part] = rank
        if not self.tables and (due := as_maturity(self.context.day, title.day)):
            title = title._replace(maturity=title.maturity or due)
        if self._last_row and self.context.maturity:
            # A maturity goes with the tenor and the series that it was given for.
            if title.maturity:
                self.context = self.context._replace(tenor=None)
            elif title._replace(day=None).over(self.context).market() != self.context.market():
                self.context = self.context._replace(maturity=None)
        if title.index and title.index != self.context.index and self._last_row:
            self.context = self.context._replace(series=None)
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
        if not self._headings and self._last_title and self._heads(self._last_title, row):
            self._headings = [self._last_title]
        if self._headings or not self.tables:
            self._start_table(row)
        if self._waiting:
            self.statements += [_about(statement, self.context) for statement in self._waiting]
            self._waiting = []
        self._precedence.clear()
        self._last_row = (row, self.context)
        self.tables[-1].rows.append(self._last_row)

    def _heads(self, above: Row, first: Row) -> bool:
        """Headings in unknown words still start a table, for the user to give roles to."""
        if above.line + 1 != first.line or len(above.filled()) < len(first.filled()):
            return False
        title = read_title(text_of(above), self.notation)
        if not self.tables:
            return title == BLANK
        # Lower down, they must be told from a title over more rows of the same table.
        is_apart = self.tables[-1].rows[-1][0].line + 1 < above.line and len(above.filled()) > 1
        has_tranche = any(self.notation.label(cell).is_tranche for cell in first.cells)
        return is_apart and not (self.of_names or has_tranche or title.names_market)

    def _start_table(self, first: Row) -> None:
        rows, self._headings = self._headings, []
        keys = [self.notation.label(row.filled()[0][1]).key for row in rows]
        heads_figures = any(self.notation.label(c).names_value for row in rows for c in row.cells)
        if keys == ["maturity"] and self._markets_across and self._last_row and not heads_figures:
            # A row of maturities among the tranches heads the same columns.
            self.tables[-1].headings += rows
            return
        headings = rows[-1:]
        for row in reversed(rows[:-1]):
            near = len(headings) < _MOST_HEADING_ROWS and headings[0].line - row.line <= 2
            is_wide = self.of_names and len(row.filled()) > 1 and headings[0].line == row.line + 1
            is_wide &= row.filled()[-1][0] > 1 and 2 * row.filled()[-1][0] >= first.filled()[-1][0]
            if near and (is_wide or is_upper_heading(row, self.notation)):
                headings.insert(0, row)
            else:
                self._add_title(row)
        self.tables.append(Table(self.sheet, headings))
        labels = {n: label for n, (label, _) in read_headings(headings, self.notation).items()}
        dates_across = any(label.day for label in labels.values())
        dated = (column for column, label in labels.items() if label.key == "date")
        self._date_column = None if dates_across else next(dated, None)
        self._markets_across = _markets_across(headings, self.notation)


def _markets_across(headings: list[Row], notation: Notation) -> bool:
    labels = read_headings(headings[-_MOST_HEADING_ROWS:], notation).values()
    return any(label.names_market for label, _ in list(labels)[1:])


def _about(statement: Statement, context: Label) -> Statement:
    return statement._replace(label=statement.label.over(context.market()))
