"""What each row's date, tenor and tranche cells say about the figures on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from cdodash.readers.dates import Day, coupon_date
from cdodash.readers.findings import Log
from cdodash.readers.labels import BLANK, Label, Strikes
from cdodash.readers.notation import Notation, decimal_question
from cdodash.readers.numbers import Number
from cdodash.readers.sheets import Cell, Row, Sheet, shown
from cdodash.readers.tables.columns import Column
from cdodash.readers.tables.dated_tranches import ADVICE, strikes_behind
from cdodash.readers.tables.layout import Table
from cdodash.readers.vocabulary import YES_OR_NO

_KEY_ROLES = (
    "date",
    "tenor",
    "maturity",
    "index",
    "series",
    "attach",
    "detach",
    "describe",
    "is_upfront",
    "hint",
)
_STRIKE_ROLES = ("attach", "detach")
_EXPECTED = {
    "date": "a date",
    "tenor": "a tenor, such as 5 or 5Y",
    "maturity": "a date or a tenor",
    "attach": "a strike",
    "detach": "a strike",
    "is_upfront": "yes or no",
}


@dataclass(slots=True)
class Described:
    """`errors` spoil the row's market. `unplaced` says why the row belongs to no market.

    The date column's `day` stands apart from the `label`, which then repeats from day to day.
    """

    row: Row
    context: Label
    label: Label = BLANK
    day: Day | None = None
    naming: Column | None = None
    source: str = ""
    note: str = ""
    errors: list[str] = field(default_factory=list)
    unplaced: str = ""

    @property
    def name(self) -> str:
        return shown(self.row.cell(self.naming.number) if self.naming else self.row.filled()[0][1])

    def not_a_tranche(self, sheet: Sheet, notation: Notation) -> str:
        if self.naming is None:
            return f"{sheet.place(self.row.line)} has a figure, but no strikes such as 3-6% for it"
        place = sheet.place(self.row.line, self.naming.number, self.naming.heading)
        hint = f". {ADVICE}" if strikes_behind(self.row.cell(self.naming.number), notation) else ""
        return f"{place} holds {self.name!r}, which is not a tranche such as 3-6%{hint}"


def described_rows(
    table: Table, columns: list[Column], sheet: Sheet, notation: Notation, log: Log
) -> Iterator[Described]:
    keys = [column for column in columns if column.role in _KEY_ROLES]
    keys.sort(key=lambda column: _KEY_ROLES.index(column.role))
    texts = [column for column in columns if column.role in ("source", "note")]
    naming = next((column for column in keys if column.role == "describe"), None)
    corner = next((column.label.market() for column in keys if column.label.names_market), BLANK)
    sparse_dates = next((c for c in keys if c.role == "date" and c.merged), None)
    reader = _KeyReader(sheet, notation, log, {column.role for column in keys})
    for column in keys:
        if column.role == "hint":
            log.assume(f"Column {column.heading!r} is read as labels for the quotes beside it.")
    for row, context in table.rows:
        described = Described(row, _merged(corner, context), naming=naming)
        reader.read(described, keys)
        if sparse_dates:
            reader.check_repeated_date(described, sparse_dates)
        for column in texts:
            cell = row.cell(column.number)
            setattr(described, column.role, cell if isinstance(cell, str) else shown(cell))
        yield described


_merged = lru_cache(maxsize=1024)(Label.over)


@dataclass
class _KeyReader:
    sheet: Sheet
    notation: Notation
    log: Log
    roles: set[str]
    _above: dict[int, Cell] = field(default_factory=dict)
    _last_detach: float = 0.0
    _seen: set[tuple[Day | None, Label]] = field(default_factory=set)

    def read(self, described: Described, columns: list[Column]) -> None:
        strikes: dict[str, Number] = {}
        blank_strikes = []
        for column in columns:
            repeats = column.merged and not (
                column.role in _STRIKE_ROLES and self._has_own_tranche(described.row, columns)
            )
            cell = self._cell(described.row, column, repeats)
            if cell == "" or (column.role != "index" and self.notation.is_blank(cell)):
                blank_strikes += [column] if column.role in _STRIKE_ROLES else []
                continue
            if column.role in _STRIKE_ROLES and (number := self.notation.number(cell)):
                if number.doubt:
                    self.log.ask(decimal_question(number, self._place(described, column)))
                strikes[column.role] = Number(number.value, number.unit or column.label.unit)
            elif (label := self._label(cell, column.role)) is None:
                self._refuse(described, column, cell)
            elif column.role == "date":
                described.day = label.day
            else:
                described.label = _merged(described.label, label)
        if described.label.on_index and len(strikes) < 2:
            return
        if strikes and blank_strikes and not described.label.strikes:
            described.errors.append(f"{self._place(described, blank_strikes[0])} is empty")
        if strikes:
            self._add_strikes(described, strikes)

    def check_repeated_date(self, described: Described, column: Column) -> None:
        """An empty date is not the one above if that date already has such a row."""
        identity = (described.day, described.label)
        if described.row.cell(column.number) == "" and identity in self._seen:
            described.unplaced = f"{self._place(described, column)} is empty"
        self._seen.add(identity)

    def _has_own_tranche(self, row: Row, columns: list[Column]) -> bool:
        """Then its empty strikes are not those of the row above."""
        strikes = (row.cell(c.number) for c in columns if c.role in _STRIKE_ROLES)
        names = (row.cell(c.number) for c in columns if c.role in ("describe", "hint"))
        return any(cell != "" for cell in strikes) or any(
            label.on_index or label.index for label in map(self.notation.label, names)
        )

    def _place(self, described: Described, column: Column) -> str:
        return self.sheet.place(described.row.line, column.number, column.heading)

    def _refuse(self, described: Described, column: Column, cell: Cell) -> None:
        if self.notation.label(cell).ignored:
            described.label = described.label._replace(ignored=True)
        place = self._place(described, column)
        cause = f"{place} holds {shown(cell)!r}, which is not {_EXPECTED[column.role]}"
        if column.role in ("date", "tenor"):
            described.unplaced = cause
        else:
            described.errors.append(cause)

    def _cell(self, row: Row, column: Column, repeats: bool) -> Cell:
        cell = row.cell(column.number)
        if cell == "" and repeats and column.number in self._above:
            name = repr(column.heading) if column.heading else "the first columns"
            self.log.assume(f"An empty cell under {name} repeats the one above it.")
            return self._above[column.number]
        if cell != "":
            self._above[column.number] = cell
        return cell

    def _label(self, cell: Cell, role: str) -> Label | None:
        """None if the cell is not what its column should hold."""
        label, number = self.notation.label(cell), self.notation.number(cell)
        match role:
            case "date":
                return label if label.day else None
            case "tenor" | "maturity":
                if maturity := label.day or (None if label.tenor else coupon_date(str(cell))):
                    return Label(maturity=maturity, tenor=label.tenor)
                years = number.value if number and not number.unit else label.tenor
                return Label(tenor=years) if years and years > 0 else None
            case "index":
                tenor = None if "tenor" in self.roles else label.tenor
                return Label(index=cell if isinstance(cell, str) else shown(cell), tenor=tenor)
            case "series":
                return Label(series=label.series or shown(cell))
            case "attach" | "detach":
                return label if label.on_index or label.index else None
            case "is_upfront":
                answer = YES_OR_NO.get(shown(cell).lower())
                return None if answer is None else Label(field="upfront" if answer else "spread")
            case "hint":
                return label._replace(ignored=None, vague=None, key=None)
            case _:
                return label._replace(key=None)

    def _add_strikes(self, described: Described, strikes: dict[str, Number]) -> None:
        percent = any(strike.unit == "pct" for strike in strikes.values())
        if "detach" not in self.roles:
            described.errors.append(f"{self.sheet.place(described.row.line)} has no detachment")
        detach = strikes["detach"].value if "detach" in strikes else 100.0
        attach = strikes["attach"].value if "attach" in strikes else 0.0
        if "attach" not in self.roles and not described.label.strikes:
            attach = self._last_detach if self._last_detach < detach else 0.0
            self.log.assume("Each tranche attaches where the one in the row above detaches.")
        self._last_detach = detach
        if described.label.strikes is None or len(strikes) == 2:
            strikes_read = Strikes(attach, detach, percent)
            described.label = described.label._replace(strikes=strikes_read, on_index=None)
