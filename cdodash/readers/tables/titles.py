"""What titles, notes and rows such as "Recovery, 40%" say about the tables near them."""

import re
from typing import NamedTuple

from cdodash.instruments.families import CONTRACTS
from cdodash.readers.dates import Day, coupon_date, dates_in, months_in
from cdodash.readers.labels import BLANK, Label, find_coupon, names_other_figures
from cdodash.readers.notation import Notation
from cdodash.readers.numbers import Number
from cdodash.readers.sheets import Cell, Row, shown
from cdodash.readers.vocabulary import TERMS, TEXTS
from cdodash.text import tidy

TOP_PRECEDENCE = 2
# The text of a maturity that a title does not call one. It counts only if it follows the quotes.
UNLABELLED = "unlabelled"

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
    (
        Label(field="price", on_index=True),
        re.compile(rf"(?:index|ref) (?:price|px){_IS}{_AMOUNT})"),
    ),
    (Label(field="names"), re.compile(r"(?<![\d.])(\d+) names")),
    (
        Label(on_index=True),
        re.compile(
            rf"(?:index (?:spread|level|ref|mid)|\bref|index(?= ?[:=@]| [\d.,]+ ?bp)){_IS}"
            rf"{_AMOUNT}(?: \d\d?/(?:2|4|8|16|32)(?![\d/]))?(?: ?bps?)?)(?! ?[-/%y])"
        ),
    ),
]
_PERIOD = r"(?<![\d.])\d+[ -]?(?:m|mo|months?|y|yrs?|years?)\b"
_RATE = r"(?:libor|euribor|sofr|sonia|ois|swaps?|treasury|bund)"
# "3M Euribor" and "the last 6 months" name no tenor, but "iTraxx 5Y rate 4%" does.
_ANOTHER_PERIOD = re.compile(
    rf"{_PERIOD} (?:eur |usd )?{_RATE}\b|\b(?:{_RATE}|last|past|every) \(?{_PERIOD}", re.IGNORECASE
)
_MILLIONS = re.compile(r"(?<![\d.])\d+ ?m\b", re.IGNORECASE)
_AS_OF = r"\b(?:as[ _]?(?:of|at)|cob|(?:trade|quote|valuation) date)\b"
_MATURES = r"\b(?:mat|matur\w+|expir\w+)(?: date| on)?"
_SINCE = r"\b(?:since|vs|versus|prev|previous)"
_NO_MATURITY = r"\b(?:in|of|to|from|since|until|through|vs|prev|coupon|roll\w*|default\w*)\W*$"
_AUCTIONS = re.compile(
    r"(?:(?<!no )(?:default(?!s\W*(?:none|0))|auction|credit event).*?recoveries"
    r"|(?:[1-9] defaults?|defaults?\W*[1-9]) ?\(recovery)"
    r"(?: of| were)?[ :=(]*(\d[\d.,;% ]*?)(?=\)|\.?$|[.;] [a-z])"
)
_ABOUT_PAST_DEFAULTS = re.compile(r"\b(?:defaulted|settled|auction|removed|replaced)\b")
_INDEX_COUPON = re.compile(r"index coupon\D{0,5}(\d+(?:[.,]\d+)?(?: ?(?:bps?|%))?)")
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
    label = _with_dates_told_apart(text, notation)
    label = label if label.maturity else _with_month_as_maturity(text, notation) or label
    if _NOT_ABOUT_THE_MARKET.search(text.lower()):
        return Label(index=label.index)
    if label.ignored and not label.field and names_other_figures(text):
        return label.market()._replace(ignored=True)
    if label.vague or (label.field in TERMS):
        return label.market()
    return label._replace(key=None, coupon=None, loose_index=None)


def precedence(text: str, notation: Notation) -> int:
    """A remark under a title does not overrule it, and a bare label overrules both."""
    label = notation.label(text)
    if not (label.vague or label.ignored):
        return TOP_PRECEDENCE
    return int(bool(label.index or re.search(_AS_OF, tidy(text))))


def _about_no_other_period(text: str, notation: Notation) -> Label:
    label = notation.label(text)
    if label.vague or label.ignored:
        text = _MILLIONS.sub(" ", text)
    return notation.label(_ANOTHER_PERIOD.sub(" rate ", text))


def as_maturity(day: Day | None, other: Day | None) -> Day | None:
    """The 20th of June or December, if it is long after the other date."""
    if day and other and (day.date - other.date).days > 183:
        return Day(day.date, text=UNLABELLED) if f"{day.date:%m%d}" in ("0620", "1220") else None
    return None


