"""What each column of a table is for, from its heading and from what it holds."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

from cdodash.readers.labels import BLANK, Label
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Cell, shown
from cdodash.readers.tables.headings import read_headings
from cdodash.readers.tables.layout import Table
from cdodash.readers.vocabulary import TERMS, YES_OR_NO

_SAMPLE = 60
_INDEX = Label(on_index=True)
_REPEATABLE = ("value", "describe", "hint", "ignored")
_SHARE_BLANK_IF_MERGED = 0.3


class Column(NamedTuple):
    """`role` is a key from the vocabulary, or one of these.

    "value" holds figures and "describe" holds labels for them. "hint" is an unknown column that
    seems to hold labels, and "is_upfront" holds yes or no.
    `merged` means that an empty cell repeats the one above.
    """

    number: int
    heading: str
    label: Label
    role: str
    merged: bool = False


def column_groups(table: Table, notation: Notation) -> list[list[Column]]:
    """The table's columns; in several groups if it is really tables side by side."""
    headings = read_headings(table.headings, notation)
    samples, counts = _samples(table, notation)
    columns = []
    for number in sorted(samples.keys() | headings.keys()):
        label, heading = headings.get(number, (BLANK, ""))
        role = _role(label, samples[number], notation)
        sparse = counts[number] <= (1 - _SHARE_BLANK_IF_MERGED) * len(table.rows)
        merged = role == "index" or (sparse and _can_merge(role, samples[number], notation))
        columns.append(Column(number, heading, label, role, merged))
    return [_settled(group, samples, notation) for group in _side_by_side(columns)]


def _samples(table: Table, notation: Notation) -> tuple[dict[int, list[Cell]], Counter[int]]:
    """Each column's first cells that hold something, and how many of its cells are filled."""
    samples: dict[int, list[Cell]] = defaultdict(list)
    counts: Counter[int] = Counter()
    for row, _ in table.rows:
        for number, cell in row.filled():
            counts[number] += 1
            if len(samples[number]) < _SAMPLE and not notation.is_blank(cell):
                samples[number].append(cell)
    return samples, counts


def _side_by_side(columns: list[Column]) -> list[list[Column]]:
    """A new table starts where, after some values, a heading such as "Tranche" comes again."""
    groups: list[list[Column]] = [[]]
    starts: dict[str, int] = {}
    for position, column in enumerate(columns):
        if column.label.key in ("tranche", "attach", "date", "tenor") and not column.label.vague:
            start = starts.setdefault(column.label.key, position)
            has_values = any(each.role == "value" for each in groups[-1])
            more_values = any(each.role == "value" for each in columns[position:][:_SAMPLE])
            if start != position and has_values and more_values:
                groups.append([each for each in columns[:start] if each.role != "value"])
        groups[-1].append(column)
    return groups


def _role(label: Label, sample: list[Cell], notation: Notation) -> str:
    """By the heading, unless the cells plainly hold something else."""
    if label.key in ("source", "note"):
        return label.key
    if label.ignored:
        return "ignored"
    if label.key in ("tranche", "kind"):
        return "describe"
    if label.key == "index" and label.on_index and not label.vague:
        return "index"
    contents = _labels_in(sample, notation)

    def mostly(test: Callable[[Label], object]) -> bool:
        return sum(bool(test(each)) for each in contents) > len(sample) / 2

    if mostly(lambda each: each.is_tranche) and not (label.strikes or label.side or label.field):
        return "describe"
    figures = sum(map(notation.is_figure, sample))
    is_text = figures < len(sample) / 2 and not any(map(_starts_as_number, sample))
    if label.key == "index" and is_text and mostly(lambda each: each == BLANK):
        # Under "Name" stand words such as Equity and Senior, which name no index.
        return "describe"
    if label.key:
        return "ignored" if label.key == "index" and label.vague and not is_text else label.key
    may_name_index = (label.on_index or label.field == "quote") and not (label.unit or label.side)
    if may_name_index and (mostly(lambda each: each.index) or (label == _INDEX and is_text)):
        return "index"
    if label.names_value or label.strikes:
        return "describe" if mostly(lambda each: each.names_value and not each.vague) else "value"
    if mostly(lambda each: each.understood or each.ignored) and not figures:
        return "hint" if label.vague else "describe"
    if label.understood:
        return "value"
    return "ignored" if is_text or not sample else "unknown"


