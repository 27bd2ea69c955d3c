"""What each row's date, tenor and tranche cells say about the figures on it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from cdodash.readers.dates import Day, coupon_date
from cdodash.readers.findings import Log
from cdodash.readers.labels import BLANK, Label, Strikes
from cdodash.readers.notation import Notation, decimal_question
from cdodash.readers.numbers import Number
from cdodash.readers.sheets import Cell, Row, Sheet, shown
from cdodash.readers.tables.dated_tranches import ADVICE, strikes_behind
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.vocabulary import TEXTS, YES_OR_NO

_MARKET_ROLES = ("date", "tenor", "maturity", "index", "series")
_KEY_ROLES = (*_MARKET_ROLES, "attach", "detach", "tranche", "is_upfront", "label", "name")
_STRIKE_ROLES = ("attach", "detach")
_PERIODS = frozenset(["m", "mo", "month", "months", "y", "yr", "year", "years"])
_EXPECTED = {
    "date": "a date",
    "tenor": "a tenor, such as 5 or 5Y",
    "maturity": "a date or a tenor",
    "series": "a series, such as 42 or S42",
    "attach": "a strike",
    "detach": "a strike",
    "is_upfront": "yes or no",
}


@dataclass(slots=True)
class LabelledRow:
    """`errors` spoil the row's market. `unplaced` says why the row belongs to no market.

    The date column's `day` stands apart from the `label`, which then repeats from day to day.
    """

    row: Row
    context: Label
    label: Label = BLANK
    day: Day | None = None
    naming: Column | None = None
    credit: str = ""
    texts: list[tuple[Column, Cell]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    unplaced: str = ""

    @property
    def name(self) -> str:
        cell = self.row.cell(self.naming.number) if self.naming else ""
        return shown(cell or self.row.filled()[0][1])

    def not_a_tranche(self, sheet: Sheet, notation: Notation) -> str:
        if self.naming is None:
            return f"{sheet.place(self.row.line)} has a figure, but no strikes such as 3-6% for it"
        place = sheet.place(self.row.line, self.naming.number, self.naming.heading)
        hint = f". {ADVICE}" if strikes_behind(self.row.cell(self.naming.number), notation) else ""
        return f"{place} holds {self.name!r}, which is not a tranche such as 3-6%{hint}"


def labelled_rows(table: Table, notation: Notation, log: Log) -> Iterator[LabelledRow]:
    keys = sorted(table.having(*_KEY_ROLES), key=lambda column: _KEY_ROLES.index(column.role))
    texts = table.having("source", "note", *TEXTS)
    naming = next((column for column in keys if column.role in ("tranche", "label")), None)
    corner = next((column.label.market() for column in keys if column.label.names_market), BLANK)
    has_full_dates = any(not column.sparse for column in table.having("date"))
    merged = {column.number for column in keys if _is_merged(column, has_full_dates)}
    reader = _KeyReader(table.sheet, notation, log, {column.role for column in keys}, merged)
    for row, context in table.rows:
        labelled = LabelledRow(row, _merged(corner, context), naming=naming)
        reader.read(labelled, keys)
        reader.check_empty_keys(labelled, keys)
        labelled.texts = [(c, cell) for c in texts if (cell := row.cell(c.number)) != ""]
        yield labelled


def _is_merged(column: Column, has_full_dates: bool) -> bool:
    """Whether an empty cell repeats the one above."""
    if column.role in ("tranche", "label"):
        return column.sparse and all(
            (each.names_market or each.strikes or each.on_index) and not (each.field or each.unit)
            for each in column.labels
        )
    if column.role == "series" and has_full_dates:
        return False  # a market with no series, beside others that have one
    can_merge = column.role not in ("maturity", "is_upfront", "name")
    return column.role == "index" or (column.sparse and can_merge)


def _period_beside(row: Row, tenor: Column) -> str:
    """Where the tenor's unit has a column of its own, as in "6, MO"."""
    beside = row.cell(tenor.number + 1) if tenor.values else ""
    return beside if isinstance(beside, str) and beside.lower() in _PERIODS else ""


_merged = lru_cache(maxsize=1024)(Label.over)


