"""A market's rate, recovery, names and maturity: from the file, the options or convention."""

import datetime as dt
import math
from dataclasses import dataclass

from cdodash import checks
from cdodash.instruments.curves import HIGHEST_RATE, LOWEST_RATE, Rate
from cdodash.instruments.families import UNKNOWN
from cdodash.instruments.schedule import on_the_run_maturity
from cdodash.readers.entries import Entry, Facts
from cdodash.readers.findings import Log
from cdodash.readers.markets.setting import Setting
from cdodash.readers.sides import by_field
from cdodash.readers.units import recovery_of

DEFAULT_RATE = 0.03
DEFAULT_RECOVERY = 0.4


def given_terms(sources: list[Facts], market: str, log: Log) -> dict[str, Entry]:
    """Each term from the first of the sources that has it."""
    terms: dict[str, Entry] = {}
    for facts in sources:
        entries = [entry for entry in facts.terms.values() if entry.field not in terms]
        for name in {entry.field for entry in entries}:
            terms |= by_field([e for e in entries if e.field == name], f"the {name}", market, log)
    return terms


@dataclass(frozen=True)
class Terms:
    given: dict[str, Entry]
    setting: Setting

    def rate(self) -> Rate:
        if entry := self.given.get("rate"):
            rate = self.setting.units.fraction(entry, "rate")
            _check(entry, LOWEST_RATE <= rate <= HIGHEST_RATE, "a rate from -20% to 100%")
            return rate
        if self.setting.options.rate is None:
            self.setting.log.assume(
                f"The interest rate is {DEFAULT_RATE:.0%}.", "rate", routine=True
            )
            return DEFAULT_RATE
        return self.setting.options.rate

    def recovery(self) -> float:
        if entry := self.given.get("recovery"):
            recovery = recovery_of(entry.value, entry.unit)
            _check(entry, 0 <= recovery < 1, "a recovery from 0 to below 100%")
            return recovery
        if self.setting.options.recovery is None:
            self.setting.log.assume(
                f"Recovery is {DEFAULT_RECOVERY:.0%}.", "recovery", routine=True
            )
            return DEFAULT_RECOVERY
        return self.setting.options.recovery

    def names(self) -> int | None:
        entry, family = self.given.get("names"), self.setting.family
        if entry and math.isinf(entry.value):
            return None
        if entry:
            whole = 1 <= entry.value <= checks.MAX_NAMES and entry.value.is_integer()
            _check(entry, whole, f"a number of names from 1 to {checks.MAX_NAMES:,}")
            return int(entry.value)
        if self.setting.options.names is None:
            usual = family.names == UNKNOWN.names
            self.setting.log.assume(f"The index has {family.names} names.", "names", routine=usual)
        return self.setting.options.names or family.names

    def maturity(self, facts: Facts) -> dt.date | None:
        setting = self.setting
        if facts.maturities:
            (maturity, line), *others = facts.maturities.items()
            place = facts.sheet.place(line)
            if others:
                other = f"{others[0][0]} in {facts.sheet.place(others[0][1])}"
                raise ValueError(f"the maturity is given twice: {maturity} in {place} and {other}")
            years = (maturity - setting.date).days / 365.25
            if not 0 < years <= checks.MAX_YEARS:
                raise ValueError(
                    f"the maturity {maturity} in {place} is not within the {checks.MAX_YEARS:g} "
                    "years after the date"
                )
            if years > setting.tenor + 1:
                setting.log.flag(
                    f"the maturity, {maturity}, is well beyond the tenor", setting.label
                )
            if maturity.day == 1 and maturity.month % 3 == 0:
                text = f"the maturity, {maturity}, may be a month that a spreadsheet gave a day"
                setting.log.flag(f"{text}: indices mature on the 20th", setting.label)
            return maturity
        if setting.options.on_the_run:
            setting.log.heeded.add("on_the_run")
            return on_the_run_maturity(setting.date, setting.tenor)
        text = "With no maturity date, the schedule is the textbook one."
        setting.log.assume(text, "on_the_run", routine=True)
        return None


def _check(entry: Entry, valid: bool, expected: str) -> None:
    if not valid:
        raise ValueError(f"{entry.place} holds {entry.value:g}, which is not {expected}")
