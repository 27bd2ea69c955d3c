"""What titles, notes and rows such as "Recovery, 40%" say about the tables near them."""

import re
from typing import NamedTuple

from cdodash.storage.reading.dates import coupon_date
from cdodash.storage.reading.labels import BLANK, Label, find_coupon, names_other_figures
from cdodash.storage.reading.notation import Notation
from cdodash.storage.reading.numbers import Number, tidy
from cdodash.storage.reading.sheets import Cell, Row, shown
from cdodash.storage.reading.vocabulary import TERMS

_MARKET_KEYS = ("date", "maturity", "tenor", "index", "series")
_AMOUNT = r"(-?\d+(?:[.,]\d+)?(?![\d.,]*\d)"
_IS = r"(?: of| is| at| assumed)*[ :=@]*"
_IN_SENTENCES = [
    (Label(field="recovery"), re.compile(rf"recovery(?: rate)?{_IS}{_AMOUNT} ?%?)")),
    (Label(field="recovery"), re.compile(rf"{_AMOUNT} ?%) recovery")),
    (
        Label(field="rate"),
        re.compile(rf"(?:^|[.,;(] ?|discount |interest |free |flat )rate{_IS}{_AMOUNT} ?%)"),
    ),
    (Label(field="names"), re.compile(r"(?<![\d.])(\d+) names")),
    (
        Label(on_index=True),
        re.compile(
            rf"(?:index (?:spread|level|ref|mid)|\bref|index(?= ?[:=@]| [\d.,]+ ?bp)){_IS}"
            rf"{_AMOUNT}(?: ?bps?)?)(?! ?[-/%y])"
        ),
    ),
]
_NOT_ABOUT_THE_MARKET = re.compile(
    r"^\W*sources?\b|(export|generat|print|creat|download|retriev|updat|extract|sav)ed\b"
)


class Statement(NamedTuple):
    """A figure given outside a table, such as "Recovery, 40%". A sentence gives a weaker one."""

    label: Label
    cell: Cell
    line: int
    in_sentence: bool = False


def text_of(row: Row) -> str:
    return " ".join(cell if isinstance(cell, str) else shown(cell) for _, cell in row.filled())


def read_title(text: str, notation: Notation) -> Label:
    """A sentence can name the market. Only a bare label, like "Upfronts", says more."""
    label = notation.label(text)
    if _NOT_ABOUT_THE_MARKET.search(text.lower()):
        return Label(index=label.index)
    if label.ignored and not label.field and names_other_figures(text):
        return label.market()._replace(ignored=True)
    if label.vague or (label.field in TERMS):
        return label.market()
    return label._replace(key=None, coupon=None)


def statements_in(row: Row) -> list[Statement]:
    text, line = tidy(text_of(row)[:1000]), row.line
    found = [
        Statement(label, match[1].strip(), line, in_sentence=True)
        for label, pattern in _IN_SENTENCES
        if (match := pattern.search(text))
    ]
    coupon = find_coupon(text)[0]
    if coupon is not None and re.search("running|coupon|front", text):
        found.append(Statement(Label(field="coupon"), Number(coupon, "fraction"), line, True))
    return found


def pairs_in(row: Row, notation: Notation) -> list[Label | Statement]:
    """A row of names and values side by side: each names the market or gives a figure.

    Empty if the row is anything else.
    """
    cells = [cell for _, cell in row.filled()]
    pairs = []
    for name, value in zip(cells[::2], cells[1::2], strict=False):
        pair = _pair(notation.label(name), value, row.line, notation)
        if pair is None:
            return []
        pairs.append(pair)
    return [] if len(cells) % 2 else pairs


def _pair(name: Label, value: Cell, line: int, notation: Notation) -> Label | Statement | None:
    if name.strikes or name.ignored or name.vague:
        return None
    if name.key in _MARKET_KEYS or (name.on_index and not notation.number(value)):
        market = _market_from(name.key, value, notation)
        return market if market.names_market else None
    is_figure = (name.field in TERMS or name.on_index) and notation.number(value)
    return Statement(name, value, line) if is_figure else None


def _market_from(key: str | None, value: Cell, notation: Notation) -> Label:
    label, number = notation.label(value), notation.number(value)
    if key in ("maturity", "tenor"):
        maturity = label.day or coupon_date(str(value))
        years = number.value if number and not maturity else label.tenor
        return Label(maturity=maturity, tenor=years)
    if key == "series":
        return Label(series=label.series or (shown(value) if number else None))
    if key == "date":
        return Label(day=label.day)
    if not label.index or label.names_value:
        return BLANK
    return label.market()._replace(index=label.index if label.tenor else str(value))
