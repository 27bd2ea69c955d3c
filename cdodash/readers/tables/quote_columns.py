"""The evidence for the roles in a table of tranche quotes."""

from difflib import get_close_matches

from cdodash.instruments.families import CONTRACTS, ITRAXX, UMBRELLAS, family_of
from cdodash.readers.labels import BLANK, Label, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.roles import UNUSED, role_of
from cdodash.readers.sheets import UNCALCULATED, Cell, shown
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.vocabulary import BOND_FIELDS, TERMS, TEXTS, YES_OR_NO

_INDEX = Label(on_index=True)
_LEAST_INDEX_BP = 8


def first_role(column: Column, notation: Notation) -> str:
    """From the column alone: by its heading, unless its cells plainly hold something else."""
    label, words = column.label, words_of(column.heading)
    if label.key in ("source", "note", *TEXTS):
        return label.key
    if "contract" in words and any(map(_is_contract, column.cells)):
        return "contract"
    if label.ignored or label.field in BOND_FIELDS or "bond" in words:
        return UNUSED
    if label.key == "index" and label.on_index and not label.vague:
        return "index"
    if column.mostly(lambda x: x.is_tranche) and not (label.strikes or label.side or label.field):
        return "tranche"
    if label.key:
        return _key_role(column, label.key)
    if label.names_value or label.strikes:
        return _figure_role(column)
    return _role_from_values(column)


def _key_role(column: Column, key: str) -> str:
    """Under a heading such as "Tranche", "Type" or "Name"."""
    label = column.label
    if key == "tranche" and (not label.vague or any(each.strikes for each in column.labels)):
        return "tranche"
    # Under "Name" may stand words such as Equity and Senior, which name no index.
    is_wording = key == "index" and column.is_text and column.mostly(lambda x: x == BLANK)
    if key in ("tranche", "kind") or is_wording:
        return "label"
    if key == "index":
        is_plain = not label.vague or label.on_index or column.mostly(lambda each: each.index)
        return "index" if is_plain else UNUSED
    return UNUSED if label.vague and column.is_text else key


def _figure_role(column: Column) -> str:
    """Under a heading such as "Upfront". Text under a plain one is a fault to report, not noise."""
    label, is_text = column.label, column.is_text and UNCALCULATED not in column.cells
    may_name_index = (label.on_index or label.field == "quote") and not (label.unit or label.side)
    if may_name_index and (column.mostly(lambda x: x.index) or (label == _INDEX and is_text)):
        return "index"
    if column.mostly(lambda each: each.names_value and not each.vague):
        return "label"
    has_digits = any(character.isdigit() for cell in column.cells for character in str(cell))
    is_plain = label.strikes or label.unit or has_digits or label.field == "names"
    return UNUSED if is_text and (label.vague or not is_plain) else role_of(label)


def _role_from_values(column: Column) -> str:
    """Under no heading, an unknown one, or one that names only a market, such as "5Y"."""
    label = column.label
    has_kinds = not label.vague and any(each.names_value for each in column.labels)
    if not column.values and (has_kinds or column.mostly(lambda x: x.understood or x.ignored)):
        if label.names_market and column.mostly(lambda each: each.day):
            return UNUSED
        column.remark = "labels for the quotes beside it" if label.vague else ""
        is_clear = not label.vague or column.mostly(lambda x: x.strikes or not x.vague)
        return "label" if is_clear else UNUSED
    if label.names_market and not (label.vague and column.is_text):
        return "quote"
    return UNUSED if column.is_text or not column.cells or _counts_rows(column) else "quote"


def settle_roles(table: Table, notation: Notation) -> None:
    """The roles that depend on the other columns, and whether the table is one of quotes."""
    free = [column for column in table.columns if column.holds_figures and not column.chosen]
    has_spread = any(column.label.unit for column in table.having("index_spread"))
    has_bare_quotes = any(column.label.understood for column in table.having("quote"))
    # Beside an index spread with its unit, a column headed "Index" holds the index's name.
    for column in table.having("tranche", "label") if table.having("detach") else ():
        if column.label == _INDEX and has_spread and not column.chosen:
            column.role = "index"
    for column in free:
        if column.label == _INDEX and (has_spread or _counts_rows(column)):
            column.role = UNUSED if _counts_rows(column) or table.having("index") else "index"
        elif column.role == "upfront" and has_bare_quotes and _is_yes_or_no(column):
            column.role = "is_upfront"
    # Where the headings name the tranches, ranges such as 1-8 down a column are something else.
    for column in table.having("tranche") if any(c.label.strikes for c in free) else ():
        column.role = column.role if column.chosen or column.label.key == "tranche" else UNUSED
    _find_index(table)
    _drop_weaker_figures(table)
    labels = {column.label for column in table.columns if column.holds_figures}
    labels |= {context for _, context in table.rows}
    for column in table.having("tranche", "label"):
        labels |= {notation.label(row.cell(column.number)) for row, _ in table.rows}
    lists_names = any(column.label.key for column in table.having("index"))
    table.used = bool(table.having("attach", "detach")) or any(
        label.strikes or (label.on_index and not lists_names) for label in labels
    )


