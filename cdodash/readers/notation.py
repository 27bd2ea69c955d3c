"""Opens a file, and settles from all of its cells how it writes numbers and dates."""

import datetime as dt
import re
from dataclasses import dataclass, field

from cdodash.instruments.families import find_family
from cdodash.readers.dates import Day, date_from_number, date_orders, find_date
from cdodash.readers.delimited import decode, text_sheet
from cdodash.readers.findings import Log, Question
from cdodash.readers.labels import BLANK, Label, parse_label
from cdodash.readers.numbers import Number, decimal_marks, in_32nds, is_missing, parse_number
from cdodash.readers.options import Options
from cdodash.readers.sheets import MAX_BYTES, Cell, Sheet, Upload, refuse_size, shown
from cdodash.text import tidy

_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "compressed"}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d*)?")


@dataclass
class Notation:
    """Reads cells. `decimal` and `day_first` are None where the file leaves them open."""

    decimal: str | None
    day_first: bool | None
    _numbers: dict[str, Number | None] = field(default_factory=dict)
    _spellings: dict[str, str] = field(default_factory=dict)
    _labels: dict[str, Label] = field(default_factory=dict)

    def number(self, cell: Cell) -> Number | None:
        if not isinstance(cell, str):
            return cell if isinstance(cell, Number) else None
        if cell not in self._numbers:
            plain = self.decimal == "." and len(cell) < 30 and _PLAIN_NUMBER.fullmatch(cell)
            self._numbers[cell] = Number(float(cell)) if plain else parse_number(cell, self.decimal)
        return self._numbers[cell]

    def label(self, cell: Cell) -> Label:
        if isinstance(cell, dt.date):
            return Label(day=Day(cell))
        if isinstance(cell, Number):
            return Label(day=date_from_number(cell.value))
        if cell not in self._labels:
            self._labels[cell] = self._parse_label(cell)
        return self._labels[cell]

    def spelling(self, cell: Cell) -> str:
        """An index's name as the file first spelled it, so that no spelling makes two of it."""
        text = re.sub(r"[^\S\n]+", " ", cell) if isinstance(cell, str) else shown(cell)
        key, (family, rest) = tidy(text).replace(" ", ""), find_family(tidy(text))
        # A bare "iTraxx" may be Crossover, and numbers tell series and versions apart.
        if family and key != "itraxx" and not re.search(r"[^\W\d_sy]", rest):
            key = " ".join([family.name, *re.findall(r"\d+y?", rest)])
        return self._spellings.setdefault(key, text)

    def is_figure(self, cell: Cell) -> bool:
        """A number, and not one that spells a date."""
        if self.number(cell) is None:
            return isinstance(cell, str) and in_32nds(cell) is not None
        return self.label(cell).day is None

    def is_blank(self, cell: Cell) -> bool:
        return isinstance(cell, str) and (not cell or (not self.number(cell) and is_missing(cell)))

    def _parse_label(self, text: str) -> Label:
        if _ISO_DATE.fullmatch(text):
            return Label(day=find_date(text)[0])
        number = self.number(text)
        if number and (day := date_from_number(number.value)):
            return Label(day=day)
        if is_missing(text) or in_32nds(text) or (number and not re.fullmatch(r"\d{8}", text)):
            return BLANK
        return parse_label(text, self.day_first)


def _may_show_date_order(text: str) -> bool:
    return not _ISO_DATE.fullmatch(text) and (text.isdigit() or not _PLAIN_NUMBER.fullmatch(text))


def open_upload(upload: Upload, options: Options, log: Log) -> tuple[list[Sheet], Notation]:
    sheets = [sheet for sheet in _sheets(upload.content, options.encoding, log) if sheet.rows]
    if not sheets:
        raise ValueError("The file is empty.")
    cells = (cell for sheet in sheets for row in sheet.rows for cell in row.cells)
    texts = {cell for cell in cells if isinstance(cell, str)}
    orders = date_orders(filter(_may_show_date_order, texts))
    day_first = orders.pop() if len(orders) == 1 else None
    return sheets, Notation(
        options.decimal or _decimal(texts, sheets[0].separator),
        day_first if options.day_first is None else options.day_first,
    )


def decimal_question(number: Number, place: str) -> Question:
    point, comma = (parse_number(number.doubt, mark) or number for mark in ".,")
    return Question(
        f"Is {number.doubt!r} in {place} {point.value:g} or {comma.value:g}?",
        "decimal",
        ((".", f"{point.value:g}"), (",", f"{comma.value:g}")),
    )


def _sheets(content: bytes | str | Sheet, encoding: str | None, log: Log) -> list[Sheet]:
    if isinstance(content, Sheet):
        return [content]
    if len(content) > MAX_BYTES:
        refuse_size(f"is larger than {MAX_BYTES // 2**20} MB")
    if isinstance(content, str):
        return [text_sheet(content, log)]
    if content.startswith(b"PK\x03\x04"):
        # openpyxl is slow to import, and most files do not need it.
        from cdodash.readers.workbook import workbook_sheets

        return workbook_sheets(content, log)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from cdodash.readers.old_workbook import old_workbook_sheets

        return old_workbook_sheets(content, log)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ValueError(f"The file is {kind}. Save the table as plain xlsx or CSV.")
    return [text_sheet(decode(content, encoding, log), log)]


def _decimal(texts: set[str], separator: str) -> str | None:
    marks = decimal_marks(texts)
    if marks:
        return marks.pop() if len(marks) == 1 else None
    # With only spellings like 24.962 to go on, a point is decimal unless commas might be.
    has_commas = any("," in text and parse_number(text) for text in texts)
    return None if has_commas or separator == ";" else "."
