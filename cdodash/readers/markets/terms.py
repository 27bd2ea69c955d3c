"""A market's contract, rate, recovery, names and maturity: from the file, options or convention."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from functools import cached_property

from cdodash import checks
from cdodash.instruments.curves import HIGHEST_RATE, LOWEST_RATE, Rate
from cdodash.instruments.families import CONTRACTS, STANDARD_SINCE, UNKNOWN
from cdodash.instruments.schedule import on_the_run_maturity
from cdodash.readers.entries import Entry, MarketFigures
from cdodash.readers.findings import Log
from cdodash.readers.markets.context import MarketContext
from cdodash.readers.numbers import parse_number, to_fraction
from cdodash.readers.sides import by_field
from cdodash.readers.units import coupon_of, recovery_of

DEFAULT_RATE = 0.03
DEFAULT_RECOVERY = 0.4


def given_terms(sources: list[MarketFigures], market: str, log: Log) -> dict[str, Entry]:
    """Each term from the first of the sources that has it."""
    terms: dict[str, Entry] = {}
    for facts in sources:
        entries = [entry for entry in facts.terms.values() if entry.field not in terms]
        for name in {entry.field for entry in entries}:
            what = f"the {name.replace('_', ' ')}"
            terms |= by_field([e for e in entries if e.field == name], what, market, log)
    return terms


@dataclass(frozen=True)
class Terms:
    """`given` has the file's figures, and `texts` its other cells, each with its place."""

    given: dict[str, Entry]
    texts: dict[str, tuple[str, str]]
    context: MarketContext

    @cached_property
    def contract(self) -> str:
        context = self.context
        if "contract" in self.texts:
            text, place = self.texts["contract"]
            if text.lower() not in CONTRACTS:
                raise ValueError(f"{place} holds {text!r}, which is not standard or textbook")
            return text.lower()
        if context.options.contract:
            context.log.options_used.add("contract")
            return context.options.contract
        if context.family.is_known and context.date >= STANDARD_SINCE:
            text = f"The contract is the standard one, as traded since {STANDARD_SINCE}."
            context.log.assume(f"{text} The other is the textbook one.", "contract")
            return "standard"
        context.log.assume("The contract is the textbook one.", "contract", routine=True)
        return "textbook"

    @property
    def is_standard(self) -> bool:
        return self.contract == "standard"

    def rate(self) -> Rate:
        if entry := self.given.get("rate"):
            rate = self.context.units.fraction(entry, "rate")
            _check(entry, LOWEST_RATE <= rate <= HIGHEST_RATE, "a rate from -20% to 100%")
            return rate
        if self.context.options.rate is not None:
            return self.context.options.rate
        self.context.log.assume(f"The interest rate is {DEFAULT_RATE:.0%}.", "rate", routine=True)
        return DEFAULT_RATE

    def recovery(self) -> float:
        if entry := self.given.get("recovery"):
            recovery = recovery_of(entry.value, entry.unit)
            _check(entry, 0 <= recovery < 1, "a recovery from 0 to below 100%")
            return recovery
        if self.context.options.recovery is not None:
            return self.context.options.recovery
        family = self.context.family
        recovery = family.recovery if self.is_standard else DEFAULT_RECOVERY
        usual = recovery == DEFAULT_RECOVERY
        why = "" if usual else f", as is standard for {family.name}"
        self.context.log.assume(f"Recovery is {recovery:.0%}{why}.", "recovery", routine=usual)
        return recovery

    def names(self, series: int | None) -> int | None:
        entry, family = self.given.get("names"), self.context.family
        if entry and math.isinf(entry.value):
            return None
        if entry:
            whole = 1 <= entry.value <= checks.MAX_NAMES and entry.value.is_integer()
            _check(entry, whole, f"a number of names from 1 to {checks.MAX_NAMES:,}")
            return int(entry.value)
        count = family.names_in(series) if self.is_standard else family.names
        if self.context.options.names is None:
            usual = count == UNKNOWN.names
            self.context.log.assume(f"The index has {count} names.", "names", routine=usual)
        return self.context.options.names or count

    def index_coupon(self) -> float | None:
        if entry := self.given.get("index_coupon"):
            _check(entry, 0 <= coupon_of(entry) <= 1, "a coupon from 0 to 10,000 bp")
            return coupon_of(entry)
        return self.context.options.index_coupon

    def defaults(self) -> list[float]:
        """The auction recoveries of the names that have defaulted."""
        text, place = self.texts.get("default_recoveries", ("", ""))
        words = [] if text.lower() == "none" else re.split(r"[,;]? +|;", text)
        numbers = [parse_number(word, ".") if "," not in word else None for word in words if word]
        percents = [n.value for n in numbers if n and n.unit != "bp" and 0 <= n.value <= 100]
        if len(percents) < len(numbers):
            expected = "recoveries from 0 to 100 with spaces between them, such as 10 35.5"
            raise ValueError(f"{place} holds {text!r}, which is not {expected}")
        if percents and 0 < max(percents) < 1 and "%" not in text:
            text = f"the recoveries in {place} are read as percents; are they fractions?"
            self.context.log.flag(text, self.context.label)
        return [to_fraction(percent, "pct") for percent in percents]

    def index_curve(self) -> dict[float, float] | None:
        """From a cell such as "3:27 5:33", in years and basis points; None if there is none."""
        if "index_curve" not in self.texts:
            return None
        text, place = self.texts["index_curve"]
        try:
            points = [each.split(":") for each in text.lower().split() if each != "none"]
            return {float(t.rstrip("y")): to_fraction(float(bp), "bp") for t, bp in points}
        except ValueError:
            expected = "tenors with their spreads, such as 3:27 5:33"
            raise ValueError(f"{place} holds {text!r}, which is not {expected}") from None

    def series_and_maturity(
        self, facts: MarketFigures, series: int | None
    ) -> tuple[int | None, dt.date | None]:
        context, maturity = self.context, self._stated_maturity(facts)
        if maturity is None and context.options.on_the_run and not (series and self.is_standard):
            context.log.options_used.add("on_the_run")
            maturity = (
                None if self.is_standard else on_the_run_maturity(context.date, context.tenor)
            )
        elif maturity is None and not self.is_standard:
            text = "With no maturity date, the schedule is the textbook one."
            context.log.assume(text, "on_the_run", routine=True)
        elif maturity is None and series is None:
            context.log.assume("The series is the newest on the date of the quotes.", "series")
        if self.is_standard:
            return context.family.series_and_maturity(context.date, context.tenor, series, maturity)
        return series, maturity

    def _stated_maturity(self, facts: MarketFigures) -> dt.date | None:
        if not facts.maturities:
            return None
        (maturity, line), *others = facts.maturities.items()
        place = facts.sheet.place(line)
        if others:
            other = f"{others[0][0]} in {facts.sheet.place(others[0][1])}"
            raise ValueError(f"the maturity is given twice: {maturity} in {place} and {other}")
        years = (maturity - self.context.date).days / 365.25
        if not 0 < years <= checks.MAX_YEARS:
            limit = f"{checks.MAX_YEARS:g} years after the date"
            raise ValueError(f"the maturity {maturity} in {place} is not within the {limit}")
        return maturity


def _check(entry: Entry, valid: bool, expected: str) -> None:
    if not valid:
        raise ValueError(f"{entry.place} holds {entry.value:g}, which is not {expected}")
