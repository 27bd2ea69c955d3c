"""Splits a sheet into its tables: first at empty columns, then from the top down."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from cdodash.readers import vocabulary
from cdodash.readers.findings import Log
from cdodash.readers.labels import BLANK, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Row, Sheet
from cdodash.readers.tables.dated_tranches import with_tranches_restored
from cdodash.readers.tables.headings import read_headings
from cdodash.readers.tables.layout import Layout, lay_out
from cdodash.readers.tables.split_dates import with_dates_joined
from cdodash.readers.tables.table import Table

_SAMPLE = 60
_ROWS_SEARCHED = 300
_MOST_GAPS = 30
_SUBJECTS = ("date", "tranche", "attach")


def split_sheet(sheet: Sheet, notation: Notation, log: Log, of_names: bool) -> list[Layout]:
    """A layout for each block of columns. The titles on the left speak for those that lack any."""
    layouts, titles = [], BLANK
    for block in _blocks(sheet, notation, of_names):
        first_cells = (row.filled()[0][1] for row in block.rows[:30])
        block = block if of_names else with_tranches_restored(block, notation, log)
        if {"attach", "detach"} <= {notation.label(cell).key for cell in first_cells}:
            block = block.transpose()
        layouts.append(lay_out(with_dates_joined(block, notation), notation, log, of_names, titles))
        titles = titles.over(layouts[-1].titles)
    return layouts


def _blocks(sheet: Sheet, notation: Notation, of_names: bool) -> list[Sheet]:
    """Cuts at each empty column that has a table of its own on both sides, left to right."""
    blocks, tried = [list(sheet.rows)], set[tuple[int, int]]()
    for rows in blocks:
        for at in range(min(len(rows), _ROWS_SEARCHED)):
            filled = [column for column, _ in rows[at].filled()] if at < len(rows) else []
            for gap in (right - 1 for left, right in pairwise(filled) if right > left + 1):
                if len(tried) > _MOST_GAPS:
                    break
                start = next((i + 1 for i in range(at, -1, -1) if rows[i].cell(gap) != ""), 0)
                # Below a heading or a figure, an empty cell is only a missing value.
                is_hole = start and any(map(notation.is_figure, rows[at].cells[gap:]))
                if is_hole or (rows[start].line, gap) in tried:
                    continue
                tried.add((rows[start].line, gap))
                run = list(_while_empty(rows[start:], gap))
                near = [Row(row.line, row.cells[: gap + _SAMPLE]) for row in run[:_SAMPLE]]
                sample = (replace(sheet, rows=side) for side in _cut(near, gap))
                sides = [lay_out(side, notation, Log(), of_names) for side in sample]
                if _stand_apart(sides[0], sides[1], notation):
                    rows[start : start + len(run)], right = _cut(run, gap)
                    blocks.append(right)
                    break
    return [replace(sheet, rows=rows) for rows in blocks]


def _while_empty(rows: list[Row], column: int) -> Iterator[Row]:
    return takewhile(lambda row: row.cell(column) == "", rows)


def _cut(rows: list[Row], gap: int) -> tuple[list[Row], list[Row]]:
    left = (Row(row.line, row.cells[:gap]) for row in rows)
    right = (Row(row.line, ("",) * gap + row.cells[gap:]) for row in rows)
    return [row for row in left if row.filled()], [row for row in right if row.filled()]


class _Shape(NamedTuple):
    """What tells a table of its own from more columns of its neighbour."""

    lines: list[int]
    keyed: bool  # labels at its start, or else at its end, tell all of its rows apart
    by_time: bool  # those labels are tenors or dates
    wanted: bool  # a heading is one of quotes or of a list of names
    tranches_across: bool
    has_subject: bool  # a column of dates, tranches or names
    first_key: str | None


def _stand_apart(left: Layout, right: Layout, notation: Notation) -> bool:
    """An empty column may also be a spacer, with one table's rows running on across it."""
    if not (left.tables and right.tables):
        return bool(left.tables and right.statements)
    a, b = (_shape(max(x.tables, key=lambda t: len(t.rows)), notation) for x in (left, right))
    is_curve = a.keyed and a.by_time
    if is_curve and b.has_subject and not a.tranches_across:
        return True
    if not b.keyed or b.first_key == "kind" or a.first_key == b.first_key == "tranche":
        return False
    if a.lines != b.lines:
        return len(a.lines) > 2 or a.tranches_across or not a.wanted
    left_is_foreign = a.keyed and not a.wanted
    return len(a.lines) > 2 and (b.by_time or not b.wanted or left_is_foreign)


def _shape(table: Table, notation: Notation) -> _Shape:
    headings, start = read_headings(table.headings, notation), table.rows[0][0].line
    rows = [row for at, (row, _) in enumerate(table.rows) if row.line == start + at]
    labels = {number: label for number, (label, _) in headings.items()}
    columns = sorted({number for row in rows for number, _ in row.filled()})

    def counts_time(n: int) -> bool:
        return n in headings and headings[n][1].lower() in ("days", "weeks", "months")

    def is_key(n: int) -> bool:
        figures = sum(notation.is_figure(row.cell(n)) for row in rows)
        return bool(labels.get(n, BLANK).key) or counts_time(n) or figures < len(rows) / 2

    def is_time(n: int) -> bool:
        key, first = labels.get(n, BLANK).key, notation.label(rows[0].cell(n))
        is_period = key in ("tenor", "date") or first.tenor or (first.day and key != "maturity")
        return bool(is_period or counts_time(n)) and len({row.cell(n) for row in rows}) > 1

    words = {word for _, text in headings.values() for word in words_of(text)}
    lists_names = any(words & each for each in vocabulary.NAME_WORDS)
    plain = [label for label in labels.values() if not label.vague and label.field != "rate"]
    has_figures = any(x.names_value or x.strikes or x.key == "tranche" for x in plain)
    wanted = lists_names or has_figures or any(words & w for w in vocabulary.WEIGHT_WORDS)
    keys = list(takewhile(is_key, columns))
    ends_in_tenors = notation.label(rows[0].cell(columns[-1])).tenor
    if not keys and is_key(columns[-1]) and (ends_in_tenors or lists_names or not wanted):
        keys = columns[-1:]
    identities = {tuple(row.cell(n) for n in keys) for row in rows}
    return _Shape(
        lines=[row.line for row in (*table.headings[-1:], *rows)],
        keyed=0 < len(keys) < len(columns) and len(identities) == len(rows),
        by_time=any(map(is_time, keys)),
        wanted=wanted,
        tranches_across=any(label.strikes for label in labels.values()),
        has_subject=lists_names or any(x.key in _SUBJECTS for x in labels.values()),
        first_key=labels.get(columns[0], BLANK).key,
    )
