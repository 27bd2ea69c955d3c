"""Tells heading rows from others, and reads headings that run over several rows."""

from itertools import pairwise

from cdodash.readers import vocabulary
from cdodash.readers.dates import coupon_date
from cdodash.readers.labels import BLANK, Label, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Cell, Row, shown

_LONGEST_TENOR = 30
_USUAL_TENORS = frozenset([1, 2, 3, 5, 7, 10])
_WHOLE_TENORS = (0.5, *range(1, _LONGEST_TENOR + 1))
_ONLY_IN_NAME_HEADINGS = {"short", "cds"}.union(*vocabulary.NAME_WORDS)
_CORNER_KEYS = (None, "tranche", "tenor", "maturity", "date", "kind", "attach", "detach", "index")


def is_heading(row: Row, notation: Notation) -> bool:
    if _tenors_across(row, notation):
        return True
    cells = [cell for _, cell in row.filled()]
    if any(map(notation.is_figure, cells)):
        return False
    labels = [notation.label(cell) for cell in cells]
    keys = sum(bool(label.key) for label in labels)
    values = sum(label.names_value for label in labels)
    tranches = sum(label.is_tranche for label in labels)
    if labels[0].key == "tranche" and not labels[0].vague and len(labels) > 1:
        return True
    if _is_ladder(labels) or (keys and keys + values + tranches >= 2):
        return True
    # A row of the table can lose its figures too, as in "3-6%, bid, n/a".
    if labels[0].strikes or (len(cells) > 1 and notation.is_blank(cells[-1])):
        return False
    return values >= 2 or _is_axis(labels, indented=row.cells[0] == "")


def heads_names(row: Row, notation: Notation) -> bool:
    """Whether the row has a heading such as "Company", and no figures but tenors."""
    cells = [cell for _, cell in row.filled()]
    figures = (notation.number(cell) for cell in cells if notation.is_figure(cell))
    if len(cells) < 2 or not all(n and n.value in _WHOLE_TENORS for n in figures):
        return False
    words = (set(words_of(str(cell)[:100])) for cell in cells)
    return any(each and each <= _ONLY_IN_NAME_HEADINGS for each in words)


def _is_axis(labels: list[Label], *, indented: bool) -> bool:
    """Dates, tenors, indices or units across, with or without a word in the corner."""
    corner, *across = labels
    if corner.on_index and not (indented or corner.key):
        return False
    if across and (indented or _alike(labels)):
        corner, across = BLANK, labels
    named = [label for label in across if label != BLANK]
    return all(map(_is_bare, named)) and _alike(named) and len(named) > (0 if corner.key else 1)


def is_upper_heading(row: Row, notation: Notation) -> bool:
    """Whether a row above the headings belongs to them, and is not a title."""
    labels = list(_row_labels(row, notation).values())
    if len(labels) == 1:
        return _is_bare(labels[0])
    return (
        any(label.key or label.names_value or label.strikes for label in labels)
        and sum(bool(label.vague and not label.ignored) for label in labels) <= len(labels) / 2
    ) or _alike(labels[-2:])


def read_headings(headings: list[Row], notation: Notation) -> dict[int, tuple[Label, str]]:
    """Each column's label and text. An upper heading may span the empty cells to its right."""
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
                if spanning is not None and not _spans(labels[spanning], lower):
                    spanning = None
                source = None if lower.key else spanning
            if source is not None:
                joined = f"{shown(row.cell(source))} {text}".strip()
                columns[column] = (_stacked(labels[source], lower, source == column), joined)
    return dict(sorted(columns.items()))


def _spans(upper: Label, lower: Label) -> bool:
    """A kind of figure, such as "Upfront", spans only the likes of "Bid" and "Ask"."""
    if upper.strikes:
        return not lower.loose_index or bool(lower.field)
    if upper.field in (None, "quote"):
        return not (upper.on_index and lower.field in ("upfront", "running"))
    return not lower.vague and lower.field in (None, "quote", "price")


def _stacked(upper: Label, lower: Label, directly_above: bool) -> Label:
    """A tranche's heading does not spread over the index's column, nor the other way."""
    if lower.on_index or (lower.strikes and not directly_above and upper.on_index):
        upper = upper._replace(strikes=None, on_index=None)
    if lower.on_index and not directly_above:
        upper = upper.market()
    if lower.key and not lower.vague:
        upper = upper._replace(ignored=None, vague=None)
    if lower.field == "quote" or (upper.field and lower.field == "price"):
        lower = lower._replace(field=upper.field or lower.field)
    if upper.field == "upfront" and lower.field == "spread" and directly_above:
        lower = lower._replace(field="quote", unit=None)  # "Upfront" over "or spread"
        upper = upper._replace(unit=None)
    label = lower.over(upper)
    holds_figures = lower.names_value or lower.strikes or (lower.names_market and not lower.key)
    return label._replace(key=None) if holds_figures else label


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
    """A row such as "Tranche / Year, 3, 5, 7, 10", or only the usual tenors, indented."""
    cells = [cell for _, cell in row.filled()]
    numbers = [number for cell in cells if (number := notation.number(cell))]
    years = [number.value for number in numbers]
    if not years or any(number.unit for number in numbers):
        return False
    if len(years) == len(cells):
        return (
            row.cells[0] == ""
            and len(years) > 1
            and years == sorted(_USUAL_TENORS.intersection(years))
        )
    if not all(0 < year <= _LONGEST_TENOR and (2 * year).is_integer() for year in years):
        return False
    first = next(position for position, cell in enumerate(cells) if notation.number(cell))
    labels = [notation.label(cell) for cell in cells]
    corners, others = labels[:first], labels[first:]
    return (
        any(corner.key for corner in corners)
        and all(map(_is_corner, corners))
        and not any(label.strikes or label.key in ("date", "tenor") for label in others)
    )


def _is_corner(label: Label) -> bool:
    says_more = label.strikes or label.names_value or label.names_market or label.ignored
    return label.key in _CORNER_KEYS and not says_more


def _is_ladder(labels: list[Label]) -> bool:
    """Tranches that adjoin or repeat, which a row of bids and asks such as 92/94 does not."""
    found = [label.strikes for label in labels if label.strikes and not label.vague]
    return any(b.attach in (a.attach, a.detach) for a, b in pairwise(found))


def _is_bare(label: Label) -> bool:
    return label.understood and not label.vague


def _alike(labels: list[Label]) -> bool:
    parts = ("day", "tenor", "index", "unit", "field", "side")
    return bool(labels) and any(all(getattr(label, part) for label in labels) for part in parts)
