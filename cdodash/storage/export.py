"""Tables as CSV and xlsx, in which text stays text and is never run as a formula."""

import csv
import datetime as dt
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

Value: TypeAlias = str | float | dt.date | None

_LOOKS_LIKE_FORMULA = re.compile(r"[\s']*[=+\-@]")
_NOT_ALLOWED_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST_COLUMN = 60


class Table(NamedTuple):
    """Values are in the market's units, which the columns' names give. None and NaN are empty."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]


def plain(value: Value) -> Value:
    """None for NaN, and a spreadsheet's 15 digits for a number. Zero has no sign."""
    if isinstance(value, float):
        return float(f"{value:z.15g}") if math.isfinite(value) else None
    return value


def to_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, table.columns))
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return text.getvalue()


def to_xlsx(table: Table, title: str) -> bytes:
    # openpyxl is slow to import, and few runs need it.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for number, width in enumerate(_widths(table), 1):
        sheet.column_dimensions[get_column_letter(number)].width = width

    def cell(value: Value) -> object:
        if not isinstance(value, str) or not value:
            return plain(value) if value != "" else None
        text = WriteOnlyCell(sheet, _NOT_ALLOWED_IN_XML.sub(" ", value))
        text.data_type = "s"
        if _LOOKS_LIKE_FORMULA.match(value):
            text.quotePrefix = True
        return text

    for row in (table.columns, *table.rows):
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _csv_cell(value: Value) -> str:
    if isinstance(value, str):
        # A spreadsheet takes a leading apostrophe to mean text. The reader removes it again.
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{text}" if _LOOKS_LIKE_FORMULA.match(text) else text
    if isinstance(value, float):
        return f"{value:z.15g}" if math.isfinite(value) else ""
    return "" if value is None else str(value)


def _widths(table: Table) -> Iterable[int]:
    for column in zip(table.columns, *table.rows[:100], strict=True):
        yield min(_WIDEST_COLUMN, 2 + max(len(_csv_cell(value)) for value in column))
