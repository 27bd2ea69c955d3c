"""A correlation matrix, as a file or a block pasted from a spreadsheet."""

import re

from cdodash import checks
from cdodash.models.copulas import loadings_for
from cdodash.readers.findings import Log
from cdodash.readers.notation import Notation, open_upload
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import Options
from cdodash.readers.sheets import Cell, Row, Sheet, Upload, shown

_SPACED_NUMBERS = re.compile(r"[-+.\deE% \r\n]+")


def read_matrix(upload: Upload) -> list[list[float]]:
    """Fractions, or percents with their sign. Names above and to the left are passed over."""
    if isinstance(upload.content, str) and _SPACED_NUMBERS.fullmatch(upload.content):
        upload = Upload("\n".join("\t".join(line.split()) for line in upload.content.splitlines()))
    sheets, notation = open_upload(upload, Options(), Log())
    sheet = sheets[0]
    rows = _from_first_number(sheet.rows, notation)
    checks.whole("the number of rows in the matrix", len(rows), 1, checks.MAX_NAMES)
    above = sheet.rows[: len(sheet.rows) - len(rows)]
    has_row_names = bool(above) and above[-1].cell(0) == ""
    numbered = (column for row in rows for column, cell in row.filled() if notation.number(cell))
    left = max(min(numbered), int(has_row_names))
    right = max(row.filled()[-1][0] for row in rows)
    matrix = [
        [_entry(sheet, row, column, notation) for column in range(left, right + 1)] for row in rows
    ]
    try:
        loadings_for(matrix, len(matrix))
    except ValueError as error:
        raise ValueError(str(error).replace("rho", "This", 1)) from None
    return matrix


def _from_first_number(rows: list[Row], notation: Notation) -> list[Row]:
    for position, row in enumerate(rows):
        # Numbered names leave the corner empty, where a row of the matrix has its own number.
        is_heading = row.cell(0) == "" and rows[-1].cell(0) != ""
        if not is_heading and any(notation.number(cell) for _, cell in row.filled()):
            return rows[position:]
    raise ValueError("No numbers were found. Separate them by tabs, commas or semicolons")


def _entry(sheet: Sheet, row: Row, column: int, notation: Notation) -> float:
    cell: Cell = row.cell(column)
    number = notation.number(cell)
    if number is None:
        found = f"holds {shown(cell)!r}" if cell != "" else "is empty"
        raise ValueError(
            f"The matrix needs a number in {sheet.place(row.line, column)}, which {found}"
        )
    # No correlation is in the thousands, so the mark in 1,000 can only be a decimal one.
    value = float(number.doubt.strip("% ").replace(",", ".")) if number.doubt else number.value
    return to_fraction(value, number.unit or "fraction")
