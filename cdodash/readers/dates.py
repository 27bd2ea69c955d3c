"""Dates in any usual spelling, alone in a cell or inside a title or a file's name."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from cdodash.readers.findings import Question
from cdodash.text import tidy

_MONTH_NAMES = (
    "jan january januar janv janvier ene",
    "feb february februar fev fév févr février",
    "mar march mär märz mrz mars",
    "apr april avr avril abr",
    "may mai",
    "jun june juni juin",
    "jul july juli juil juillet",
    "aug august août ago",
    "sep sept september septembre",
    "oct october okt oktober octobre",
    "nov november novembre",
    "dec december dez dezember déc décembre dic",
)
MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_MONTH = rf"(?<![^\W\d_])(?P<m>{'|'.join(MONTHS)})(?![^\W\d_])"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"'?(?P<y>(?:19|20)\d\d|\d\d)"
_LONG_YEAR = r"(?P<y>(?:19|20)\d\d)"
_GAP = r"[-/._, ]{0,2}"
_TIME = r"(?:[t ,]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|gmt|[-+]\d\d:?\d\d))?)?"
# In "S9 Jun-13" and "28/03/25 Dec-27", the number before the month is not its day or its year.
_OWN_NUMBER = (
    r"(?!(?:(?<=\bs)|(?<=series )|(?<=\big|\bhy)|(?<=\big\.|\bhy\.))\d\d? )"
    r"(?!(?:(?<=\d/)|(?<=\d[-.]\d\d[-.]))\d+ )"
)
_SPELLINGS = [
    re.compile(rf"(?<!\d){spelling}{_TIME}(?![\d%]|y\b|yr)")
    for spelling in (
        rf"{_LONG_YEAR}(?:[-/._ 年]|\. )(?P<m>\d\d?)(?:[-/._ 月]|\. )(?P<d>\d\d?)日?",
        rf"{_LONG_YEAR}(?P<m>[01]\d)(?P<d>[0-3]\d)",
        rf"{_OWN_NUMBER}{_DAY}(?: of)?{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_OWN_NUMBER}(?<!\d, ){_LONG_YEAR}{_GAP}{_MONTH}{_GAP}{_DAY}",
        rf"{_MONTH}{_GAP}{_DAY}(?! \d\d(?:[-/]\d|\.\d\d?\.))[-/._, ]{{1,2}}{_YEAR}",
        rf"(?P<a>\d\d?)(?P<mark>[-/._]|\. )(?P<b>\d\d?)(?P=mark){_YEAR}",
        rf"(?P<a>\d\d?)(?P<mark> )(?P<b>\d\d?) {_LONG_YEAR}",
        rf"(?P<a>[0-3]\d)(?P<mark>)(?P<b>[0-3]\d){_LONG_YEAR}",
    )
]
_COULD_HOLD_DATE = re.compile(r"\d\D+\d+\D+\d|\d{8}|[^\W\d_]{3}.*\d\d|\d{4}.?[^\W\d_]{3}")
_WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_MONTH_AND_YEAR = re.compile(rf"{_MONTH}{_GAP}{_YEAR}")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_EXCEL_DAYS = (33_000, 73_000)
_LAST_CENTURY_FROM = 90


class Day(NamedTuple):
    """A date. Where day and month could be swapped, `rival` is the month-first reading."""

    date: dt.date
    rival: dt.date | None = None
    text: str = ""

    def question(self, where: str, *, blocking: bool = True) -> Question:
        first, second = (f"{day.day} {day:%B %Y}" for day in (self.date, self.rival or self.date))
        text = f"Is {self.text!r} {where} {first} or {second}?"
        return Question(text, "day_first", ((True, first), (False, second)), blocking)


def find_date(text: str, day_first: bool | None = None) -> tuple[Day | None, str]:
    """The first date in tidy text, and the text without it."""
    for match in _matches(text):
        readings = _readings(match)
        if readings:
            rest = _WEEKDAY.sub(" ", f"{text[: match.start()]} {text[match.end() :]}")
            return _choose(readings, match, day_first), rest
    return None, text


def dates_in(text: str, day_first: bool | None = None) -> list[tuple[str, Day]]:
    """Every date in tidy text, in order, each with the words that lead up to it."""
    for match in _matches(text):
        if readings := _readings(match):
            before, after = text[: match.start()], text[match.end() :]
            found = (before, _choose(readings, match, day_first))
            return [*dates_in(before, day_first), found, *dates_in(after, day_first)]
    return []


def without_date(text: str) -> str:
    match = next((match for match in _matches(text.lower()) if _readings(match)), None)
    return text[: match.start()].rstrip("-_. ") + text[match.end() :] if match else text


def date_orders(texts: Iterable[str]) -> set[bool]:
    """Whether the day comes first, in each date that can be read only one way."""
    orders: set[bool] = set()
    for text in texts:
        for match in _matches(tidy(text[:200])):
            readings = _readings(match)
            if "a" in match.groupdict() and len(readings) == 1:
                orders.update(readings)
            if readings:
                break
    return orders


def date_from_number(value: float) -> Day | None:
    """Excel's count of days, or digits such as 20071109."""
    if _EXCEL_DAYS[0] <= value <= _EXCEL_DAYS[1]:
        return Day(_EXCEL_EPOCH + dt.timedelta(days=int(value)))
    if value.is_integer() and 19_000_000 < value < 21_000_000:
        return find_date(f"{value:.0f}")[0]
    return None


def coupon_date(text: str) -> Day | None:
    """A maturity named by its month, such as Dec-29, falls on the 20th."""
    match = _MONTH_AND_YEAR.fullmatch(tidy(text))
    if match and MONTHS[match["m"]] % 3 == 0:
        return Day(dt.date(_year(match["y"]), MONTHS[match["m"]], 20))
    return None


def months_in(text: str) -> list[re.Match[str]]:
    """Each month and year in tidy text, such as dec-29, that is not part of a date."""
    while match := next((match for match in _matches(text) if _readings(match)), None):
        text = text[: match.start()] + "#" * len(match[0]) + text[match.end() :]
    return list(re.finditer(rf"{_MONTH_AND_YEAR.pattern}(?![\d%y])", text))


def _matches(text: str) -> Iterable[re.Match[str]]:
    if _COULD_HOLD_DATE.search(text):
        for spelling in _SPELLINGS:
            yield from spelling.finditer(text)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= _LAST_CENTURY_FROM else 2000)


def _readings(match: re.Match[str]) -> dict[bool, dt.date]:
    """The valid dates, by whether the day is taken to come first."""
    if "a" in match.groupdict():
        a, b = int(match["a"]), int(match["b"])
        candidates = {True: (b, a), False: (a, b)}
    else:
        candidates = {True: (MONTHS.get(match["m"]) or int(match["m"]), int(match["d"]))}
    readings = {}
    for day_first, (month, day) in candidates.items():
        try:
            readings[day_first] = dt.date(_year(match["y"]), month, day)
        except ValueError:
            continue
    return readings


def _choose(readings: dict[bool, dt.date], match: re.Match[str], day_first: bool | None) -> Day:
    if len(set(readings.values())) == 1:
        return Day(next(iter(readings.values())))
    if day_first is not None:
        return Day(readings[day_first])
    # Countries that write dates with full stops put the day first.
    if match["mark"].startswith("."):
        return Day(readings[True])
    return Day(readings[True], readings[False], match[0])