@dataclass
class _KeyReader:
    sheet: Sheet
    notation: Notation
    log: Log
    roles: set[str]
    merged: set[int]
    _above: dict[int, Cell] = field(default_factory=dict)
    _last_detach: float = 0.0
    _seen: set[tuple[Day | None, Label, str]] = field(default_factory=set)

    def read(self, labelled: LabelledRow, columns: list[Column]) -> None:
        strikes: dict[str, Number] = {}
        blank_strikes = []
        for column in columns:
            repeats = column.number in self.merged and not (
                column.role in _STRIKE_ROLES and self._has_own_tranche(labelled.row, columns)
            )
            cell = self._cell(labelled.row, column, repeats)
            if cell == "" or (column.role != "index" and self.notation.is_blank(cell)):
                blank_strikes += [column] if column.role in _STRIKE_ROLES else []
                continue
            if column.role == "tenor" and (unit := _period_beside(labelled.row, column)):
                cell = f"{shown(cell)} {unit}"
            if column.role == "name":
                labelled.credit = " ".join(cell.split()) if isinstance(cell, str) else shown(cell)
            elif column.role in _STRIKE_ROLES and (number := self.notation.number(cell)):
                if number.doubt:
                    self.log.ask(decimal_question(number, self._place(labelled, column)))
                strikes[column.role] = Number(number.value, number.unit or column.label.unit)
            elif (label := self._label(cell, column)) is None:
                self._refuse(labelled, column, cell)
            elif column.role == "date":
                labelled.day = label.day
            else:
                labelled.label = _merged(labelled.label, label)
        if labelled.label.on_index and len(strikes) < 2:
            return
        if strikes and blank_strikes and not labelled.label.strikes:
            labelled.errors.append(f"{self._place(labelled, blank_strikes[0])} is empty")
        if strikes:
            self._add_strikes(labelled, strikes)

    def check_empty_keys(self, labelled: LabelledRow, columns: list[Column]) -> None:
        """A row is not placed by the one above if it has no label at all, or would repeat one."""
        empty = [column for column in columns if labelled.row.cell(column.number) == ""]
        label = labelled.label._replace(vague=None) if labelled.label.vague else labelled.label
        identity = (labelled.day, label, labelled.credit)
        if empty and self._seen:
            borrows = any(each.number in self.merged and each.role != "index" for each in empty)
            if len(empty) == len(columns) or (borrows and identity in self._seen):
                labelled.unplaced = f"{self._place(labelled, empty[0])} is empty"
        if self.merged or not self._seen:
            self._seen.add(identity)

    def _has_own_tranche(self, row: Row, columns: list[Column]) -> bool:
        """Then its empty strikes are not those of the row above."""
        strikes = (row.cell(c.number) for c in columns if c.role in _STRIKE_ROLES)
        names = (row.cell(c.number) for c in columns if c.role in ("tranche", "label"))
        return any(cell != "" for cell in strikes) or any(
            label.on_index or label.index for label in map(self.notation.label, names)
        )

    def _place(self, labelled: LabelledRow, column: Column) -> str:
        return self.sheet.place(labelled.row.line, column.number, column.heading)

    def _refuse(self, labelled: LabelledRow, column: Column, cell: Cell) -> None:
        if self.notation.label(cell).ignored:
            labelled.label = labelled.label._replace(ignored=True)
        place = self._place(labelled, column)
        cause = f"{place} holds {shown(cell)!r}, which is not {_EXPECTED[column.role]}"
        if column.role in ("date", "tenor", "series"):
            labelled.unplaced = cause
        else:
            labelled.errors.append(cause)

    def _cell(self, row: Row, column: Column, repeats: bool) -> Cell:
        cell = row.cell(column.number)
        if cell == "" and repeats and column.number in self._above:
            name = repr(column.heading) if column.heading else "the first columns"
            self.log.assume(f"An empty cell under {name} repeats the one above it.")
            return self._above[column.number]
        if cell != "":
            self._above[column.number] = cell
        return cell

    def _label(self, cell: Cell, column: Column) -> Label | None:
        """None if the cell is not what its column should hold."""
        label, number = self.notation.label(cell), self.notation.number(cell)
        match column.role:
            case "date":
                return label if label.day else None
            case "tenor" | "maturity":
                if maturity := label.day or (None if label.tenor else coupon_date(str(cell))):
                    return Label(maturity=maturity, tenor=label.tenor)
                if label.field in ("recovery", "lgd") and "tranche" not in self.roles:
                    return label
                per_year = 12 if "month" in column.heading.lower() else 1
                years = number.value / per_year if number and not number.unit else label.tenor
                return Label(tenor=years) if years and years > 0 else None
            case "index":
                tenor = None if "tenor" in self.roles else label.tenor
                return Label(index=self.notation.spelling(cell), tenor=tenor)
            case "series":
                whole = re.fullmatch(r"([1-9]\d{0,2})(?:\.0+| ?v\d+)?", shown(cell).lower())
                series = whole[1] if whole else label.series
                return Label(series=series) if series else None
            case "attach" | "detach":
                return label if label.on_index or label.index else None
            case "is_upfront":
                answer = YES_OR_NO.get(shown(cell).lower())
                return None if answer is None else Label(field="upfront" if answer else "spread")
            case "label" if column.label.vague:
                return label._replace(ignored=None, vague=None, key=None, loose_index=None)
            case "tranche" if label.loose_index:
                return label._replace(on_index=True)
            case _:
                return label._replace(key=None, loose_index=None)

    def _add_strikes(self, labelled: LabelledRow, strikes: dict[str, Number]) -> None:
        percent = any(strike.unit == "pct" for strike in strikes.values())
        if "detach" not in self.roles:
            labelled.errors.append(f"{self.sheet.place(labelled.row.line)} has no detachment")
        detach = strikes["detach"].value if "detach" in strikes else 100.0
        attach = strikes["attach"].value if "attach" in strikes else 0.0
        if "attach" not in self.roles and not labelled.label.strikes:
            attach = self._last_detach if self._last_detach < detach else 0.0
            self.log.assume("Each tranche attaches where the one in the row above detaches.")
        self._last_detach = detach
        if labelled.label.strikes is None or len(strikes) == 2:
            strikes_read = Strikes(attach, detach, percent)
            labelled.label = labelled.label._replace(strikes=strikes_read, on_index=None)
