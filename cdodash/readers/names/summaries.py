"""Rows of a list of names that sum it up. One of their words, Total, is also an oil company."""

import math
from itertools import groupby

from cdodash.readers import vocabulary
from cdodash.readers.findings import Log
from cdodash.readers.labels import unknown_words, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import shown
from cdodash.readers.tables.rows import LabelledRow
from cdodash.readers.tables.table import Table

_ROUNDING = 0.005


def without_summaries(
    rows: list[LabelledRow], table: Table, notation: Notation, log: Log
) -> list[LabelledRow]:
    words = {text: _is_summary(text) for text in {_first_text(row) for row in rows}}
    kept = []
    for _, group in groupby(rows, lambda row: row.day):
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


def _first_text(row: LabelledRow) -> str:
    has_words = any(map(str.isalpha, row.credit))
    return row.credit if has_words else shown(row.row.filled()[0][1])


def _is_summary(text: str) -> bool:
    is_bare = not unknown_words(text) - vocabulary.OTHER_FIGURES - vocabulary.SUMMARIES
    return is_bare and not vocabulary.SUMMARIES.isdisjoint(words_of(text))


def _is_company(
    row: LabelledRow, above: list[LabelledRow], table: Table, notation: Notation
) -> bool:
    """Unless its weight, or else its spread, is the sum of those above it."""
    if row.credit.lower() != "total":
        return row.credit.lower() in vocabulary.ALSO_COMPANIES
    column = (table.having("weight") or [c for c in table.columns if c.holds_figures])[0].number
    own, *others = (notation.number(each.row.cell(column)) for each in (row, *above))
    added = sum(number.value for number in others if number)
    return bool(own and others and not math.isclose(own.value, added, rel_tol=_ROUNDING))