def _with_month_as_maturity(text: str, notation: Notation) -> Label | None:
    """For a title with one month in it, such as "Main S42 Dec-27"."""
    text = tidy(text[:300])
    months = months_in(text)
    if len(months) != 1 or not (due := coupon_date(months[0][0])):
        return None
    before, after = text[: months[0].start()], text[months[0].end() :]
    label = _with_dates_told_apart(f"{before} maturity {due.date} {after}", notation)
    if re.search(rf"{_MATURES}(?: in| of)?\W*$", before):
        return label
    is_remark = label.vague and not (label.index or label.series or label.tenor)
    if is_remark or re.search(_NO_MATURITY, before):
        return None
    return label._replace(maturity=due._replace(text=UNLABELLED))


def _with_dates_told_apart(text: str, notation: Notation) -> Label:
    """By the words before each. Of two that could be the date of the quotes, neither is taken."""
    label = _about_no_other_period(text, notation)
    dates = dates_in(tidy(text[:300]), notation.day_first)

    def after(words: str) -> list[Day]:
        return [day for before, day in dates if re.search(rf"{words}\W*$", before)]

    maturities, earlier = after(_MATURES), after(_SINCE)
    if len(dates) < 2 and not earlier:
        return label
    if len(dates) == 2 and not (maturities or earlier):
        (_, first), (words, last) = sorted(dates, key=lambda each: each[1].date)
        if (due := as_maturity(last, first)) and not re.search(_NO_MATURITY, words):
            return label._replace(day=first, maturity=due)
    days = after(_AS_OF) or [day for _, day in dates if day not in maturities + earlier]
    return label._replace(
        day=days[0] if len({day.date for day in days}) == 1 else None,
        maturity=maturities[0] if len(maturities) == 1 else None,
    )


def statements_in(row: Row) -> list[Statement]:
    text = tidy(text_of(row)[:1000])
    auctions = _AUCTIONS.search(text)
    clauses = re.split(r"(?<=[;.]) ", text.replace(auctions[1] + ")", ")") if auctions else text)
    text = " ".join(each for each in clauses if not _ABOUT_PAST_DEFAULTS.search(each))
    stated, text, line = _INDEX_COUPON.search(text), _INDEX_COUPON.sub(" ", text), row.line
    found = [
        Statement(label, match[1].strip(), line, in_sentence=True)
        for label, pattern in _IN_SENTENCES
        if (match := pattern.search(text))
    ]
    if auctions:
        found.append(Statement(Label(key="default_recoveries"), auctions[1], line, True))
    if stated:
        found.append(Statement(Label(field="coupon", on_index=True), stated[1], line, True))
    coupon = 0.0 if re.search(r"\b(no|zero) running", text) else find_coupon(text)[0]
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
        if isinstance(pair, Statement) and pair.label.key == "contract":
            pair = pair if "contract" in shown(name).lower() else None
        if pair is None:
            return []
        pairs.append(pair)
    return [] if len(cells) % 2 else pairs


def _pair(name: Label, value: Cell, line: int, notation: Notation) -> Label | Statement | None:
    if name.key in TEXTS or (name.vague and shown(value).lower() in CONTRACTS):
        return Statement(Label(key=name.key if name.key in TEXTS else "contract"), value, line)
    if name.strikes or name.ignored or name.vague:
        return None
    if name.key in _MARKET_KEYS or (name.on_index and not notation.number(value)):
        market = _market_from(name.key, value, notation)
        return market if market.names_market else None
    if name.loose_index and notation.number(value):
        name = name._replace(on_index=True)
    is_figure = (name.field in TERMS or name.on_index) and notation.number(value)
    return Statement(name, value, line) if is_figure else None


def _market_from(key: str | None, value: Cell, notation: Notation) -> Label:
    label, number = notation.label(value), notation.number(value)
    if key in ("maturity", "tenor"):
        maturity = label.day or coupon_date(str(value))
        years = number.value if number and not maturity else label.tenor
        return Label(maturity=maturity, tenor=years)
    if key == "series":
        return Label(series=label.series or (shown(value) if shown(value).isdigit() else None))
    if key == "date":
        return Label(day=label.day)
    if not label.index or label.names_value:
        return BLANK
    return label.market()._replace(index=label.index if label.tenor else notation.spelling(value))
