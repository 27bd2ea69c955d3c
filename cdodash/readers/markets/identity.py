"""Each market's date, tenor and index, where its table does not give them."""

import datetime as dt
from dataclasses import dataclass

from cdodash import checks
from cdodash.instruments.families import CROSSOVER, ITRAXX, UNKNOWN, Family
from cdodash.readers.dates import Day
from cdodash.readers.document import Document
from cdodash.readers.entries import Facts, Key
from cdodash.readers.findings import Log, Question
from cdodash.readers.labels import Label
from cdodash.readers.options import Options

DEFAULT_TENOR = 5.0
_ROLLS_WITHIN_YEARS = 0.3


def lift_titles(document: Document) -> Label:
    """Removes from the tables what all of their titles agree on, and returns it.

    That much describes the file as a whole, so an option can overrule it.
    """
    tables = document.used
    contexts = {context for table in tables for _, context in table.rows}
    lifted = {}
    for part in ("day", "tenor", "index"):
        values = {getattr(context, part) for context in contexts} - {None}
        if len(values) == 1:
            lifted[part] = values.pop()
    silence = dict.fromkeys(lifted)
    plain = {context: context._replace(**silence) for context in contexts}
    for table in tables:
        table.rows = [(row, plain[context]) for row, context in table.rows]
    document.statements = [
        (sheet, statement._replace(label=_without(statement.label, lifted)))
        for sheet, statement in document.statements
    ]
    return Label(**lifted)


def _without(label: Label, lifted: dict[str, object]) -> Label:
    return label._replace(
        **{part: None for part, value in lifted.items() if getattr(label, part) == value}
    )


@dataclass(frozen=True)
class Identifier:
    """Looks to the options, then to the title, then to the file's name."""

    title: Label
    file_name: Label
    dated: bool
    has_tenors: bool
    options: Options
    log: Log

    def index_hint(self, key: Key) -> str | None:
        return key.index or self.options.index or self.title.index or self.file_name.index

    def index(self, key: Key, family: Family) -> str:
        if given := key.index or self.options.index:
            return given
        if family == UNKNOWN:
            self.log.assume(f"The file names no index, so it is called {family.name!r}.", "index")
        else:
            self.log.assume(f"The index is {family.name}, by its name or its strikes.", "index")
        return family.name

    def date(self, key: Key, facts: Facts, family: Family) -> dt.date:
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

    def tenor(self, key: Key, facts: Facts, date: dt.date) -> float:
        if key.tenor:
            if not 0 < key.tenor <= checks.MAX_YEARS:
                limit = f"the limit is {checks.MAX_YEARS:g}"
                raise ValueError(f"{facts.place} has a tenor of {key.tenor:g} years; {limit}")
            return key.tenor
        given = self.options.tenor or self.title.tenor
        if facts.maturities and not given:
            self.log.assume("Each tenor is the time to its maturity, rounded.", "tenor")
            years = (next(iter(facts.maturities)) - date).days / 365.25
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
