"""Finds the points of rate curves in a sheet, with their figures still as written.

Tenors may run down a column or across a row. Dates may have a column, head the columns, or stand
in a title. `rate_curves` decides what the figures mean.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from cdodash.readers.dates import Day, find_date
from cdodash.readers.findings import Log
from cdodash.readers.notation import Notation, decimal_question
from cdodash.readers.numbers import Number
from cdodash.readers.sheets import Cell, Row, Sheet, shown
from cdodash.text import tidy

DAYS_A_YEAR = 365

_YEARS_IN = {"d": 1 / DAYS_A_YEAR, "w": 7 / DAYS_A_YEAR, "m": 1 / 12, "y": 1.0}
_PERIOD = re.compile(
    r"(?<![\d.,])(\d{1,5}(?:[.,]\d+)?)[ _-]?"
    r"(d(?:ays?|y)?|w(?:ks?|eeks?)?|m(?:os?|ths?|onths?)?|y(?:rs?|ears?)?)(?![a-z])"
)
_OVERNIGHT = {"on": 1, "o/n": 1, "overnight": 1, "tn": 2, "t/n": 2, "sn": 3, "s/n": 3, "sw": 7}
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_UNIT = re.compile(
    r"[(\[]?(%|pct|percent|bps?|decimal|years?|yrs|months|days|date|units?|-*)[)\]]?"
)
_LONGEST_TEXT, _MOST_TITLES = 200, 20

_TERM = re.compile(
    r"\b(tenors?|term|maturit\w+|mat|expiry|pillar|end|time|t|ttm|years?|yrs|months|days)\b"
)
_NOT_THE_CURVES_DATE = re.compile(
    r"\b(matur\w+|mat|expiry|pillar|end|start|settle\w*|effective|pay\w*)\b"
)
_NOT_THE_CURVE = re.compile(
    r"\b(chg|change|diff|forwards?|fwd|volume|vol|spreads?|prev\w*|high|low|id|no|hazard|survival"
    r"|days|years?|months|recovery|weight|upfront|coupon|inflation|attach|detach)\b"
)
_OF_A_CURVE = (
    ("factor", re.compile(r"\b(factors?|dfs?|discounts?$|disc$|(zero|zcb?)[a-z ]* prices?)\b")),
    ("zero", re.compile(r"\b(zeros?|spot|zc|zcb)\b")),
    ("par", re.compile(r"\b(ois|swaps?|par|irs|sofr|estr|ester|sonia|eonia|tona|saron|depo\w*)\b")),
    (
        "",
        re.compile(
            r"\b(rates?|yields?|values?|quotes?|mid|last|close|bid|ask|offer|curve|pct)\b|%"
        ),
    ),
)
_RATE = re.compile(r"\b(rates?|yields?)\b")
_OF_CREDIT = re.compile(r"upfront|tranche|attach|equity|cds|cdx|itraxx|\d%? ?- ?\d+ ?%")
_SIDES = ("mid", "last", "close")


class Point(NamedTuple):
    """`term` is in years, or is a maturity date. `texts` say what the figure is, surest first."""

    date: dt.date | None
    term: float | dt.date
    figure: Number
    texts: tuple[str, ...]
    place: str


def points_in(sheet: Sheet, notation: Notation, log: Log) -> list[Point]:
    """Empty if the sheet holds no table of tenors and figures."""
    rows = _with_units_in_headings(sheet.rows)
    down = _Table(rows, [], sheet.place, notation, log).points()
    return down or _points_across(sheet, rows, notation, log)


def _with_units_in_headings(rows: Sequence[Row]) -> list[Row]:
    """A row that holds only units belongs to the headings above it."""
    for number, row in enumerate(rows[1:_MOST_TITLES], 1):
        if all(isinstance(cell, str) and _UNIT.fullmatch(tidy(cell)) for cell in row.cells):
            header = rows[number - 1]
            cells = (
                f"{cell} {row.cell(column)}".strip(" -") if isinstance(cell, str) else cell
                for column, cell in enumerate(header.cells)
            )
            return [*rows[: number - 1], Row(header.line, tuple(cells)), *rows[number + 1 :]]
    return list(rows)


@lru_cache(maxsize=1024)
def words_of(text: str) -> str:
    """A heading such as OIS_Rate or ZeroRate, as lower-case words."""
    return tidy(re.sub(r"[_()\[\]:,./-]", " ", _CAMEL_CASE.sub(" ", text[:_LONGEST_TEXT])))


@lru_cache(maxsize=1024)
def kind_named(words: str) -> str:
    """ "factor", "zero" or "par", or empty if the words do not say."""
    return next((kind for kind, pattern in _OF_A_CURVE if pattern.search(words)), "")


@lru_cache(maxsize=1024)
def _years_in(cell: Cell) -> float | None:
    """A tenor that has its unit: 3M, 1Y6M, "2 Yr", O/N."""
    text = tidy(cell[:_LONGEST_TEXT]) if isinstance(cell, str) else ""
    if text in _OVERNIGHT:
        return _OVERNIGHT[text] / DAYS_A_YEAR
    parts = _PERIOD.findall(text)
    years = sum(float(count.replace(",", ".")) * _YEARS_IN[unit[0]] for count, unit in parts)
    is_one_period = len(parts) == 1 or [unit[0] for _, unit in parts] == ["y", "m"]
    return round(years, 12) if is_one_period else None


def _points_across(sheet: Sheet, lines: Sequence[Row], notation: Notation, log: Log) -> list[Point]:
    """Turn a table with tenors across on its side, and read it like any other."""
    counts = (sum(_years_in(cell) is not None for cell in row.cells) for row in lines)
    start = next((number for number, count in enumerate(counts) if count > 1), None)
    if start is None:
        return []
    header = lines[start]
    rows = [header, *(row for row in lines[start + 1 :] if any(map(notation.is_figure, row.cells)))]
    columns = [
        Row(column, tuple(row.cell(column) for row in rows)) for column in range(len(header.cells))
    ]
    tenors = [each for each in columns if _years_in(each.cells[0]) is not None]
    others = [each for each in columns if _years_in(each.cells[0]) is None]
    dated = [each for each in others if any(notation.label(cell).day for cell in each.cells[1:])]

    def place(column: int, row: int | None) -> str:
        return sheet.place(rows[row or 0].line, column)

    titles = [
        *lines[:start],
        *(Row(0, each.cells[1:2]) for each in others if each not in dated),
    ]
    headings = [Row(0, ("", *each.cells[1:])) for each in (dated or others)[:1]]
    return _Table([*headings, *tenors], titles, place, notation, log).points()


@dataclass
class _Table:
    """Rows with the tenors down one column."""

    rows: Sequence[Row]
    titles: Sequence[Row]
    place: Callable[[int, int | None], str]
    notation: Notation
    log: Log

    def points(self) -> list[Point]:
        start = next((n for n, row in enumerate(self.rows) if self._is_data(row)), None)
        if start is None:
            return []
        while start and self._has_tenor_like(self.rows[start - 1], self.rows[start]):
            start -= 1
        above = self.rows[:start]
        width = len(self.rows[start].filled())
        header = next((row for row in above[::-1] if 2 * len(row.filled()) >= width), Row(0, ()))
        if len(header.filled()) == 1 and header.cell(0) != "":
            header = Row(0, ())
        body = self.rows[start:]
        data = [row for row in body if self._is_data(row)]
        term = self._term_column(header, data)
        if term is None:
            return []
        date = self._date_column(header, data, term)
        values = self._value_columns(header, data, {term, date})
        titles = [*self.titles, *(row for row in above if row is not header)]
        return list(self._points(header, titles, body, term, date, values)) if values else []

    def _is_data(self, row: Row) -> bool:
        """A figure, after a tenor, a date or another figure."""
        cells = [cell for _, cell in row.filled()]
        last = max((n for n, cell in enumerate(cells) if self._is_number(cell)), default=None)
        others = [cell for n, cell in enumerate(cells) if n != last] if last is not None else []
        return any(
            _years_in(cell) is not None or self.notation.number(cell) or self._day(cell)
            for cell in others
        )

    def _has_tenor_like(self, row: Row, below: Row) -> bool:
        """A first row whose figure is missing or mistyped is still a row, and not the heading."""
        if spelled := [column for column, cell in below.filled() if _years_in(cell) is not None]:
            return all(_years_in(row.cell(column)) is not None for column in spelled)
        return self._is_number(row.cell(0)) and self._is_number(below.cell(0))

    def _is_number(self, cell: Cell) -> bool:
        return self.notation.number(cell) is not None and self.notation.is_figure(cell)

    def _day(self, cell: Cell) -> Day | None:
        return self.notation.label(cell).day if cell != "" else None

    def _columns_of(self, data: Sequence[Row], fits: Callable[[Cell], object]) -> list[int]:
        """The columns in which most of the filled cells fit."""
        filled, fitting = Counter[int](), Counter[int]()
        for row in data:
            for column, cell in row.filled():
                filled[column] += not self.notation.is_blank(cell)
                fitting[column] += bool(fits(cell))
        return [column for column in sorted(filled) if 2 * fitting[column] > filled[column]]

    def _term_column(self, header: Row, data: Sequence[Row]) -> int | None:
        def named(columns: list[int]) -> list[int]:
            return [column for column in columns if _TERM.search(_words(header.cell(column)))]

        spelled = self._columns_of(data, lambda cell: _years_in(cell) is not None)
        # A column such as "Index: Euribor 3M" spells one period on every row.
        spelled = named(spelled) or [c for c in spelled if len({r.cell(c) for r in data}) > 1]
        numbers, dates = self._columns_of(data, self._is_number), self._columns_of(data, self._day)
        found = [*spelled, *named(numbers), *named(dates)]
        if not found and not any(_years_in(cell) for cell in header.cells):
            is_bare = not header.cells and len(numbers) == 2
            found = numbers[:1] if is_bare else dates[-1:]
        return found[0] if found else None

    def _date_column(self, header: Row, data: Sequence[Row], term: int) -> int | None:
        for column in self._columns_of(data, self._day):
            # A date of its own on every row is each point's maturity, not the curve's date.
            each_differs = len({row.cell(column) for row in data}) == len(data) > 2
            is_other = _NOT_THE_CURVES_DATE.search(_words(header.cell(column)))
            one_tenor = len({row.cell(term) for row in data}) == 1
            if column != term and not is_other and (one_tenor or not each_differs):
                return column
        return None

    def _value_columns(self, header: Row, data: Sequence[Row], used: set[int | None]) -> list[int]:
        """One column; a bid and an ask; or a column for each date."""
        figures = [c for c in self._columns_of(data, self._is_number) if c not in used]
        if dated := [column for column in figures if self._day(header.cell(column))]:
            return dated
        words = {column: _words(header.cell(column)) for column in figures}
        figures = [c for c in figures if not _NOT_THE_CURVE.search(words[c])]
        texts = (cell for row in (header, *data[:_MOST_TITLES]) for cell in row.cells)
        if any(isinstance(cell, str) and _OF_CREDIT.search(tidy(cell)) for cell in texts):
            # Among credit quotes, a bid or a mid is not an interest rate.
            figures = [c for c in figures if kind_named(words[c]) or _RATE.search(words[c])]
        by_kind = ([c for c in figures if pattern.search(words[c])] for _, pattern in _OF_A_CURVE)
        best = next(filter(None, by_kind), figures)
        by_side = ([c for c in best if side in words[c].split()] for side in _SIDES)
        best = next(filter(None, by_side), best)
        sides = [{"bid", "ask", "offer"} & set(words[column].split()) for column in best]
        if len(best) > 1 and not (len(best) == 2 and all(sides) and sides.count({"bid"}) == 1):
            names = ", ".join(shown(header.cell(c)) or self.place(data[0].line, c) for c in best)
            raise ValueError(f"Several columns could be the rate curve: {names}. Keep only one.")
        if best and len(words) > 1:
            names = " and ".join(repr(shown(header.cell(column))) for column in best)
            self.log.assume(f"The curve is {'midway between' if best[1:] else 'in'} {names}.")
        return best

    def _points(
        self,
        header: Row,
        titles: Sequence[Row],
        body: Sequence[Row],
        term: int,
        date_column: int | None,
        values: list[int],
    ) -> Iterator[Point]:
        title = " ".join(_words(cell) for row in titles for cell in row.cells)
        date = next(filter(None, map(self._titled_date, titles)), None)
        dated = {c: self._date(header, c) for c in values if self._day(header.cell(c))}
        groups = [[column] for column in values] if dated else [values]
        for row in body:
            if not any(self._is_number(row.cell(c)) for c in values) and not self._term(
                header, row, term
            ):
                # A title between two blocks dates the second. A footer comes too late to matter.
                date = (self._titled_date(row) if date_column is None else None) or date
                continue
            try:
                if date_column is not None and row.cell(date_column) != "":
                    date = None
                    date = self._date(row, date_column)
                if date is None and date_column is not None:
                    raise ValueError(f"{self.place(row.line, date_column)} has no date")
                if (when := self._term(header, row, term)) is None:
                    raise self._not_a("tenor", row, term)
            except ValueError as error:
                self.log.skip(str(error))
                continue
            beside = " ".join(_words(cell) for c, cell in row.filled() if c not in values)
            for group in groups:
                if figure := self._figure(row, group):
                    heading = "" if dated else _words(header.cell(group[0]))
                    place = self.place(row.line, group[0])
                    yield Point(
                        dated.get(group[0], date), when, figure, (heading, beside, title), place
                    )

    def _term(self, header: Row, row: Row, column: int) -> float | dt.date | None:
        cell = row.cell(column)
        if (years := _years_in(cell)) is not None:
            return years
        if self._is_number(cell) and (number := self._number(row, column)):
            # Bloomberg gives the period a column of its own: 18, MO.
            if _PERIOD.fullmatch(spelled := f"{number.value:g} {_words(row.cell(column + 1))}"):
                return _years_in(spelled)
            words = _words(header.cell(column)).split()
            unit = next((w for w in words if re.fullmatch("(day|week|month|year|yr)s?", w)), "")
            if not unit:
                self.log.assume("The curve's tenors are in years.")
            return number.value * _YEARS_IN[(unit or "y")[0]]
        return self._date(row, column) if self._day(cell) and len(row.filled()) > 1 else None

    def _figure(self, row: Row, columns: list[int]) -> Number | None:
        numbers = []
        for column in columns:
            if number := self._number(row, column):
                numbers.append(number)
            elif self.notation.is_blank(row.cell(column)):
                self.log.assume("Where a tenor has no figure, the curve rests on its other tenors.")
            else:
                self.log.skip(str(self._not_a("number", row, column)))
        if len(numbers) < len(columns):
            return None
        return Number(sum(each.value for each in numbers) / len(numbers), numbers[0].unit)

    def _number(self, row: Row, column: int) -> Number | None:
        number = self.notation.number(row.cell(column))
        if number and number.doubt:
            self.log.ask(decimal_question(number, self.place(row.line, column)))
        return number

    def _date(self, row: Row, column: int) -> dt.date:
        day = self._day(row.cell(column))
        if day is None:
            raise self._not_a("date", row, column)
        if day.rival:
            self.log.ask(day.question("in the rate curve"))
        return day.date

    def _titled_date(self, row: Row) -> dt.date | None:
        text = tidy(" ".join(str(cell)[:_LONGEST_TEXT] for _, cell in row.filled()))
        day = find_date(text, self.notation.day_first)[0]
        if day is None or re.search(r"(export|generat|print|creat|download|retriev|sav)ed\b", text):
            return None
        if day.rival:
            self.log.ask(day.question("in the rate curve's title"))
        return day.date

    def _not_a(self, kind: str, row: Row, column: int) -> ValueError:
        place, cell = self.place(row.line, column), shown(row.cell(column))
        return ValueError(f"{place} holds {cell!r}, which is not a {kind}")


def _words(cell: Cell) -> str:
    return words_of(cell) if isinstance(cell, str) else ""