def _labels_in(sample: list[Cell], notation: Notation) -> list[Label]:
    """None for 92/94 or 17:30, which look like strikes but never start at zero."""
    labels = [notation.label(cell) for cell in sample]
    attachments = [label.strikes.attach for label in labels if label.strikes]
    look_alike = any(mark in str(cell) for cell in sample for mark in "/:")
    return [] if look_alike and attachments and all(attachments) else labels


def _is_yes_or_no(sample: list[Cell]) -> bool:
    answers = [YES_OR_NO.get(shown(cell).lower()) for cell in sample]
    return len(answers) > 1 and None not in answers and any(answers)


def _starts_as_number(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isdigit() and not cell[-1:].isalpha()


def _can_merge(role: str, sample: list[Cell], notation: Notation) -> bool:
    if role in ("date", "tenor", "series", "attach", "detach"):
        return True
    labels = [notation.label(cell) for cell in sample]
    return role == "describe" and all(
        (label.names_market or label.strikes or label.on_index) and not (label.field or label.unit)
        for label in labels
    )


def _settled(
    columns: list[Column], samples: dict[int, list[Cell]], notation: Notation
) -> list[Column]:
    """The roles that depend on the other columns. Of two with one role, the first counts."""
    values = [column.label for column in columns if column.role == "value"]
    tranche_values = [value for value in values if not value.on_index and value.field not in TERMS]
    has_index_spread = any(value.on_index and value.unit for value in values)
    has_strikes = any(column.role == "detach" for column in columns)
    has_bare_quotes = any(value.field in (None, "quote") for value in tranche_values)
    index_column = _unnamed_index(values)
    dated = {
        c.number for c in columns if c.role == "date" and _has_dates(samples[c.number], notation)
    }
    seen: set[str] = set()
    settled = []
    for column in columns:
        role, label, sample = column.role, column.label, samples[column.number]
        if (role == "unknown" or label == _INDEX) and _counts_rows(sample, notation):
            role = "ignored"
        elif role == "unknown":
            role = "ignored" if tranche_values else "value"
        elif label == _INDEX and has_index_spread and (role == "value" or has_strikes):
            role = "index"
        elif label.field == "upfront" and has_bare_quotes and _is_yes_or_no(sample):
            role = "is_upfront"
        elif dated and column.number not in dated and _is_part_of_date(role, sample, notation):
            role = "ignored"
        elif role == "value" and label == index_column:
            label = label._replace(on_index=True, index=None)
        if role in seen and role not in _REPEATABLE:
            role = "ignored"
        seen.add(role)
        settled.append(column._replace(role=role, label=label))
    return settled


def _unnamed_index(values: list[Label]) -> Label | None:
    """The one column that is named after an index, or the one spread beside tranches' columns."""
    others = [value for value in values if not value.strikes and value.field not in TERMS]
    found = [value for value in values if value.index and not value.strikes]
    if not found and any(value.strikes for value in values):
        found = others if [value.field for value in others] == ["spread"] else []
    return found[0] if len(found) == 1 and len(values) > 1 else None


def _is_part_of_date(role: str, sample: list[Cell], notation: Notation) -> bool:
    """A weekday or a time under a heading such as "Day", or 2008 under "Year"."""
    years = (number and number.value > 1900 for number in map(notation.number, sample))
    return role == "date" or (role == "tenor" and bool(sample) and all(years))


def _has_dates(sample: list[Cell], notation: Notation) -> bool:
    return any(notation.label(cell).day for cell in sample)


def _counts_rows(sample: list[Cell], notation: Notation) -> bool:
    numbers = [number and number.value for number in map(notation.number, sample)]
    return len(numbers) > 1 and any(numbers == list(range(n, n + len(numbers))) for n in (0, 1))
