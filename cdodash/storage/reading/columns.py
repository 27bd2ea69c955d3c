"""What each column of a table is for, from its heading and from what it holds."""

from collections import Counter
from typing import NamedTuple

from cdodash.storage.reading.headings import read_headings
from cdodash.storage.reading.labels import BLANK, Label
from cdodash.storage.reading.layout import Table
from cdodash.storage.reading.notation import Notation
from cdodash.storage.reading.sheets import Cell, shown
from cdodash.storage.reading.vocabulary import YES_OR_NO

_SAMPLE = 60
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
    samples: dict[int, list[Cell]] = {number: [] for number in headings}
    counts: Counter[int] = Counter()
    for row, _ in table.rows:
        for number, cell in row.filled():
            counts[number] += 1
            if counts[number] <= _SAMPLE or len(samples[number]) < _SAMPLE:
                sample = samples.setdefault(number, [])
                sample += [] if notation.is_blank(cell) else [cell]
    has_strikes = any(label.key == "detach" for label, _ in headings.values())
    has_index_spread = any(label.on_index and label.unit for label, _ in headings.values())
    columns = []
    for number, sample in sorted(samples.items()):
        label, heading = headings.get(number, (BLANK, ""))
        is_name = has_strikes and label == Label(on_index=True) and has_index_spread
        role = (
            "index"
            if is_name and not _counts_rows(sample, notation)
            else _role(label, sample, notation)
        )
        sparse = counts[number] <= (1 - _SHARE_BLANK_IF_MERGED) * len(table.rows)
        merged = role == "index" or (sparse and _can_merge(role, sample, notation))
        columns.append(Column(number, heading, label, role, merged))
    return [_settled(group, samples, notation) for group in _side_by_side(columns)]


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
    labels = [notation.label(cell) for cell in sample]
    numbers = sum(notation.number(cell) is not None for cell in sample)
    dates = sum(cell.day is not None for cell in labels)
    tranches = _count_tranches(sample, labels)
    mostly_text = numbers < len(sample) / 2 and not any(map(_starts_as_number, sample))
    if label.key in ("source", "note"):
        return label.key
    if label.ignored:
        return "ignored"
    if label.field == "upfront" and _is_yes_or_no(sample):
        return "is_upfront"
    if label.key in ("tranche", "kind"):
        return "describe"
    if tranches > len(sample) / 2 and not (label.strikes or label.side or label.field):
        return "describe"
    if label.key:
        return "ignored" if label.vague and label.key == "index" and not mostly_text else label.key
    if (label.on_index or label.field == "quote") and not label.unit and not label.side:
        named = sum(cell.index is not None for cell in labels) > len(sample) / 2
        if named or (label == Label(on_index=True) and mostly_text):
            return "index"
    if label.names_value or label.strikes:
        words = sum(cell.names_value and not cell.vague for cell in labels)
        return "describe" if words > len(sample) / 2 else "value"
    if sum(cell.understood for cell in labels) > len(sample) / 2 and (dates >= numbers):
        return "hint" if label.vague else "describe"
    if label.understood:
        return "value"
    return "ignored" if mostly_text or not sample else "unknown"


def _count_tranches(sample: list[Cell], labels: list[Label]) -> int:
    """A bid and an ask, as in 92/94, look like strikes too, but never start at zero."""
    found = [label.strikes for label in labels if label.strikes and not label.vague]
    slashed = any("/" in str(cell) for cell in sample)
    return 0 if slashed and all(strikes.attach for strikes in found) else len(found)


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
    """The roles that depend on the other columns."""
    values = [column for column in columns if column.role == "value"]
    has_quotes = any(
        not column.label.on_index
        and column.label.field not in ("rate", "recovery", "names", "coupon")
        for column in values
    )
    families = [column for column in values if column.label.index and not column.label.strikes]
    dated = [
        c
        for c in columns
        if c.role == "date" and any(notation.label(cell).day for cell in samples[c.number])
    ]
    seen: set[str] = set()
    settled = []
    for column in columns:
        role, label = column.role, column.label
        counter = _counts_rows(samples[column.number], notation)
        if role == "unknown":
            role = "ignored" if has_quotes or counter else "value"
        elif role == "value" and label == Label(on_index=True):
            rival = any(other.label.on_index and other.label.unit for other in values)
            role = "ignored" if counter else "index" if rival else role
        elif role == "date" and dated and column not in dated:
            role = "ignored"
        elif families == [column] and len(values) > 1:
            label = label._replace(on_index=True, index=None)
        if role not in ("value", "describe", "hint", "ignored"):
            # Of two columns with one role, such as trade and settlement date, the first counts.
            role = "ignored" if role in seen else role
            seen.add(role)
        settled.append(column._replace(role=role, label=label))
    return settled


def _counts_rows(sample: list[Cell], notation: Notation) -> bool:
    numbers = [number and number.value for number in map(notation.number, sample)]
    return len(numbers) > 1 and any(numbers == list(range(n, n + len(numbers))) for n in (0, 1))
