"""Gives each column of a table its role, once, for quotes and for lists of names alike.

The user's choices come first. Any other column needs evidence from both its heading and its
values, and is otherwise unused. Later stages look only at the columns that have a role.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from cdodash.readers.labels import BLANK, Label
from cdodash.readers.notation import Notation
from cdodash.readers.roles import FIGURE_ROLES, NAME_ROLES, UNUSED, parse_role
from cdodash.readers.sheets import Cell, column_letters
from cdodash.readers.tables import name_columns, quote_columns
from cdodash.readers.tables.headings import read_headings
from cdodash.readers.tables.table import Column, Table
from cdodash.text import tidy

_SAMPLE = 60
_CLOCK_TIME = re.compile(r"\d\d?:\d\d[\d:.]* ?[A-Za-z]{0,4}")
_SHARE_BLANK_IF_MERGED = 0.3
_MARKET_PARTS = {"date": "day", "tenor": "tenor", "maturity": "maturity", "series": "series"}


def with_roles(
    table: Table, notation: Notation, offered: dict[str, str], choices: Sequence[tuple[str, str]]
) -> list[Table]:
    """The table with its columns; or several, if it is really tables side by side."""
    rules = name_columns if offered is NAME_ROLES else quote_columns
    columns = _columns(table, notation)
    chosen = [(key, *parse_role(text, offered)) for key, text in choices]
    for column in columns:
        column.role = _market_role(column) or rules.first_role(column, notation)
        for key, role, detail in chosen:
            if column.is_called(key):
                _choose(column, role, detail)
    tables = [replace(table, columns=group) for group in _side_by_side(columns)]
    for each in tables:
        _drop_stray_keys(each, notation)
        _keep_one_of_each(each)
        rules.settle_roles(each, notation)
    return tables


def _columns(table: Table, notation: Notation) -> list[Column]:
    headings = read_headings(table.headings, notation)
    samples: dict[int, list[Cell]] = defaultdict(list)
    counts: Counter[int] = Counter()
    for row, _ in table.rows:
        for number, cell in row.filled():
            counts[number] += 1
            if len(samples[number]) < _SAMPLE and not notation.is_blank(cell):
                samples[number].append(cell)
    uses = Counter(tidy(heading) for _, heading in headings.values())
    columns = []
    for number in sorted(samples.keys() | headings.keys()):
        (label, heading), cells = headings.get(number, (BLANK, "")), samples[number]
        labels = [notation.label(cell) for cell in cells]
        attachments = [each.strikes.attach for each in labels if each.strikes]
        if attachments and all(attachments) and any(m in str(c) for c in cells for m in "/:"):
            labels = []  # 92/94 and 17:30 look like strikes, but never start at zero
        values = [n.value for c in cells if (n := notation.number(c)) and notation.is_figure(c)]
        sparse = counts[number] <= (1 - _SHARE_BLANK_IF_MERGED) * len(table.rows)
        key = heading if uses[tidy(heading)] == 1 else f"column {column_letters(number)}"
        columns.append(Column(number, heading, label, cells, labels, values, sparse, key))
    return columns


def _market_role(column: Column) -> str:
    """Date, tenor, maturity or series. An odd heading needs values that bear it out."""
    label, key = column.label, column.label.key
    if not (key or label.names_value or label.names_market or label.strikes or label.ignored):
        if column.mostly(lambda x: x.day and x == Label(day=x.day)):
            return "date"
        return "tenor" if column.mostly(lambda x: x.tenor and x == Label(tenor=x.tenor)) else ""
    if key not in _MARKET_PARTS or label.ignored or column.mostly(lambda x: x.is_tranche):
        return ""
    if key == "tenor" and column.values and min(column.values) > 1900:
        return UNUSED  # 2008, under "Year"
    if column.cells and all(_CLOCK_TIME.fullmatch(str(cell)) for cell in column.cells):
        return UNUSED
    borne_out = column.mostly(lambda x: x.day or (key != "date" and (x.tenor or x.series))) or (
        key != "date" and not column.is_text and all(0 < v < 100 for v in column.values)
    )
    return key if borne_out or not column.label.vague else UNUSED


def _choose(column: Column, role: str, detail: Label) -> None:
    """The heading still gives the tranche, the market, the side and the unit, if it can."""
    said = column.label
    kept = said.market()._replace(side=said.side, unit=said.unit, coupon=said.coupon)
    if role in FIGURE_ROLES and not FIGURE_ROLES[role].on_index:
        kept = kept._replace(strikes=said.strikes)
    column.role, column.chosen = role, True
    column.label = FIGURE_ROLES.get(role, BLANK).over(detail).over(kept)


def _side_by_side(columns: list[Column]) -> list[list[Column]]:
    """A new table starts where, between figures, a heading such as "Tranche" comes again."""
    groups: list[list[Column]] = [[]]
    starts: dict[str, int] = {}
    for at, column in enumerate(columns):
        is_key = column.label.key in ("tranche", "attach", "date", "tenor")
        if column.heading and (column.role == "name" or (is_key and not column.label.vague)):
            start = starts.setdefault(column.role if is_key else tidy(column.heading), at)
            sides = (groups[-1], columns[at : at + _SAMPLE]) if start != at else ([],)
            if all(any(each.holds_figures for each in side) for side in sides):
                groups.append([replace(each) for each in columns[:start] if not each.holds_figures])
        groups[-1].append(column)
    return groups


def _drop_stray_keys(table: Table, notation: Notation) -> None:
    """Dates or tenors that belong to something else must not scatter one market over many."""
    subjects = table.having("tranche", "detach", "name")
    listed_once = any(len(set(each.cells)) == len(each.cells) > 1 for each in subjects)
    for at, column in enumerate(table.columns):
        part = _MARKET_PARTS.get(column.role)
        if column.chosen or not (part or column.role == "label"):
            continue
        varies = len({label.market() for label in column.labels} - {BLANK}) > 1
        varies |= bool(part) and len(set(column.values)) > 1
        beside = next((c for c in table.columns[at + 1 : at + 2] if not c.chosen), None)
        if listed_once and varies and beside and beside.label.field == "rate":
            column.role = beside.role = UNUSED  # a rate curve, with no gap before it
        elif column.label.vague or not (column.label.key if part else column.heading):
            # A column with no heading before the first figures holds the rows' own labels.
            is_aside = bool(column.heading) or any(c.holds_figures for c in table.columns[:at])
            is_aside = is_aside or (part == "day" and table.rows[0][1].day is not None)
            is_spare = part and not varies and _is_given(table, column, part, notation)
            if is_spare or (listed_once and varies and is_aside):
                column.role = UNUSED


def _is_given(table: Table, column: Column, part: str, notation: Notation) -> bool:
    """Whether a title or a heading gives this part of the market, and the column only one value."""
    others = (table.rows[0][1], *(each.label for each in table.columns if each.holds_figures))
    values = (getattr(notation.label(row.cell(column.number)), part) for row, _ in table.rows)
    return any(getattr(label, part) for label in others) and len(set(values) - {None}) < 2


def _keep_one_of_each(table: Table) -> None:
    """Of two columns for one role, the user's choice counts, and then the plainer heading."""

    def doubt(column: Column) -> tuple[object, ...]:
        lacks_dates = column.role == "date" and not any(label.day for label in column.labels)
        if column.role == "index":
            return not column.chosen, not column.mostly(lambda each: each.index)
        return not column.chosen, lacks_dates, not column.label.key, bool(column.label.vague)

    seen: dict[object, Column] = {}
    for column in sorted(table.columns, key=doubt):
        kind = (column.role, column.label.slot) if column.holds_figures else column.role
        first = seen.setdefault(kind, column)
        if first is column or column.chosen or column.role == "label":
            continue
        if column.role == "tranche" and column.label.key == "tranche" and not first.chosen:
            column.role = "label"
        elif first.chosen or not (column.holds_figures or column.role == "name"):
            column.role = UNUSED