def _find_index(table: Table) -> None:
    """A column named after an index; or failing any, one under a loose word such as "Swap"."""
    figures = [column for column in table.columns if column.holds_figures]
    others = [c for c in figures if not (c.label.strikes or c.label.field in TERMS or c.chosen)]
    across = any(column.label.strikes for column in figures)
    if any(c.label.on_index and c.role != "index_coupon" for c in figures):
        return
    if any(column.label.index for column in others):
        for column in (c for c in others if "main" in words_of(c.heading) and not c.label.index):
            column.label = column.label._replace(index=ITRAXX.name, loose_index=None)
    found = [column for column in others if column.label.index]
    if not found:
        found = [c for c in others if c.label.loose_index and _could_be_index(c, across)]
        bare = [c for c in others if c.label.names_value and not c.label.vague]
        if across and not found and len({column.role for column in bare}) == 1:
            found = [c for c in bare if c.role == "spread" or _could_be_index(c, across)]
    if len(found) == len({column.label.side for column in found}) < len(figures):
        for column in found:
            if not column.label.on_index:
                column.remark = "the index's quote"
            is_umbrella = family_of(column.label.index, ()) in UMBRELLAS
            index = None if is_umbrella else column.label.index
            column.label = column.label._replace(on_index=True, index=index)
            column.role = role_of(column.label)


def _could_be_index(column: Column, across: bool) -> bool:
    """Too large for an interest rate in percent, and the same for all of a day's tranches."""
    repeats = across or 2 * len(set(column.values)) <= len(column.values) or column.sparse
    is_large = column.label.unit == "bp" or min(column.values, default=0) >= _LEAST_INDEX_BP
    return repeats and is_large


def _drop_weaker_figures(table: Table) -> None:
    """A heading that is not understood in full counts only where no plain one does its job."""
    figures = [column for column in table.columns if column.holds_figures]
    across = any(column.label.strikes for column in figures)
    for column in figures:
        label = column.label
        placed = label.strikes or label.on_index or label.index or label.field in TERMS
        is_stray = (across and not placed) or (label.vague and label.field in ("rate", "names"))
        if is_stray and not (column.chosen or label.day):
            column.role = UNUSED
        elif label.field in TERMS and (label.vague or _is_qualified_rate(column)):
            column.remark = f"the {label.field}"
        elif label.on_index and label.vague:
            column.remark = "the index's quote"
    best: dict[tuple[object, ...], int] = {}
    for column in (each for each in figures if each.holds_figures):
        for job in ((*_subject(column), _kind(column)), (*_subject(column), "any")):
            best[job] = min(best.get(job, 9), _doubt(column))
    for column in figures:
        kinds = ("any",) if _kind(column) == "quote" else (_kind(column), "quote")
        if any(best.get((*_subject(column), kind), 9) < _doubt(column) for kind in kinds):
            column.role = UNUSED
    unknown = [column for column in table.having("quote") if not column.label.understood]
    table.is_guess = any(column.label.vague for column in unknown)
    if unknown[1:] and not any(column.chosen for column in unknown):
        table.ask_which(unknown, "quote")
    elif table.is_guess:
        unknown[0].remark = "the quotes, as no other column can be"


def _is_qualified_rate(column: Column) -> bool:
    """Such as "Funding rate" or "Libor", which may not be meant for discounting."""
    return column.role == "rate" and not column.heading.lower().startswith(("r", "int", "disc"))


def _subject(column: Column) -> tuple[object, ...]:
    """What its figures are about: a tranche, the index, or a term such as the rate."""
    label = column.label
    return label.strikes, label.on_index, label.field if label.field in TERMS else None


def _kind(column: Column) -> str:
    field = column.label.field or "quote"
    return {"running": "spread", "price": "quote"}.get(field, field)


def _doubt(column: Column) -> int:
    """0 for a plain heading, 1 for one with unknown words or only a unit, and 2 for the rest."""
    label = column.label
    if not (label.names_value or label.names_market or label.strikes):
        return 1 if label.unit and not label.vague else 2
    return int(bool(label.vague or (label.loose_index and not label.on_index)))


def _is_contract(cell: Cell) -> bool:
    """A misspelling counts too, so that it is refused and not passed over."""
    return bool(get_close_matches(shown(cell).lower(), CONTRACTS))


def _is_yes_or_no(column: Column) -> bool:
    answers = [YES_OR_NO.get(shown(cell).lower()) for cell in column.cells]
    return len(answers) > 1 and None not in answers and any(answers)


def _counts_rows(column: Column) -> bool:
    count = len(column.cells)
    return count > 1 and any(column.values == list(range(n, n + count)) for n in (0, 1))
