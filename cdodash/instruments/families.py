"""The index families and their rules: names, coupons, recoveries, roll dates and series.

A new series starts every March and September, and keeps its maturity for life. iTraxx's first
started in March 2004, and CDX's numbers run one higher.
"""

import datetime as dt
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from cdodash import checks
from cdodash.instruments.schedule import add_years, last_roll, maturity_from_roll, next_weekday
from cdodash.text import tidy

CONTRACTS = ("textbook", "standard")
# From this day both CDX and iTraxx traded with fixed coupons and a full first coupon.
STANDARD_SINCE = dt.date(2009, 6, 20)
MAX_SERIES = 400
STANDARD_COUPONS = (0.0025, 0.01, 0.03, 0.05)
_FIXED_COUPONS_SINCE = dt.date(2010, 1, 1)
_FIRST_YEAR = 2004


@dataclass(frozen=True)
class Family:
    """A family of credit indices.

    Attributes:
        name: Its usual name.
        pattern: A regular expression for the ways that people write that name.
        strikes: Tranches, in percent, that give the family away when nothing names it.
        names: How many names a series starts with today.
        high_yield: Whether the index pays 500 bp, and not 100.
        only_at: If given, an index that has a strike anywhere else is not of the family.
        recovery: The recovery at which its spread and price are converted.
        roll_day: The day of March and September on which a series starts.
        first_series: The number of the series of March 2004; None if that is not known.
        early_names: A series, and how many names those before it had.
    """

    name: str
    pattern: str = "(?!)"
    strikes: tuple[tuple[int, int], ...] = ()
    names: int = 125
    high_yield: bool = False
    only_at: tuple[int, ...] = ()
    recovery: float = 0.4
    roll_day: int = 20
    first_series: int | None = None
    early_names: tuple[int, int] | None = None

    @property
    def is_known(self) -> bool:
        return self.first_series is not None

    @property
    def index_coupon(self) -> float:
        """The index's fixed coupon under the standard contract."""
        return 0.05 if self.high_yield else 0.01

    def fits(self, percents: set[tuple[float, float]]) -> bool:
        foreign = self.only_at and any(k not in self.only_at for pair in percents for k in pair)
        return not foreign and not percents.isdisjoint(self.strikes)

    def coupon(self, date: dt.date) -> float:
        """The running coupon that goes with a tranche's upfront."""
        return self.index_coupon if has_fixed_coupons(date) else 0.05

    def names_in(self, series: int | None) -> int:
        """How many names the series started with."""
        if self.early_names and series is not None and series < self.early_names[0]:
            return self.early_names[1]
        return self.names

    def on_the_run(self, date: dt.date) -> int | None:
        """The newest series on `date`, if the family's numbering is known and had begun."""
        return self._series_of(last_roll(date, self.roll_day))

    def start(self, series: int) -> dt.date:
        """The day on which the series began to trade."""
        if self.first_series is None:
            raise ValueError(
                f"series {series} does not give a maturity, as the index is not of a known family: "
                "give the maturity too"
            )
        years, half = divmod(series - self.first_series, 2)
        return next_weekday(dt.date(_FIRST_YEAR + years, 3 + 6 * half, self.roll_day))

    def maturity(self, series: int, tenor: float) -> dt.date:
        return maturity_from_roll(self.start(series), tenor)

    def series_and_maturity(
        self, date: dt.date, tenor: float, series: int | None, maturity: dt.date | None
    ) -> tuple[int | None, dt.date]:
        """Each filled in from the other, or both from the date. A disagreement is refused.

        The series stays None where no series that had begun by `date` has that maturity.
        """
        if series is None:
            maturity = maturity or maturity_from_roll(last_roll(date, self.roll_day), tenor)
            found = self._series_of(add_years(maturity, -tenor - 0.25))
            if found and self.maturity(found, tenor) == maturity and self.start(found) <= date:
                return found, maturity
            return None, maturity
        series = checks.whole("series", series, 1, MAX_SERIES)
        if maturity and not self.is_known:
            return series, maturity
        due, named = self.maturity(series, tenor), f"{self.name} series {series}"
        if maturity not in (None, due):
            raise ValueError(
                f"the series and the maturity disagree: {named} {tenor:g}Y matures on {due}, "
                f"not {maturity}"
            )
        if date < self.start(series):
            raise ValueError(f"{named} starts on {self.start(series)}, after the date {date}")
        if due <= date:
            raise ValueError(f"{named} {tenor:g}Y matured on {due}, so it has no price on {date}")
        return series, due

    def _series_of(self, roll: dt.date) -> int | None:
        if self.first_series is None:
            return None
        series = self.first_series + 2 * (roll.year - _FIRST_YEAR) + (roll.month >= 9)
        return series if series >= 1 else None


