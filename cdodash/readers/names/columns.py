"""Finds the table in a list of names, and what each of its columns holds."""

from typing import NamedTuple

from cdodash.readers.labels import BLANK, Label, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.sheets import Row, Sheet, shown
from cdodash.readers.tables.headings import is_upper_heading, read_headings

_NAME_WORDS = (
    {"name", "names", "company", "issuer", "entity", "obligor", "constituent", "borrower", "firm"},
    {"credit", "reference", "security", "ticker", "symbol"},
)
_WEIGHT_WORDS = (
    {"weight", "weights", "weighting", "wgt", "wt"},
    {"notional", "exposure", "amount", "size"},
)
_ONLY_IN_NAME_HEADINGS = {"short", "cds"}.union(*_NAME_WORDS)
_TENORS = (0.5, *range(1, 31))
_SAMPLE = 30
_HEADING_WITHIN = 50


class NameColumn(NamedTuple):
    """`name` is set where the column is one credit's spreads, with the dates running down."""

    number: int
    heading: str
    label: Label
    name: str = ""


class NameTable(NamedTuple):
    """`keys` has those of "name", "date", "tenor", "recovery" and "weight" that the table has."""

    sheet: Sheet
    titles: list[Row]
    rows: list[Row]
    keys: dict[str, NameColumn]
    spreads: list[NameColumn]
    unused: list[str]

    def text(self, row: Row, key: str) -> str:
        return shown(row.cell(self.keys[key].number)) if key in self.keys else ""


def name_table(sheet: Sheet, notation: Notation) -> NameTable | None:
    span = _heading_rows(sheet.rows[:_HEADING_WITHIN], notation)
    if span is None:
        return _without_headings(sheet, notation)
    start, end = span
    headings, rows = sheet.rows[start:end], sheet.rows[end:]
    columns = [
        NameColumn(number, text, _with_bare_tenor(label, text, notation))
        for number, (label, text) in read_headings(headings, notation).items()
    ]
    if any(column.label.strikes or column.label.key in ("attach", "detach") for column in columns):
        return None
    keys = _keys(columns, rows[:_SAMPLE], notation)
    others = [column for column in columns if column not in keys.values()]
    if "name" in keys:
        spreads = [column for column in others if _holds_spreads(column)]
    elif "date" in keys and sum(bool(c.label.vague) for c in others) > max(1, len(others) / 2):
        spreads = [
            NameColumn(c.number, c.heading, BLANK, str(headings[-1].cell(c.number))) for c in others
        ]
    else:
        return None
    used = {column.number for column in spreads}
    unused = [column.heading for column in others if column.number not in used]
    return NameTable(sheet, sheet.rows[:start], rows, keys, spreads, unused) if spreads else None


def _heading_rows(rows: list[Row], notation: Notation) -> tuple[int, int] | None:
    """Where the headings start and end. They can take two rows."""
    at = next((i for i, row in enumerate(rows) if _is_heading(row, notation)), None)
    if at is None:
        return None
    if rows[at + 1 :] and _is_lower_heading(rows[at + 1], notation):
        return at, at + 2
    has_upper = at and len(rows[at - 1].filled()) > 1 and is_upper_heading(rows[at - 1], notation)
    return at - 1 if has_upper else at, at + 1


def _is_heading(row: Row, notation: Notation) -> bool:
    cells = [cell for _, cell in row.filled()]
    words = (set(words_of(str(cell)[:100])) for cell in cells)
    heads_names = any(each and each <= _ONLY_IN_NAME_HEADINGS for each in words)
    if figures := [notation.number(cell) for cell in cells if notation.is_figure(cell)]:
        return heads_names and all(number and number.value in _TENORS for number in figures)
    first, *others = (NameColumn(0, shown(cell), notation.label(cell)) for cell in cells)
    if not others:
        return False
    dates_down = first.label.key == "date" and len(others) > 1 and not others[0].label.day
    heads_spreads = any(_holds_spreads(column) and not column.label.day for column in others)
    return heads_names or dates_down or (heads_spreads and not first.label.index)


def _is_lower_heading(row: Row, notation: Notation) -> bool:
    labels = [notation.label(cell) for _, cell in row.filled()]
    return all(label.understood and not label.vague and not label.day for label in labels)


def _with_bare_tenor(label: Label, text: str, notation: Notation) -> Label:
    number = notation.number(text)
    return Label(tenor=number.value) if number and not label.day else label


def _holds_spreads(column: NameColumn) -> bool:
    label = column.label
    other_field = label.field not in (None, "spread", "quote", "price")
    if other_field or label.ignored or label.key or label.strikes:
        return False
    is_cds = "cds" in words_of(column.heading) and not label.vague
    return bool(
        label.field or label.side or label.tenor or label.day or label.unit == "bp" or is_cds
    )


def _keys(
    columns: list[NameColumn], sample: list[Row], notation: Notation
) -> dict[str, NameColumn]:
    def is_text(number: int) -> bool:
        cells = [row.cell(number) for row in sample if row.cell(number) != ""]
        words = [c for c in cells if not (notation.number(c) or notation.label(c).day)]
        return len(words) > len(cells) / 2

    def headed(choices: tuple[set[str], ...]) -> list[NameColumn]:
        return [c for words in choices for c in columns if words & set(words_of(c.heading))]

    numbers = {column.number for column in columns}
    unheaded = [NameColumn(n, "", BLANK) for n in range(max(numbers)) if n not in numbers]
    unknown = [c for c in (*unheaded, *columns) if not (c.label.understood or c.label.ignored)]
    named = [c for c in headed(_NAME_WORDS) if not c.label.names_value or is_text(c.number)]
    terms = [c for c in columns if c.label.key in ("tenor", "maturity")]
    found = {
        "name": named + [column for column in unknown if is_text(column.number)],
        "date": [c for c in columns if c.label.key == "date"],
        "tenor": [
            c for c in terms if not any(notation.label(r.cell(c.number)).day for r in sample)
        ],
        "recovery": [c for c in columns if c.label.field == "recovery"],
        "weight": headed(_WEIGHT_WORDS),
    }
    return {role: candidates[0] for role, candidates in found.items() if candidates}


def _without_headings(sheet: Sheet, notation: Notation) -> NameTable | None:
    """Two pasted columns: a name and its spread."""
    rows = [row for row in sheet.rows if len(row.filled()) > 1]
    if not rows or any(len(row.filled()) > 2 for row in rows):
        return None
    (first, name), (second, spread) = rows[0].filled()
    label = notation.label(name)
    if notation.number(name) or label.strikes or label.day or not notation.number(spread):
        return None
    titles = [row for row in sheet.rows if row.line < rows[0].line]
    return NameTable(
        sheet,
        titles,
        sheet.rows[len(titles) :],
        {"name": NameColumn(first, "", BLANK)},
        [NameColumn(second, "", BLANK)],
        [],
    )
