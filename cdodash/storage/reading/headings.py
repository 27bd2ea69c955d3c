"""Tells heading rows from others, and reads headings that run over several rows."""

from itertools import pairwise

from cdodash.storage.reading.dates import coupon_date
from cdodash.storage.reading.labels import BLANK, Label
from cdodash.storage.reading.notation import Notation
from cdodash.storage.reading.sheets import Cell, Row, shown

_LONGEST_TENOR = 30
_CORNER_KEYS = (None, "tranche", "tenor", "maturity", "date", "kind", "attach", "detach", "index")


def is_heading(row: Row, notation: Notation) -> bool:
    cells = [cell for _, cell in row.filled()]
    if _tenors_across(row, notation):
        return True
    labels = [notation.label(cell) for cell in cells]
    if any(
        notation.number(cell) and not label.day for cell, label in zip(cells, labels, strict=True)
    ):
        return False
    tranches = sum(bool(label.strikes) and not label.vague for label in labels)
    keys = sum(bool(label.key) for label in labels)
    values = sum(label.names_value for label in labels)
    if _is_ladder(labels) or (keys and keys + values + tranches >= 2):
        return True
    if labels[0].strikes or (len(cells) > 1 and notation.is_blank(cells[-1])):
        return False
    no_corner = row.cells[0] == "" or _alike(labels, BLANK)
    across = labels if no_corner and len(cells) > 1 else labels[1:]
    return values >= 2 or (
        bool(across)
        and all(
            _is_bare(label) or notation.is_blank(cell)
            for label, cell in zip(across, cells[-len(across) :], strict=True)
        )
        and (row.cells[0] == "" or not labels[0].on_index or bool(keys))
        and _alike(across, labels[0] if across is not labels else BLANK)
    )


def is_upper_heading(row: Row, notation: Notation) -> bool:
    """Whether a row above the headings belongs to them, and is not a title."""
    labels = list(_row_labels(row, notation).values())
    if len(labels) == 1:
        return _is_bare(labels[0])
    return (
        any(label.key or label.names_value or label.strikes for label in labels)
        and sum(bool(label.vague) for label in labels) <= len(labels) / 2
    ) or _alike(labels[-2:], BLANK)


def heading_labels(headings: list[Row], notation: Notation) -> dict[int, Label]:
    return {column: label for column, (label, _) in read_headings(headings, notation).items()}


def read_headings(headings: list[Row], notation: Notation) -> dict[int, tuple[Label, str]]:
    """Each column's label and text. An upper heading spans the empty cells to its right."""
    columns: dict[int, tuple[Label, str]] = {}
    for row in reversed(headings):
        labels = _row_labels(row, notation)
        spanning: int | None = None
        for column in sorted(labels.keys() | columns.keys()):
            lower, text = columns.get(column, (BLANK, ""))
            if column in labels:
                source: int | None = column
                spanning = None if labels[column].key else column
            else:
                source = None if lower.key else spanning
            if source is not None:
                joined = f"{shown(row.cell(source))} {text}".strip()
                columns[column] = (_stacked(labels[source], lower, source == column), joined)
    return dict(sorted(columns.items()))


def _stacked(upper: Label, lower: Label, directly_above: bool) -> Label:
    if lower.on_index or (lower.strikes and not directly_above and upper.on_index):
        upper = upper._replace(strikes=None, on_index=None)
    if lower.on_index and not directly_above:
        upper = upper.market()
    if lower.field == "quote" or (upper.field and lower.field == "price"):
        lower = lower._replace(field=upper.field or lower.field)
    label = lower.over(upper)
    return (
        label._replace(key=None)
        if lower.names_value or lower.strikes or (lower.names_market and not lower.key)
        else label
    )


def _row_labels(row: Row, notation: Notation) -> dict[int, Label]:
    filled = row.filled()
    corner = notation.label(filled[0][1]).key
    tenors = _tenors_across(row, notation)
    return {column: _heading(cell, corner, tenors, notation) for column, cell in filled}


def _heading(cell: Cell, corner: str | None, tenors: bool, notation: Notation) -> Label:
    label, number = notation.label(cell), notation.number(cell)
    if tenors and number:
        return Label(tenor=number.value)
    if corner == "maturity" and (maturity := label.day or coupon_date(str(cell))):
        return label._replace(day=None, maturity=maturity, vague=None)
    return label


def _tenors_across(row: Row, notation: Notation) -> bool:
    """A row such as "Tranche / Year, 3, 5, 7, 10"."""
    filled = [cell for _, cell in row.filled()]
    numbers = [notation.number(cell) for cell in filled]
    first = next((i for i, number in enumerate(numbers) if number), None)
    if first is None or (first == 0 and row.cells[0] != ""):
        return False
    corners = [notation.label(cell) for cell in filled[:first]]
    if any(
        c.strikes or c.names_value or c.names_market or c.ignored or c.key not in _CORNER_KEYS
        for c in corners
    ):
        return False
    years = [n.value for n in numbers[first:] if n and not n.unit]
    named = any(corner.key for corner in corners)
    return (
        (named or len(years) == len(filled) - first)
        and not any(
            notation.label(cell).strikes or notation.label(cell).key in ("date", "tenor")
            for cell in filled[first:]
        )
        and len(years) == sum(map(bool, numbers))
        and all(0 < year <= _LONGEST_TENOR and (2 * year).is_integer() for year in years)
        and (
            named
            or (
                not corners
                and len(years) > 1
                and years == sorted(set(years))
                and set(years) <= {1, 2, 3, 5, 7, 10}
            )
        )
    )


def _is_ladder(labels: list[Label]) -> bool:
    """Tranches that adjoin or repeat, which a row of bids and asks such as 92/94 does not."""
    found = [label.strikes for label in labels if label.strikes and not label.vague]
    return any(b.attach in (a.attach, a.detach) for a, b in pairwise(found))


def _is_bare(label: Label) -> bool:
    return label.understood and not label.vague


def _alike(across: list[Label], corner: Label) -> bool:
    """All dates, all tenors, all indices, all units or all kinds of value."""
    for part in ("day", "tenor", "index", "unit", "field", "side"):
        if all(getattr(label, part) for label in across if label != BLANK):
            return len(across) > 1 or corner.key is not None
    return False
