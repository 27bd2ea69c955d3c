"""Rows of a list of names that are not names: those that sum it up, and a rate curve's."""

import math
import re
from itertools import groupby

from cdodash.readers import vocabulary
from cdodash.readers.findings import Log
from cdodash.readers.labels import BLANK, Label, unknown_words, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import shown
from cdodash.readers.tables.rows import LabelledRow
from cdodash.readers.tables.table import Table

_ROUNDING = 0.005
# As in "Financials average".
_OF_A_GROUP = frozenset(["average", "avg", "mean", "median", "subtotal"])
_INDEX_NAME = re.compile(r"(?:dj |markit )?(?:i-?traxx|itrx|cdx[ ._-]*(?:na|ig|hy))", re.IGNORECASE)


def without_summaries(
    rows: list[LabelledRow], table: Table, notation: Notation, log: Log
) -> list[LabelledRow]:
    words = {text: _is_summary(text) for text in {_first_text(row) for row in rows}}
    kept = []
    for _, group in groupby(_without_curve(rows, notation, log), lambda row: row.day):
        day = [(row, words[_first_text(row)]) for row in group]
        last_name = max(
            (row.row.line for row, is_summary in day if row.credit and not is_summary), default=0
        )
        above: list[LabelledRow] = []
        for row, is_summary in day:
            among_names = row.row.line < last_name
            if is_summary and not (among_names and _is_company(row, above, table, notation)):
                log.leave_out(f"the row {_first_text(row)!r}")
                above = []
                continue
            if is_summary:
                log.assume(f"{row.credit!r} stands among the names, so it is one of them.")
            above.append(row)
            kept.append(row)
    return kept


def _without_curve(rows: list[LabelledRow], notation: Notation, log: Log) -> list[LabelledRow]:
    """Rows called 1Y, 2Y and so on are a rate curve with no headings. But 3M is a company."""
    tenors = {text for text in {row.credit for row in rows} if _is_tenor(text, notation)}
    if len(tenors) < 2:
        return rows
    lines = {row.row.line for row in rows if row.credit in tenors}
    curve = {line for line in lines if line - 1 in lines or line + 1 in lines}
    for row in rows:
        if row.row.line in curve:
            log.leave_out(f"the row {row.credit!r}")
    return [row for row in rows if row.row.line not in curve]


def _is_tenor(text: str, notation: Notation) -> bool:
    label = notation.label(text) if text[:1].isdigit() else BLANK
    return bool(label.tenor) and label == Label(tenor=label.tenor)


def _first_text(row: LabelledRow) -> str:
    has_words = any(map(str.isalpha, row.credit))
    return row.credit if has_words else shown(row.row.filled()[0][1])


def _is_summary(text: str) -> bool:
    words = words_of(text)
    if _OF_A_GROUP.intersection(words[-1:]) or _INDEX_NAME.match(text):
        return True
    is_bare = not unknown_words(text) - vocabulary.OTHER_FIGURES - vocabulary.SUMMARIES
    return is_bare and not vocabulary.SUMMARIES.isdisjoint(words)


def _is_company(
    row: LabelledRow, above: list[LabelledRow], table: Table, notation: Notation
) -> bool:
    """Total is an oil company, unless its weight, or else its spread, sums those above it."""
    if row.credit.lower() != "total":
        return row.credit.lower() in vocabulary.ALSO_COMPANIES
    column = (table.having("weight") or [c for c in table.columns if c.holds_figures])[0].number
    own, *others = (notation.number(each.row.cell(column)) for each in (row, *above))
    added = sum(number.value for number in others if number)
    return bool(own and others and not math.isclose(own.value, added, rel_tol=_ROUNDING))
