"""Splits a sheet into its tables, and the titles and notes around them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cdodash.storage.reading.dates import coupon_date
from cdodash.storage.reading.headings import heading_labels, is_heading, is_upper_heading
from cdodash.storage.reading.labels import BLANK, Label, find_coupon
from cdodash.storage.reading.notation import Notation
from cdodash.storage.reading.numbers import Number, tidy
from cdodash.storage.reading.sheets import Cell, Row, Sheet, shown

_TERMS = ("rate", "recovery", "names", "coupon")
_MARKET_KEYS = ("date", "maturity", "tenor", "index", "series")
_AMOUNT = r"(-?\d+(?:[.,]\d+)?(?![\d.,]*\d)"
_IS = r"(?: of| is| at| assumed)*[ :=@]*"
_IN_SENTENCES = [
    (Label(field="recovery"), re.compile(rf"recovery(?: rate)?{_IS}{_AMOUNT} ?%?)")),
    (Label(field="recovery"), re.compile(rf"{_AMOUNT} ?%) recovery")),
    (
        Label(field="rate"),
        re.compile(rf"(?:^|[.,;(] ?|discount |interest |free |flat )rate{_IS}{_AMOUNT} ?%)"),
    ),
    (Label(field="names"), re.compile(r"(?<![\d.])(\d+) names")),
    (
        Label(on_index=True),
        re.compile(
            rf"(?:index (?:spread|level|ref|mid)|\bref|index(?= ?[:=@]| [\d.,]+ ?bp)){_IS}"
            rf"{_AMOUNT}(?: ?bps?)?)(?! ?[-/%y])"
        ),
    ),
]
_NOT_ABOUT_THE_MARKET = re.compile(
    r"^\W*sources?\b|(export|generat|print|creat|download|retriev|updat|extract|sav)ed\b"
)


class Statement(NamedTuple):
    """A figure given outside a table, such as "Recovery, 40%". A sentence gives a weaker one."""

    label: Label
    cell: Cell
    line: int
    in_sentence: bool = False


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

    def take(self, row: Row) -> None:
        filled = row.filled()
        if self._is_plain_data(row, filled):
            self._add_data(row)
        elif pairs := self._pairs(row, filled):
            self._add_pairs(row, pairs)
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
            self._add_title(row, below=True)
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
        if any(self.notation.number(cell) for _, cell in filled[1:]):
            return True
        if len(filled) == 1:
            # A tranche alone on its row has lost its quote, unless it heads a table of its own.
            label = labels[0]
            return bool(
                label.strikes and not label.vague and self._continues_tranches(filled[0][0])
            )
        return any((label.strikes or label.on_index) and not label.vague for label in labels)

    def _continues_tranches(self, column: int) -> bool:
        if self._headings:
            return self.notation.label(self._headings[-1].cell(column)).key == "tranche"
        return bool(self._last_row and self.notation.label(self._last_row[0].cell(column)).strikes)

    def _pairs(self, row: Row, filled: list[tuple[int, Cell]]) -> list[tuple[Label, Cell]]:
        """The row as names and values side by side, if that is what it is."""
        pairs = [
            (self.notation.label(name), value)
            for (_, name), (_, value) in zip(filled[::2], filled[1::2], strict=False)
        ]
        adjoins = self._headings or (self._last_row and self._last_row[0].line + 1 == row.line)
        in_table = adjoins and (self._has_markets_across() or self._under_sides(pairs))
        if len(filled) % 2 or in_table or not all(self._is_pair(*pair) for pair in pairs):
            return []
        return pairs

    def _under_sides(self, pairs: list[tuple[Label, Cell]]) -> bool:
        """The index's row belongs to its table, whose headings give its side and unit."""
        return (
            self._date_column is None
            and bool(pairs and pairs[0][0].on_index)
            and bool(self.notation.number(pairs[0][1]))
        )

    def _has_markets_across(self) -> bool:
        return (
            _markets_across(self._headings, self.notation)
            if self._headings
            else self._markets_across
        )

    def _is_pair(self, name: Label, value: Cell) -> bool:
        if name.strikes or name.ignored or name.vague:
            return False
        if name.key in _MARKET_KEYS or (name.on_index and not self.notation.number(value)):
            return self._market_from(name, value).names_market
        return (name.field in _TERMS or bool(name.on_index)) and bool(self.notation.number(value))

    def _market_from(self, name: Label, value: Cell) -> Label:
        label, number = self.notation.label(value), self.notation.number(value)
        if name.key in ("maturity", "tenor"):
            maturity = label.day or coupon_date(str(value))
            years = number.value if number and not maturity else label.tenor
            return Label(maturity=maturity, tenor=years)
        if name.key == "series":
            return Label(series=label.series or (shown(value) if number else None))
        if name.key == "date":
            return Label(day=label.day)
        is_name = label.index and not label.names_value
        return (
            label.market()._replace(index=label.index if label.tenor else str(value))
            if is_name
            else BLANK
        )

    def _add_pairs(self, row: Row, pairs: list[tuple[Label, Cell]]) -> None:
        for name, value in pairs:
            if name.key in _MARKET_KEYS or not self.notation.number(value):
                self._retitle(self._market_from(name, value))
            else:
                self._state(Statement(name, value, row.line))

    def _add_title(self, row: Row, *, below: bool = False) -> None:
        text = " ".join(
            shown(cell) if isinstance(cell, Number) else str(cell) for _, cell in row.filled()
        )
        title = read_title(text, self.notation)
        if title != BLANK and not below:
            self._retitle(title)
        for statement in _statements_in(tidy(text[:1000]), row.line):
            self._state(statement)

    def _retitle(self, title: Label) -> None:
        self.context = title.over(
            self.context.market()
            if title.names_value or title.ignored or title.strikes
            else self.context
        )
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
        self._last_row = (row, self.context)
        self.tables[-1].rows.append(self._last_row)

    def _start_table(self) -> None:
        rows, self._headings = self._headings, []
        if (
            self.tables
            and rows
            and self.notation.label(rows[0].filled()[0][1]).key == "maturity"
            and len(rows) == 1
            and self._markets_across
            and self._last_row
        ):
            self.tables[-1].headings.append(rows[0])
            return
        headings = rows[-1:]
        for row in reversed(rows[:-1]):
            near = len(headings) < 4 and headings[0].line - row.line <= 2
            if near and is_upper_heading(row, self.notation):
                headings.insert(0, row)
            else:
                self._add_title(row)
        self.tables.append(Table(headings))
        labels = heading_labels(headings, self.notation)
        self._markets_across = _markets_across(headings, self.notation)
        dated = [column for column, label in labels.items() if label.key == "date"]
        self._date_column = (
            dated[0] if dated and not any(label.day for label in labels.values()) else None
        )


def _markets_across(headings: list[Row], notation: Notation) -> bool:
    labels = heading_labels(headings[-4:], notation).values()
    return any(label.names_market for label in list(labels)[1:])


def _about(statement: Statement, context: Label) -> Statement:
    return statement._replace(label=statement.label.over(context.market()))


def read_title(text: str, notation: Notation) -> Label:
    """A sentence can name the market. Only a bare label, like "Upfronts", says more."""
    label = notation.label(text)
    if _NOT_ABOUT_THE_MARKET.search(text.lower()):
        return Label(index=label.index)
    if label.vague or (label.field in _TERMS):
        return label.market()
    only_other_figures = label.ignored and not label.field
    return label._replace(key=None, coupon=None, ignored=only_other_figures or None)


def _statements_in(text: str, line: int) -> list[Statement]:
    found = [
        Statement(label, match[1].strip(), line, in_sentence=True)
        for label, pattern in _IN_SENTENCES
        if (match := pattern.search(text))
    ]
    coupon = find_coupon(text)[0]
    if coupon is not None and re.search("running|coupon|front", text):
        found.append(Statement(Label(field="coupon"), Number(coupon, "fraction"), line, True))
    return found
