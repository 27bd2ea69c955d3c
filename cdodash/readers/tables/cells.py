"""What one cell of a table is, and the figures that it holds."""

import datetime as dt
import math
import re
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from cdodash.readers.entries import Doubt, Entry
from cdodash.readers.findings import Log
from cdodash.readers.labels import BLANK, Label
from cdodash.readers.notation import Notation, decimal_question
from cdodash.readers.numbers import Number, in_32nds, rounded
from cdodash.readers.sheets import Cell, Sheet, shown
from cdodash.readers.vocabulary import LARGE_POOL, MARKET_TERMS
from cdodash.text import tidy

_UPFRONT_AND_COUPON = re.compile(r"(.+?) ?(?:uf|upfront)? ?(?:\+|plus) ?(.+?)(?: running)?")
_BID_AND_ASK = re.compile(r"(.+?)(?: ?/ ?| - )(.+)")
_RANGE = re.compile(r"(\d[\d.,]*%?)-(\d.*)")
_SHORTHAND = re.compile(r"[\d.,]+ ?[-/'] ?[\d.,]+\+?")
_MARKED_UPFRONT = re.compile(r"(.+?) ?\(?(?:uf|upf|up-?front)\)?")
_NOT_QUOTED = ("nr", "n/r", "n.r.", "nq", "n/q", "not quoted")
_WIDEST = 1.25

Where: TypeAlias = tuple[Sheet, int, int | None, str]  # the line, the column and its heading


class Figure(NamedTuple):
    field: str
    side: str | None
    number: Number


@lru_cache(maxsize=1024)
def cell_label(row: Label, column: Label, titles: Label, table_has_tranches: bool) -> Label:
    """From its row's and its column's labels, and then from the titles."""
    label = _crossed(row, column)
    if label.index and not (label.strikes or titles.strikes) and label.field != "coupon":
        label = label._replace(on_index=label.field not in MARKET_TERMS or None)
    if titles == BLANK:
        return label
    if label.field not in (None, "quote") or label.on_index:
        titles = titles._replace(field=None, unit=None)
    elif titles.field:
        label = label._replace(field=None)
    return label.over(titles._replace(on_index=None) if table_has_tranches else titles)


def _crossed(row: Label, column: Label) -> Label:
    if column.on_index or column.field in MARKET_TERMS:
        return column._replace(strikes=None).over(row.market())
    if row.field in MARKET_TERMS:
        return row.over(column.market())
    if row.on_index or (row.index and not (row.strikes or column.strikes)):
        # The heading was written for the tranches: its coupon and its unit do not bind the index.
        unit = None if row.field == "spread" else column.unit
        return row.over(column._replace(strikes=None, coupon=None, unit=unit))
    label = row.over(column)
    if column.field and row.field in (None, "quote"):
        return label._replace(field=column.field, unit=column.unit or row.unit)
    return label


def entries_in(
    cell: Cell,
    label: Label,
    where: Where,
    notation: Notation,
    log: Log,
    errors: list[str],
) -> list[Entry]:
    """One figure, a bid and an ask, or an upfront and its coupon. Other text adds to `errors`."""
    field, number = label.field or "quote", notation.number(cell)
    if number:
        found = [Figure(field, label.side, number)]
    elif notation.is_blank(cell) or str(cell).lower() in _NOT_QUOTED:
        return []
    elif not (found := _in_text(tidy(str(cell))[:100], field, label.side, notation)):
        errors.append(f"{where[0].place(*where[1:])} holds {shown(cell)!r}, {_why_no_figure(cell)}")
    if found and label.coupon is not None:
        found.append(Figure("coupon", None, Number(label.coupon, "fraction")))
    entries = []
    is_loose = label.on_index and (label.loose_index or label.vague) and field != "coupon"
    doubt = Doubt.UNKNOWN_WORDS if label.vague else Doubt.NONE
    doubt = Doubt.LOOSE_INDEX if is_loose else doubt
    for name, side, number in found:
        value, unit = number.value, number.unit or label.unit
        if name == "lgd":
            is_fraction = unit == "fraction" or (unit is None and value <= 1)
            name, value, unit = (
                "recovery",
                rounded(100 - value * (100 if is_fraction else 1)),
                "pct",
            )
        entries.append(Entry(name, side, value, unit, bool(number.unit), doubt, *where))
        if number.doubt:
            log.ask(decimal_question(number, entries[-1].place))
    return entries


def _why_no_figure(cell: Cell) -> str:
    if isinstance(cell, dt.date):
        return "which is not a number. A spreadsheet may have turned it into a date: type it again"
    if in_32nds(str(cell)):
        return (
            "which is not a number. If it is a price in 32nds, put Price in its heading; "
            "otherwise write it in full"
        )
    if _SHORTHAND.fullmatch(tidy(str(cell))):
        return "which is not a number. Write it in full, as 94.5 or as a bid and ask, 354/357"
    return "which is not a number"


def _in_text(text: str, field: str, side: str | None, notation: Notation) -> list[Figure]:
    read = notation.number
    if field == "names" and text in (LARGE_POOL, "inf", "∞"):
        return [Figure(field, None, Number(math.inf))]
    if field == "price" and (price := in_32nds(text)):
        return [Figure(field, side, Number(price))]
    if (match := _MARKED_UPFRONT.fullmatch(text)) and (upfront := read(match[1])):
        return [Figure("upfront", side, upfront)]
    match = _UPFRONT_AND_COUPON.fullmatch(text)
    if match and (upfront := read(match[1])) and (coupon := read(match[2])):
        if (upfront.unit, coupon.unit) == ("bp", "pct"):
            upfront, coupon = coupon, upfront
        return [Figure("upfront", side, upfront), Figure("coupon", None, coupon)]
    return _bid_and_ask(text, field, notation)


def _bid_and_ask(text: str, field: str, notation: Notation) -> list[Figure]:
    match = _BID_AND_ASK.fullmatch(text) or _RANGE.fullmatch(text)
    bid, ask = map(notation.number, match.groups()) if match else (None, None)
    # Dealers shorten 354/357 to 354/7, whose mid would be nonsense.
    if not (match and bid and ask) or 0 <= ask.value < bid.value / 2:
        return []
    # A bare dash also joins strikes, and a price to its 32nds.
    could_be_32nds = re.fullmatch(r"[0-2]\d|3[01]", match[2])
    if match.re is _RANGE and (could_be_32nds or not bid.value < ask.value < _WIDEST * bid.value):
        return []
    bid = bid._replace(unit=bid.unit or ask.unit)
    return [Figure(field, "bid", bid), Figure(field, "ask", ask)]