_CDX = r"(?:cdx[ ._-]*)?(?:na[ ._-]*)?"
CROSSOVER = Family(
    "iTraxx Crossover",
    r"(?:i-?traxx[ ._-]*)?(?:europe[ ._-]*)?(?:crossover|x-?over|xo)",
    ((10, 20), (20, 35)),
    names=75,
    high_yield=True,
    only_at=(0, 10, 20, 35, 100),
    first_series=1,
    early_names=(22, 50),
)
HIGH_YIELD = Family(
    "CDX.NA.HY",
    rf"{_CDX}(?:hy|high[ _-]?yield)",
    ((15, 25), (25, 35)),
    names=100,
    high_yield=True,
    only_at=(0, 10, 15, 25, 35, 100),
    recovery=0.3,
    roll_day=27,
    first_series=2,
)
INVESTMENT_GRADE = Family(
    "CDX.NA.IG", rf"{_CDX}(?:ig|investment[ _-]grade)", ((3, 7), (7, 15)), first_series=2
)
ITRAXX = Family(
    "iTraxx Europe",
    r"(?:i-?traxx|itrx)(?:[ ._-]*(?:europe|eur|main))*(?![ ._-]*(?:asia|japan|australia))",
    ((3, 6), (6, 9), (6, 12), (12, 22)),
    first_series=1,
)
CDX = Family("CDX", "cdx", first_series=2)
UNKNOWN = Family("Index")
# Their names also stand for other families: "iTraxx" may mean Crossover.
UMBRELLAS = (CDX, ITRAXX)

_PATTERNS = [
    (family, re.compile(rf"(?<![a-z]){family.pattern}(?![a-z])"))
    for family in (CROSSOVER, HIGH_YIELD, INVESTMENT_GRADE, ITRAXX, CDX)
]


def has_fixed_coupons(date: dt.date) -> bool:
    return date >= _FIXED_COUPONS_SINCE


def find_family(text: str) -> tuple[Family | None, str]:
    """The family that tidy text names, and the text without its name."""
    for family, pattern in _PATTERNS:
        if match := pattern.search(text):
            return family, f"{text[: match.start()]} {text[match.end() :]}"
    return None, text


@lru_cache(maxsize=256)
def _named(name: str) -> Family | None:
    return find_family(tidy(name))[0]


def family_of(name: str | None, tranches: Collection[tuple[float, float]]) -> Family:
    """By the index's name, or else by its strikes, which are fractions."""
    named = _named(name or "")
    if named not in (None, *UMBRELLAS):
        return named or UNKNOWN
    percents = {(round(100 * low, 6), round(100 * high, 6)) for low, high in tranches}
    candidates = {CDX: (HIGH_YIELD, INVESTMENT_GRADE), ITRAXX: (CROSSOVER,)}.get(
        named or UNKNOWN, (HIGH_YIELD, CROSSOVER, INVESTMENT_GRADE, ITRAXX)
    )
    if name and not named and percents:
        # An index with a name of its own may share a tranche with a family by chance.
        candidates = tuple(each for each in candidates if percents.issuperset(each.strikes))
    return next((each for each in candidates if each.fits(percents)), named or UNKNOWN)
