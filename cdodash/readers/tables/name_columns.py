"""The evidence for the roles in a list of names, with the names down or across."""

import math
import re
from typing import NamedTuple

from cdodash.instruments.families import STANDARD_COUPONS
from cdodash.readers import vocabulary
from cdodash.readers.labels import BLANK, Label, unknown_words, words_of
from cdodash.readers.notation import Notation
from cdodash.readers.roles import UNUSED
from cdodash.readers.sheets import Row, shown
from cdodash.readers.tables.table import Column, Table
from cdodash.readers.units import coupon_from

_SPREADS = ("spread", *vocabulary.BOND_FIELDS)
_COUPONS = (*STANDARD_COUPONS, 0.1)
_TICKER = re.compile(r"(?!CDS$|MID$|FX$|YRS$|SD$)[A-Z]{1,3}")
_QUALIFIER = re.compile(
    r"(?<![^\W_])(?:bid|ask|offer|\d+ ?(?:y|yrs?|years?))(?![^\W_])|[\s_.(-]+(?:mid|last|close|cds"
    r"|spreads?|sprd|bps?|pct|%|px|\d+ ?m|recovery|lgd|weight|notional)\)?\s*$",
    re.IGNORECASE,
)
_JOINED_QUALIFIER = re.compile(r"(?<=[a-z])(?=(?:Bid|Ask|Offer|Mid)$)|(?<=[A-Za-z])(?=\d+[Yy]$)")


class _Heading(NamedTuple):
    """What the columns of one curve share, with the worst signs first."""

    holds_coupons: bool
    never_says_spread: bool
    extra_words: frozenset[str]


def first_role(column: Column, notation: Notation) -> str:
    """From the column alone."""
    label, words = column.label, set(words_of(column.heading))
    if (number := notation.number(column.heading)) and not label.day:
        label = column.label = Label(tenor=number.value)
    # Under a vendor's rows of headings, the first column's may be anything.
    if not (column.values or column.number) and column.mostly(lambda x: x.day and not x.vague):
        return "date"
    is_open = not (label.names_value or label.ignored or column.values)
    if is_open and column.mostly(lambda each: each.names_value and not each.vague):
        return "label"
    is_headed = any(words & each for each in vocabulary.NAME_WORDS)
    if len(column.values) < len(column.cells) / 2 and not column.mostly(lambda x: x.day):
        if column.cells and (is_headed or not (label.understood or label.ignored)):
            return "name"
    elif is_headed and not label.names_value and column.heading.isalpha():
        return "name"  # numbers for names
    if column.is_text and (label.vague or not (label.field or label.tenor)):
        return UNUSED
    if label.field in ("recovery", "lgd", *vocabulary.BOND_FIELDS) and not label.ignored:
        return label.field
    if any(words & each for each in vocabulary.WEIGHT_WORDS) and label.field is None:
        return "weight"
    if label.field not in (None, "spread", "running", "quote", "price") or label.key:
        return UNUSED
    if "bond" in words:
        return UNUSED  # a bond's price or yield
    said = label.field or label.side or label.tenor or label.day or label.unit == "bp"
    return "spread" if (said or "cds" in words) and not label.ignored else UNUSED


def settle_roles(table: Table, notation: Notation) -> None:
    """The roles that depend on the other columns, and whether the table is a list of names."""
    of_tranches = _has_strikes(table)
    for column in table.having("maturity", "series"):
        is_tenor = column.role == "maturity" and not column.mostly(lambda each: each.day)
        column.role = "tenor" if is_tenor and not table.having("tenor") else UNUSED
    _keep_best(table.having("name"), vocabulary.NAME_WORDS)
    names = table.having("name")
    if names and 2 * len(set(names[0].cells)) <= len(names[0].cells) and not table.having("tenor"):
        spare = (c for c in table.having(UNUSED) if c.values and not c.chosen)
        for column in [c for c in spare if vocabulary.LOOSE_TENOR & set(words_of(c.heading))][:1]:
            column.role, column.label, column.remark = "tenor", BLANK, "tenors"
    # Text far from the first column, under an unknown heading, is a remark and not the names.
    is_text_aside = names and not names[0].chosen and names[0].number > 1 and names[0].label.vague
    if not names or (is_text_aside and not table.having(*_SPREADS)):
        _names_across(table, notation)
    else:
        _keep_best(table.having("weight"), vocabulary.WEIGHT_WORDS)
        _keep_best(table.having("recovery", "lgd"), ())
        for role in _SPREADS:
            _settle_spreads(table, role)
        if table.having("bond_spread"):
            for column in table.having("zero_spread"):
                column.role = UNUSED
        table.is_guess = not any(set(words_of(names[0].heading)) & w for w in vocabulary.NAME_WORDS)
    of_tranches |= any(name.mostly(lambda each: each.is_tranche) for name in names)
    is_chosen = any(column.chosen for column in table.having(*_SPREADS, "name"))
    table.used = bool(table.having(*_SPREADS)) and (is_chosen or not of_tranches)


