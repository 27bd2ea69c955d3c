"""Signs that names have defaulted: a count, an index version above 1 or a factor below 1."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cdodash.calibration.market import Market
from cdodash.readers.document import Document
from cdodash.readers.findings import Question
from cdodash.readers.sheets import shown
from cdodash.text import tidy

_HINT = re.compile(r"default|credit event|auction|factor|version|(?<![a-z])v\.?\d", re.IGNORECASE)
_COUNT = re.compile(
    r"(?:defaults|defaulted(?: names)?|credit events)[ :=]*(\d\d?)(?![\d%]|[-/.,]\d)"
    r"|(?<![\w./-])(\d\d?) (?:names? )?(?:ha(?:s|ve) )?(?:default(?:s|ed)?|credit events?)\b"
)
_VERSION = re.compile(r"(?<![a-z])v(?:ersion[ :]*|\.)?([1-9]\d?)(?!\d|\.\d(?!y))")
_UNCOUNTED = re.compile(
    r"(?<!discount )factor(?: of| is)?[ :=(%)]*(?:0?[.,][5-9]|[5-9]\d(?!\d))"
    r"|^(?!.*\bno(?:ne)?\b).*(?:ha(?:s|ve) defaulted|(?:default|auction) recoveries\W*\d)"
)


def flag_missing_defaults(document: Document, markets: Sequence[Market]) -> None:
    """A default counts only with its recovery, so one that lacks it is flagged and asked for."""
    counts, log = {len(market.defaults) for market in markets}, document.log
    for written in _texts(document):
        text = tidy(written).replace("_", " ")
        stated = {int(a or b) for a, b in _COUNT.findall(text)}
        label = document.notation.label(written)
        if label.index or label.series or text.startswith(("version", "index version")):
            stated |= {int(version) - 1 for version in _VERSION.findall(text)}
        if stated - counts - {0} or (counts == {0} and _UNCOUNTED.search(text)):
            log.flag(
                f"{written!r} points to defaults, but the market counts {max(counts) or 'none'}"
            )
            text = "A default counts only with its auction recovery. What did each name recover?"
            return log.ask(Question(text, "default_recoveries", blocking=False))
    return None


def _texts(document: Document) -> Iterator[str]:
    """Each cell that may speak of defaults. A bare label comes with the cells that it labels."""
    rows = [row for sheet in document.sheets for row in sheet.rows]
    cells = {cell for row in rows for cell in row.cells if isinstance(cell, str)}
    hints = {cell for cell in cells if _HINT.search(cell[:300])}
    for table in document.used:
        for column in (each for each in table.having("unused") if _HINT.search(each.heading)):
            values = dict.fromkeys(row.cell(column.number) for row, _ in table.rows)
            yield from (f"{column.heading} {shown(value)}" for value in values)
    pairs = (p for row in rows if hints.intersection(row.cells) for p in pairwise((*row.cells, "")))
    yield from dict.fromkeys(
        str(cell)[:300] if re.search(r"\d", str(cell)) else f"{cell} {shown(beside)}".strip()
        for cell, beside in pairs
        if cell in hints
    )
