"""CSV, TSV and pasted text: finds the encoding and the separator."""

import codecs
import csv
import io
import re
import sys
from collections.abc import Iterator
from itertools import islice

import charset_normalizer

from cdodash.readers.findings import Log
from cdodash.readers.numbers import parse_number
from cdodash.readers.sheets import MAX_COLUMNS, Row, Sheet, check_columns, check_rows

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
ENCODINGS = (
    *(("utf-8", "Unicode, UTF-8"), ("utf-16", "Unicode, UTF-16"), ("cp1252", "Western European")),
    *(("cp1250", "Central European"), ("cp1251", "Cyrillic"), ("cp1253", "Greek")),
    *(("cp1254", "Turkish"), ("cp1255", "Hebrew"), ("cp1256", "Arabic"), ("cp1257", "Baltic")),
    *(("cp1258", "Vietnamese"), ("cp932", "Japanese"), ("cp949", "Korean")),
    *(("cp950", "Traditional Chinese"), ("gbk", "Simplified Chinese")),
)
_WINDOWS_CODE_PAGES = [codec for codec, _ in ENCODINGS[2:]]
_SEPARATORS = "\t;|,"
_SAMPLE_CHARACTERS = 50_000
_SAMPLE_ROWS = 200
_LONGEST_CHECKED = 2**20
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|html|head|meta|table)\b|mime-version:)", re.IGNORECASE)
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)
_LINE_WITH_CONTENT = re.compile(r"[^\s,;|][^\r\n]*")
_FORMULA_GUARD = re.compile(r"'+[=+\-@]")
_SPACED_DATE = re.compile(r"\b(\d\d?|[A-Z][a-z]{2,8}) ([A-Z][a-z]{2,8}|\d\d?),? ((?:19|20)\d\d)\b")
_TITLE_WITH_REF = re.compile(r"(?!.* \d+-\d+%? )[a-z].*\bref\W*[\d.]+( ?bp)?\)?", re.IGNORECASE)
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")


def decode(content: bytes, encoding: str | None, log: Log) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    log.encoding = (known or "utf-8").removesuffix("-sig")
    try:
        return content.decode(known or "utf-8")
    except UnicodeError as error:
        if known and known != "utf-8-sig":
            raise ValueError(f"The file is not valid {known} text: {error}.") from None
    patched = content.decode("utf-8", errors="replace")
    stray = patched.count("\ufffd")
    if len(patched) - len(patched.encode("ascii", "ignore")) > 3 * stray:
        log.assume("The file is UTF-8 but for a few bytes, which show as \ufffd.", "encoding")
        return patched
    guess = log.encoding = _legacy_encoding(content)
    log.assume(f"The file is not UTF-8, so it was read as {guess}.", "encoding")
    return content.decode(guess, errors="replace")


def text_sheet(text: str, log: Log) -> Sheet:
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if _BINARY.search(text, 0, _SAMPLE_CHARACTERS):
        raise ValueError("The file holds binary data, not text. Use CSV, TSV or an xlsx workbook.")
    if _MARKUP.match(text):
        raise ValueError(
            "The file is a web page or XML, as some exports named .xls are. What is looked for is "
            "a table with headings, such as Tranche and Spread. If the file holds one, open it in "
            "a spreadsheet and save it as xlsx or CSV."
        )
    if text.count("\n") + text.count("\r") > _SAMPLE_ROWS:
        check_rows(sum(1 for _ in _LINE_WITH_CONTENT.finditer(text)))
    declared = _DECLARED_SEPARATOR.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text[:_SAMPLE_CHARACTERS])
    if len(text) > MAX_COLUMNS:
        # Measured before it is split, since one line can hold millions of cells.
        for line in (each for each in text.splitlines() if len(each) > MAX_COLUMNS):
            unquoted = line if separator == " " else re.sub(r'"[^"]*"', "", line[:_LONGEST_CHECKED])
            check_columns(unquoted.count(separator))
    records = log.track(_records(text, separator), "cells", text.count("\n"))
    rows = [Row(line, cells) for line, cells in records if any(cells)]
    return Sheet(rows, separator=separator)


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def _legacy_encoding(content: bytes) -> str:
    # A detector has too little to go on where a few accents and dashes stand among digits.
    if not _NOT_WESTERN.search(content):
        return "cp1252"
    best = charset_normalizer.from_bytes(content, cp_isolation=_WINDOWS_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _separator(sample: str) -> str:
    """The one that leaves the most text in numbers; spaces only if no other frees any.

    A count of numbers would not do: splitting 31,48 at its decimal comma also frees one.
    """

    def cells(separator: str) -> list[str]:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
        return [cell for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1 for cell in row]

    def numbers(separator: str) -> int:
        return sum(len(cell.strip()) for cell in cells(separator) if parse_number(cell))

    best = max(_SEPARATORS, key=numbers)
    if best == "," and numbers(" ") >= numbers(",") > 0 and not re.search(r"\D,|,\D", sample):
        return " "
    if numbers(best):
        return best
    commonest = max(_SEPARATORS, key=sample.count)
    has_pairs = commonest not in sample and re.search(r" -?[\d.]+/-?[\d.]+(?!\S)", sample)
    return " " if numbers(" ") or has_pairs else commonest


def _records(text: str, separator: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    lines = io.StringIO(text, newline="")
    if separator == " ":
        for line, content in enumerate(lines, 1):
            yield line, _split_at_spaces(content)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for line, record in enumerate(reader, 1):
            if record and "\n" in record[-1] and _swallows_rows(record[-1], separator, text):
                raise ValueError(f"Row {line} opens a quotation mark that is never closed.")
            check_columns(len(record))
            yield line, tuple(map(_cell, record))
    except csv.Error as error:
        raise ValueError(f"Row {line + 1} cannot be read: {error}.") from None


def _swallows_rows(cell: str, separator: str, text: str) -> bool:
    return separator in cell and text.endswith(cell[-200:])


def _split_at_spaces(line: str) -> tuple[str, ...]:
    """Text copied from a document. A unit stays with its number, and a sentence stays whole."""
    line = _SPACED_DATE.sub(r"\1-\2-\3", line.strip())
    cells = re.split(r" {2,}" if "  " in line else r" +(?![-–%(]\s|%|bps?\b|\(\D)(?<! [-–] )", line)
    words = sum(cell.isalpha() for cell in cells)
    figures = sum(parse_number(cell) is not None for cell in cells)
    wordy = words > max(2, len(cells) / 2) and any(character.isdigit() for character in line)
    title = words > figures > 0 and "  " not in line and not parse_number(cells[-1])
    has_ref = cells[2:] and figures < 2 and _TITLE_WITH_REF.fullmatch(line)
    return (line,) if wordy or title or has_ref else tuple(cells)


def _cell(text: str) -> str:
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    elif text.startswith("'") and _FORMULA_GUARD.match(text):
        text = text[1:]
    # Dates, names and strikes repeat on every row; one copy of each keeps a long file small.
    return sys.intern(text)