def _has_strikes(table: Table) -> bool:
    """With no attachment beside it, "dp" is Markit's default probability."""
    labels = [c.label for c in table.columns if not _TICKER.fullmatch(c.heading)]
    keys = [label.key for label in labels]
    is_probability = "attach" not in keys and any(c.heading == "dp" for c in table.columns)
    return any(label.is_tranche for label in labels) or ("detach" in keys and not is_probability)


def holds_coupons(column: Column) -> bool:
    """By its heading, or by a mix of standard coupons such as 100 and 500."""
    varied = len(column.values) > 2 and len(set(column.values)) > 1
    return _is_all_round(column) and (varied or column.label.field == "running")


def _is_all_round(column: Column) -> bool:
    standard = (coupon_from(value, column.label.unit) in _COUPONS for value in column.values)
    return bool(column.values) and not column.label.side and all(standard)


def _keep_best(columns: list[Column], preferred: tuple[frozenset[str], ...]) -> None:
    def doubt(column: Column) -> tuple[object, ...]:
        words = set(words_of(column.heading))
        unknown = unknown_words(column.heading).difference(["long", "full", "legal"], *preferred)
        misses = [not words & each for each in preferred]
        return not column.chosen, all(misses), bool(unknown), misses

    for column in sorted(columns, key=doubt)[1:]:
        column.role = UNUSED


def _settle_spreads(table: Table, role: str) -> None:
    """One curve's headings differ only in tenor, date and side, so "1Y ago" is not a part of it."""
    if not table.headings and len(table.columns) == 2 and table.columns[1].values:
        table.columns[1].role = "spread"
    curves: dict[_Heading, list[Column]] = {}
    plain = {c.label.tenor for c in table.having(role) if not (_is_all_round(c) or c.label.vague)}
    has_spread_heading = any(column.label.field for column in table.having(role))
    for column in table.having(role):
        label, extra = column.label, unknown_words(column.heading)
        extra |= set(words_of(column.heading)) & vocabulary.NOT_A_NAMES_SPREAD
        has_rival = _is_all_round(column) and not plain.isdisjoint((None, label.tenor))
        is_coupons = has_rival or (holds_coupons(column) and not label.tenor)
        says_spread = label.field or label.side or "cds" in column.heading.lower()
        if column.chosen:
            curves.setdefault(_Heading(False, False, frozenset()), []).append(column)
        elif (holds_coupons(column) and label.field == "running") or (
            label.index and not label.tenor
        ):
            column.role = UNUSED
        else:
            # Beside a column of spreads, "1M" is more likely the change over a month.
            is_change = 0 < (label.tenor or 0) < 0.5 or min(column.values, default=0) < 0
            is_bare = not says_spread and bool(
                extra or not label.names_market or (is_change and has_spread_heading)
            )
            kind = _Heading(is_coupons, is_bare, frozenset(extra))
            curves.setdefault(kind, []).append(column)
    ranked = sorted(curves, key=lambda kind: (*kind[:2], bool(kind.extra_words)))
    rivals = [kind for kind in ranked if kind[:2] == ranked[0][:2] and ranked[0].extra_words]
    if rivals[1:]:
        table.ask_which([curves[kind][0] for kind in rivals], role)
    for column in (each for kind in ranked[1:] for each in curves[kind]):
        column.role = UNUSED
    spare = [c for c in table.having(UNUSED) if c.values and c.label == Label(vague=True)]
    for column in (each for each in table.having(role) if not each.chosen):
        if column.label.field == "price" and any(c.label.field == "coupon" for c in table.columns):
            column.role = UNUSED  # with its coupon, it really is a price
        elif holds_coupons(column) and spare:
            table.ask_which([column, *spare], role)
        elif column.label.field == "price":
            column.remark = "spreads, not as prices"
        elif ranked[0].extra_words:
            column.remark = f"{role.replace('_', ' ')}s"


