"""xlsx workbooks, measured before they are parsed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

import openpyxl

from cdodash.readers.findings import Log
from cdodash.readers.sheets import (
    MAX_UNPACKED_BYTES,
    UNCALCULATED,
    Cell,
    Row,
    Sheet,
    TooLargeError,
    check_columns,
    check_rows,
    refuse_size,
)
from cdodash.readers.workbook_cells import cell_of

_MAX_CELLS = 20_000_000
_LAST_ROW = 1_048_576
_CHUNK = 2**22
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_END_OF_ROW = re.compile(rb"</(?:\w+:)?row>")


def workbook_sheets(content: bytes, log: Log) -> list[Sheet]:
    """Every visible sheet that holds something."""
    try:
        count, uncalculated = _measure(content)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which hold values.
            warnings.simplefilter("ignore", UserWarning)
            return _sheets(content, count, uncalculated, log)
    except TooLargeError:
        raise
    except Exception as error:
        if error is log.interruption:
            raise
        # A damaged archive can fail anywhere in zipfile, zlib, the XML parser or openpyxl.
        raise ValueError(
            "The file is not a readable xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _measure(content: bytes) -> tuple[int, bool]:
    """Refuse a workbook that is too large. Returns its rows, and if a formula lacks a result."""
    rows, uncalculated = 0, False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            refuse_size(f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB")
        for name in archive.namelist():
            if "worksheets/" in name:
                with archive.open(name) as member:
                    while chunk := member.read(_CHUNK):
                        uncalculated |= _FORMULA_WITHOUT_VALUE.search(chunk) is not None
                        ended = _END_OF_ROW.split(chunk)[:-1]
                        rows += sum(b"v>" in row or b"is>" in row for row in ended)
                        check_rows(rows)
    return rows, uncalculated


def _sheets(content: bytes, count: int, uncalculated: bool, log: Log) -> list[Sheet]:
    values = _visible(content, log, data_only=True)
    formulas = _visible(content, log, data_only=False) if uncalculated else {}
    sheets, cells = [], 0
    for name, source in values.items():
        rows = []
        both = zip(log.track(source, "cells", count), formulas.get(name, repeat(())), strict=False)
        for line, (row, formula_row) in zip(range(1, _LAST_ROW + 1), both, strict=False):
            cells += len(row)
            check_columns(len(row))
            if cells > _MAX_CELLS:
                refuse_size(f"spans more than {_MAX_CELLS:,} cells")
            read = tuple(_cells(row, formula_row))
            if any(cell != "" for cell in read):
                rows.append(Row(line, read))
        if rows:
            sheets.append(Sheet(rows, name))
    return sheets


def _visible(content: bytes, log: Log, *, data_only: bool) -> dict[str, Iterable[tuple[Any, ...]]]:
    book: Any = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
    )
    sheets = {}
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            # The size that a sheet declares is often wrong, in either direction.
            sheet.reset_dimensions()
            sheets[sheet.title] = sheet.iter_rows()
        else:
            log.leave_out(f"the hidden sheet {sheet.title!r}")
    return sheets


def _cells(row: tuple[Any, ...], formulas: tuple[Any, ...]) -> Iterator[Cell]:
    for column, cell in enumerate(row):
        value = cell.value
        if value is None:
            lost = formulas and formulas[column].data_type == "f" and cell.data_type == "n"
            yield UNCALCULATED if lost else ""
        else:
            yield cell_of(value, cell.number_format or "")
