"""xls workbooks, the format of Excel 97 to 2003."""

import io
from typing import Any

import xlrd  # type: ignore[import-untyped]

from cdodash.readers.findings import Log
from cdodash.readers.sheets import Cell, Row, Sheet, TooLargeError, check_rows
from cdodash.readers.workbook_cells import cell_of


def old_workbook_sheets(content: bytes, log: Log) -> list[Sheet]:
    """Every visible sheet."""
    try:
        return _sheets(content, log)
    except TooLargeError:
        raise
    except Exception as error:
        # A damaged file can fail anywhere in xlrd. An xlsx file with a password comes here too.
        raise ValueError(
            "The file is not a readable xls workbook, or it has a password. Save it again as xlsx "
            "or CSV, with no password."
        ) from error


def _sheets(content: bytes, log: Log) -> list[Sheet]:
    # Without a log of its own, xlrd prints its warnings among the results.
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    sheets: list[Sheet] = []
    for source in book.sheets():
        if source.visibility:
            log.leave_out(f"the hidden sheet {source.name!r}")
            continue
        cells = (tuple(_cell(book, cell) for cell in row) for row in source.get_rows())
        rows = (Row(line, each) for line, each in enumerate(cells, 1))
        sheets.append(Sheet([row for row in rows if row.filled()], source.name))
        check_rows(sum(len(sheet.rows) for sheet in sheets))
    return sheets


def _cell(book: Any, cell: Any) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return cell_of(cell.value, getattr(shown_as, "format_str", None) or "")
        case xlrd.XL_CELL_DATE:
            return cell_of(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        case _:
            return cell_of(cell.value, "")
