"""A file as it was saved, with the tables that were found in it and each column's role."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnPreview:
    """`key` names the column in `Options.columns`. `detail` is what else its heading says."""

    number: int
    heading: str
    key: str
    role: str
    detail: str
    chosen: bool


@dataclass(frozen=True)
class TablePreview:
    """Lines are a spreadsheet's row numbers. A `transposed` table's columns are rows of it."""

    number: int
    sheet: str
    first_line: int
    last_line: int
    heading_lines: tuple[int, ...]
    used: bool
    transposed: bool
    columns: tuple[ColumnPreview, ...]
    label: str


@dataclass(frozen=True)
class SheetPreview:
    """The first rows of the sheet and of each of its tables, each with its line."""

    name: str
    rows: tuple[tuple[int, tuple[str, ...]], ...]
    row_count: int


@dataclass(frozen=True)
class Preview:
    """`roles` are those on offer, each with its description. A workbook has no `encoding`."""

    sheets: tuple[SheetPreview, ...] = ()
    tables: tuple[TablePreview, ...] = ()
    roles: tuple[tuple[str, str], ...] = ()
    encoding: str = ""
    encoding_guessed: bool = False


class UnreadableError(ValueError):
    """The file holds nothing that was looked for. `preview` shows what it does hold."""

    def __init__(self, message: str, preview: Preview | None = None) -> None:
        super().__init__(message)
        self.preview = preview or Preview()
