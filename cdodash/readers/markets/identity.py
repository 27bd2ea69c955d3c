"""Each market's date, tenor and index, where its table does not give them."""

import datetime as dt
from dataclasses import dataclass

from cdodash import checks
from cdodash.instruments.families import (
    CROSSOVER,
    ITRAXX,
    STANDARD_SINCE,
    UNKNOWN,
    Family,
    family_of,
)
from cdodash.readers.dates import Day
from cdodash.readers.document import Document
from cdodash.readers.entries import MarketFigures, MarketKey
from cdodash.readers.findings import Log, Question
from cdodash.readers.labels import Label, name_and_series
from cdodash.readers.options import Options
from cdodash.readers.tables.titles import UNLABELLED

DEFAULT_TENOR = 5.0
_ROLLS_WITHIN_YEARS = 0.3
_LIVE_SERIES = 10


def take_common_title(document: Document, date: dt.date | None) -> Label:
    """Removes from the tables what all of their titles agree on, and returns it.

    That much describes the file as a whole, so an option can overrule it. `date` is that of the
    quotes, if it is known from outside the file.
    """
    tables = document.used
    contexts = {context for table in tables for _, context in table.rows}
    lifted = {}
    for part in ("day", "tenor", "index", "series"):
        values = {getattr(context, part) for context in contexts} - {None}
        if len(values) == 1:
            lifted[part] = values.pop()
    false = _false_maturities(document, contexts, date)
    if any(each.maturity not in {None, *false} and not each.tenor for each in contexts):
        lifted.pop("tenor", None)  # one table's tenor is not that of another's maturity
    silence = dict.fromkeys(lifted)

    def cleared(label: Label) -> Label:
        return label._replace(maturity=None) if label.maturity in false else label

    plain = {context: cleared(context)._replace(**silence) for context in contexts}
    for table in tables:
        table.rows = [(row, plain[context]) for row, context in table.rows]
    document.statements = [
        (sheet, statement._replace(label=_without(cleared(statement.label), lifted)))
        for sheet, statement in document.statements
    ]
    return Label(**lifted)


def _false_maturities(document: Document, contexts: set[Label], date: dt.date | None) -> set[Day]:
    """A title's "June 2008" may say when the quotes were taken, and its "Dec 27" may be a day."""
    found = {c.maturity for c in contexts if c.maturity and c.maturity.text == UNLABELLED}
    labels = set(contexts)
    for table in document.used if found else ():
        labels |= {column.label for column in table.columns}
        for column in table.having("date", "label"):
            labels |= {document.notation.label(row.cell(column.number)) for row, _ in table.rows}
    dates = {label.day.date for label in labels if label.day} or ({date} if date else set())
    false = set()
    for day in sorted(found):
        due = day.date
        is_day = {(d.month, d.day) for d in dates} == {(due.month, due.year % 100)}
        if is_day or any((due - each).days < 31 for each in dates):
            false.add(day)
            document.log.assume(f"The title's {due:%b-%y} is not read as a maturity.")
        else:
            document.log.assume(f"The maturity, {due}, is taken from the title.")
    return false


def _without(label: Label, lifted: dict[str, object]) -> Label:
    return label._replace(
        **{part: None for part, value in lifted.items() if getattr(label, part) == value}
    )


