"""The stages that quotes and lists of names share: cells, then tables, then columns' roles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from cdodash.readers.findings import Log
from cdodash.readers.notation import Notation, open_upload
from cdodash.readers.numbers import Number
from cdodash.readers.options import Options
from cdodash.readers.preview import (
    ColumnPreview,
    Preview,
    SheetPreview,
    TablePreview,
    UnreadableError,
)
from cdodash.readers.roles import NAME_ROLES, QUOTE_ROLES, UNUSED
from cdodash.readers.sheets import Cell, Sheet, TooLargeError, Upload, column_letters
from cdodash.readers.tables.assigning import with_roles
from cdodash.readers.tables.splitting import split_sheet
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.tables.titles import Statement

_FIRST_ROWS, _ROWS_OF_EACH_TABLE, _MOST_ROWS, _MOST_COLUMNS = 40, 12, 400, 200


@dataclass
class Document:
    """An opened file. `statements` are the figures outside its tables, such as "Rate, 4%"."""

    of_names: bool
    log: Log
    sheets: list[Sheet] = field(default_factory=list)
    notation: Notation = field(default_factory=lambda: Notation(None, None))
    tables: list[Table] = field(default_factory=list)
    statements: list[tuple[Sheet, Statement]] = field(default_factory=list)

    @property
    def used(self) -> list[Table]:
        return [table for table in self.tables if table.used]

    def read(self, upload: Upload, options: Options) -> None:
        self.sheets, self.notation = open_upload(upload, options, self.log)
        roles = NAME_ROLES if self.of_names else QUOTE_ROLES
        for sheet in self.sheets:
            chosen = options.sheet is None or options.sheet.casefold() == sheet.name.casefold()
            for layout in split_sheet(sheet, self.notation, self.log, self.of_names):
                self.statements += [(layout.sheet, s) for s in layout.statements if chosen]
                for whole in layout.tables:
                    for table in with_roles(whole, self.notation, roles, options.columns):
                        self.tables.append(table)
                        table.number = len(self.tables)
                        table.used &= chosen and options.table in (None, table.number)
        self._check_choices(options)
        if not all(table.is_guess for table in self.used):
            for table in self.used:
                table.used = not table.is_guess

    def _check_choices(self, options: Options) -> None:
        names = [sheet.name for sheet in self.sheets if sheet.name]
        if options.sheet is not None and options.sheet.casefold() not in map(str.casefold, names):
            found = ", ".join(map(repr, names)) or "none, as it is not a workbook"
            raise ValueError(f"There is no sheet {options.sheet!r}. The file's sheets: {found}.")
        if (options.table or 0) > len(self.tables):
            raise ValueError(f"There is no table {options.table}: the file has {len(self.tables)}.")
        for key, _ in options.columns:
            if not any(c.is_called(key) for table in self.tables for c in table.columns):
                raise ValueError(f"No column is headed {key!r}.")

    def report_tables(self) -> None:
        """Log what is not used, and ask about columns that the evidence does not settle."""
        for table in self.tables:
            if table.used and table.question:
                self.log.ask(table.question)
            if not table.used:
                self.log.leave_out(f"the table at {table.sheet.place(table.rows[0][0].line)}")
            for column in table.columns if table.used else ():
                if column.role == UNUSED and column.cells:
                    self.log.leave_out(f"column {column.title}")
                elif column.remark and column.role != UNUSED:
                    self.log.assume(f"Column {column.title} is read as {column.remark}.", "columns")

    def preview(self) -> Preview:
        return Preview(
            tuple(map(self._sheet_preview, self.sheets)),
            tuple(map(_table_preview, self.tables)),
            tuple((NAME_ROLES if self.of_names else QUOTE_ROLES).items()),
            self.log.encoding,
            any(each.option == "encoding" for each in self.log.assumptions),
        )

    def _sheet_preview(self, sheet: Sheet) -> SheetPreview:
        lines = {row.line for row in sheet.rows[:_FIRST_ROWS]}
        for table in (each for each in self.tables if each.sheet.name == sheet.name):
            lines.update(row.line for row in table.headings)
            lines.update(row.line for row, _ in table.rows[:_ROWS_OF_EACH_TABLE])
        rows = [row for row in sheet.rows if row.line in lines][:_MOST_ROWS]
        cells = ((row.line, tuple(map(_as_saved, row.cells[:_MOST_COLUMNS]))) for row in rows)
        return SheetPreview(sheet.name, tuple(cells), len(sheet.rows))


@contextmanager
def opened(upload: Upload, options: Options, log: Log, *, of_names: bool) -> Iterator[Document]:
    """The file's tables. A refusal from here or from the block carries the preview."""
    document, collecting = Document(of_names, log), gc.isenabled()
    # Every cell lives until the end, so each search for cycles takes longer and frees nothing.
    if collecting:
        gc.disable()
    try:
        document.read(upload, options)
        yield document
    except TooLargeError:
        raise
    except ValueError as error:
        raise UnreadableError(str(error), document.preview()) from None
    finally:
        if collecting:
            gc.enable()


def _table_preview(table: Table) -> TablePreview:
    first, last = (table.headings or table.rows[0])[0].line, table.rows[-1][0].line
    left, right = table.columns[0].number, table.columns[-1].number
    corners = [(left, first), (right, last)]
    if table.sheet.transposed:
        corners = [(line - 1, column + 1) for column, line in corners]
    cells = ":".join(f"{column_letters(column)}{line}" for column, line in corners)
    return TablePreview(
        *(table.number, table.sheet.name, first, last, tuple(r.line for r in table.headings)),
        *(table.used, table.sheet.transposed),
        tuple(_column_preview(column, table.used) for column in table.columns),
        f"Table {table.number}, {cells}",
    )


def _column_preview(column: Column, used: bool) -> ColumnPreview:
    role = column.role if used or column.chosen else UNUSED
    detail = column.label.detail if used and column.holds_figures else ""
    return ColumnPreview(column.number, column.heading, column.key, role, detail, column.chosen)


def _as_saved(cell: Cell) -> str:
    if isinstance(cell, Number):
        return f"{cell.value:.10g}{ {'pct': '%', 'bp': ' bp'}.get(cell.unit or '', '') }"
    return str(cell)[:200]
