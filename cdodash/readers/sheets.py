"""A file as rows of cells, and the limits on its size."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import NamedTuple, NoReturn, TypeAlias

from cdodash.readers.dates import without_date
from cdodash.readers.numbers import Number

MAX_BYTES = 20 * 2**20
MAX_ROWS = 200_000
MAX_COLUMNS = 16_384  # as many as Excel has
MAX_UNPACKED_BYTES = 200 * 2**20
UNCALCULATED = "a formula with no saved result"
_ROOM_FOR_HEADINGS = 1
_LONGEST_SHOWN = 40

Cell: TypeAlias = str | Number | dt.date


class TooLargeError(ValueError):
    """The file is past one of the limits."""


class Row(NamedTuple):
    """`line` is the row's number as a spreadsheet shows it. An empty cell is ""."""

    line: int
    cells: tuple[Cell, ...]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[tuple[int, Cell]]:
        return [(column, cell) for column, cell in enumerate(self.cells) if cell != ""]


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not empty. A workbook's sheets have a name, and text has a separator."""

    rows: list[Row]
    name: str = ""
    separator: str = ""
    transposed: bool = False
    lettered: bool = True

    def place(self, line: int, column: int | None = None, heading: str = "") -> str:
        if not self.lettered:
            return f"row {line}, {heading}" if heading else f"row {line}"
        if self.transposed:
            where = f"column {column_letters(line - 1)}"
            where = where if column is None else f"row {column + 1}, {where}"
        else:
            where = (
                f"row {line}" if column is None else f"row {line}, column {column_letters(column)}"
            )
        where += f" ({heading})" if heading else ""
        return f"sheet {self.name!r}, {where}" if self.name else where

    def transpose(self) -> "Sheet":
        columns: dict[int, dict[int, Cell]] = {}
        for row in self.rows:
            for column, cell in row.filled():
                columns.setdefault(column, {})[row.line - 1] = cell
        rows = [
            Row(column + 1, tuple(cells.get(i, "") for i in range(max(cells) + 1)))
            for column, cells in sorted(columns.items())
        ]
        return Sheet(rows, self.name, transposed=True)


@dataclass(frozen=True)
class Upload:
    """A file's content, pasted text or a grid's cells, with the name that it came under."""

    content: bytes | str | Sheet
    name: str = ""

    @property
    def title(self) -> str:
        """The name without its extension or date, so that daily files make up one data set."""
        words = "".join(
            c if c.isprintable() else " " for c in without_date(PurePath(self.name).stem)
        )
        return " ".join(words.split()).strip("-_. ")[:100] or "Quotes"

    @classmethod
    def from_path(cls, path: str | Path) -> "Upload":
        with Path(path).open("rb") as file:
            return cls(file.read(MAX_BYTES + 1), Path(path).name)


def shown(cell: Cell) -> str:
    """A cell's value for a message."""
    if isinstance(cell, Number):
        return f"{cell.value:g}{'%' if cell.unit == 'pct' else ''}"
    text = " ".join(str(cell).split())
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 1]}…"


def check_rows(count: int) -> None:
    if count > MAX_ROWS + _ROOM_FOR_HEADINGS:
        refuse_size(f"has more than {MAX_ROWS:,} rows")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        refuse_size(f"has more than {MAX_COLUMNS:,} columns")


def refuse_size(cause: str) -> NoReturn:
    raise TooLargeError(f"The file {cause}, which is the limit. Split it and read each part.")


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