@dataclass(frozen=True)
class MarketIdentifier:
    """Looks to the options, then to the title, then to the file's name.

    An export, or a grid that the user typed in, `is_exact`: it is read to the letter.
    """

    title: Label
    file_name: Label
    dated: bool
    has_tenors: bool
    is_exact: bool
    options: Options
    log: Log

    def index(
        self, key: MarketKey, facts: MarketFigures, strikes: list[tuple[float, float]]
    ) -> tuple[str, Family, int | None]:
        """The index's name without its series, its family, and any series that the table gives."""
        name, named = key.index or self.options.index, None
        if name and not (self.is_exact and key.index):
            name, named = name_and_series(name, tuple(strikes))
        family = family_of(name or self.title.index or self.file_name.index, strikes)
        if not name and family == UNKNOWN:
            self.log.assume(f"The file names no index, so it is called {family.name!r}.", "index")
        elif not name:
            self.log.assume(f"The index is {family.name}, by its name or its strikes.", "index")
        stated = key.series and int(key.series)
        if not (stated or key.index) and self.options.series:
            stated = self.options.series
            self.log.options_used.add("series")
        if stated and named and stated != named:
            raise ValueError(
                f"{facts.place} is of series {stated}, but its index's name says {named}"
            )
        return name or family.name, family, stated or named

    def series(self, family: Family, date: dt.date) -> int | None:
        """For a table that gives none. A number in the file's name may be anything else."""
        if self.options.series:
            self.log.options_used.add("series")
            return self.options.series
        named = int(self.file_name.series or 0)
        is_live = family.is_known and 0 <= (family.on_the_run(date) or 0) - named <= _LIVE_SERIES
        if series := int(self.title.series or 0) or (named if is_live else 0):
            where = "the title" if self.title.series else "the file's name"
            self.log.assume(f"The series, {series}, is taken from {where}.", "series")
        return series or None

    def date(self, key: MarketKey, facts: MarketFigures, family: Family) -> dt.date:
        if given := key.date or self.options.date:
            return given
        if self.dated:
            raise ValueError(f"{facts.place} has no date")
        title, named = self.title.day, self.file_name.day
        if (
            title
            and named
            and not {title.date, title.rival} & {named.date, named.rival or named.date}
        ):
            choices = tuple((day.date, str(day.date)) for day in (title, named))
            text = (
                f"The title says {title.date} and the file's name {named.date}. Which is the date "
                "of the quotes?"
            )
            self.log.ask(Question(text, "date", choices, blocking=False))
        if title:
            return self._dated(title, "the title", blocking=True)
        if named:
            # Files of a European index are named day first far more often than not.
            return self._dated(named, "the file's name", blocking=family not in (ITRAXX, CROSSOVER))
        self.log.ask(Question("On what date were these quotes taken?", "date"))
        raise ValueError("no date, in the table, a title or the file's name")

    def _dated(self, day: Day, where: str, *, blocking: bool) -> dt.date:
        if day.rival:
            self.log.ask(day.question(f"in {where}", blocking=blocking))
        self.log.assume(f"The date, {day.date}, is taken from {where}.", "date")
        return day.date

    def tenor(
        self,
        key: MarketKey,
        facts: MarketFigures,
        date: dt.date,
        family: Family,
        series: int | None,
    ) -> float:
        if key.tenor:
            if not 0 < key.tenor <= checks.MAX_YEARS:
                limit = f"the limit is {checks.MAX_YEARS:g}"
                raise ValueError(f"{facts.place} has a tenor of {key.tenor:g} years; {limit}")
            return key.tenor
        given = self.options.tenor or self.title.tenor
        if facts.maturities and not given:
            self.log.assume("Each tenor is the time to its maturity, rounded.", "tenor")
            start = (
                family.start(series)
                if series and family.is_known and date >= STANDARD_SINCE
                else date
            )
            years = (next(iter(facts.maturities)) - start).days / 365.25
            whole = years > 0.5 and abs(years - round(years)) <= _ROLLS_WITHIN_YEARS
            return max(round(years, 0 if whole else 2), 0.01)
        if given:
            if not self.options.tenor:
                self.log.assume(f"The tenor, {given:g} years, is taken from the title.", "tenor")
            return given
        if self.has_tenors:
            raise ValueError(f"{facts.place} has no tenor")
        if self.file_name.tenor:
            text = f"The tenor, {self.file_name.tenor:g} years, is taken from the file's name."
            self.log.assume(text, "tenor")
            return self.file_name.tenor
        self.log.assume(f"The tenor is {DEFAULT_TENOR:g} years.", "tenor")
        return DEFAULT_TENOR