def _names_across(table: Table, notation: Notation) -> None:
    """Each column is a name's, unless its heading is a summary, a rate or another figure of one."""
    keyed = table.having("date", "tenor", "label")
    keyed[1:] = [each for each in keyed[1:] if each.chosen or not _TICKER.fullmatch(each.heading)]
    columns = [c for c in table.columns if c not in keyed and (c.role != UNUSED or not c.chosen)]
    rows = [_spanned(row, columns) for row in table.headings] or [[""] * len(columns)]
    name_row = max(rows, key=lambda row: len({_split(text)[0] for text in row} - {""}))
    stems = {_split(text)[0].casefold() for text in name_row}
    for at, column in enumerate(columns):
        column.credit, qualifiers = _split(name_row[at])
        said = [qualifiers, *(row[at] for row in rows if row is not name_row)]
        if column.chosen:
            column.credit = column.credit or column.key
            continue
        if column.credit.lower() in ("recovery", "lgd", "recovery rate"):
            column.credit = ""  # every name's
            continue
        column.label = BLANK
        for label in map(notation.label, said):
            if label.ignored or not label.vague:
                column.label = column.label.over(label._replace(day=None))
        role = column.label.field if column.label.field in ("recovery", "lgd") else "spread"
        role = "weight" if re.search("weight|notional", qualifiers, re.IGNORECASE) else role
        is_figure = role == "weight" or not column.label.ignored
        is_name = keyed and is_figure and _is_a_name(column, stems, notation)
        column.role = role if is_name and not column.is_text else UNUSED
    with_tenor = {column.credit for column in table.having("spread") if column.label.tenor}
    without = {column.credit for column in table.having("spread") if not column.label.tenor}
    for column in table.having("spread") if len(with_tenor) < len(without) else ():
        if column.credit not in without and not column.chosen:
            column.role = UNUSED  # "US 10Y", among names that have no tenor
    for total in (c for c in table.having("spread") if c.credit.lower() == "total" and c.values):
        added = sum(each.values[0] for each in table.having("spread") if each.values)
        if math.isclose(2 * total.values[0], added, rel_tol=0.005) and not total.chosen:
            total.role = UNUSED
    if len({c.credit for c in table.having("spread")}) < 2 and not any(c.chosen for c in columns):
        for column in columns:
            column.role = UNUSED
    table.is_guess = True


def _spanned(row: Row, columns: list[Column]) -> list[str]:
    """A name over "Bid" and "Ask" is written once. It covers no column that has a name too."""
    texts, last = [], ""
    for column in columns:
        cell = row.cell(column.number)
        last = " ".join(cell.split()) if cell and isinstance(cell, str) else shown(cell) or last
        texts.append(last if column.heading else "")
    return texts


def _split(heading: str) -> tuple[str, str]:
    """A name, and the words that qualify it: Alder and "5Y bid", from "Alder 5Y bid"."""
    qualifiers, heading = [], _JOINED_QUALIFIER.sub(" ", heading)
    while match := _QUALIFIER.search(heading):
        qualifiers.append(match[0])
        heading = heading[: match.start()] + heading[match.end() :]
    return " ".join(heading.split()).strip("_.-() "), " ".join(qualifiers)


def _is_a_name(column: Column, stems: set[str], notation: Notation) -> bool:
    words, text = set(words_of(column.credit)), column.credit.casefold()
    if text in ("delta", "3m", "total"):
        return True
    first_words = (text[: gap.start()] for gap in re.finditer(r"[ _]", text))
    about_another = words & vocabulary.OTHER_FIGURES and not stems.isdisjoint(first_words)
    label = notation.label(column.credit)
    is_other = about_another or label.index or label.day or words & vocabulary.NEVER_IN_A_NAME
    is_code = "&" in text or (_TICKER.fullmatch(column.credit) and not words & vocabulary.SUMMARIES)
    is_numbered = re.search(r"[a-z] ?\d+$", text) and not words & vocabulary.OTHER_FIGURES
    is_unknown = unknown_words(column.credit) - vocabulary.OTHER_FIGURES - vocabulary.SUMMARIES
    return bool(is_code or is_numbered or is_unknown) and not (is_other or "s&p 5" in text)
