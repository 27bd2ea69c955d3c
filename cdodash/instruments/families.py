"""The index families, and the conventions that differ between them."""

import datetime as dt
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from cdodash.text import tidy

STANDARD_COUPONS = (0.0025, 0.01, 0.03, 0.05)
_FIXED_COUPONS_SINCE = dt.date(2010, 1, 1)


@dataclass(frozen=True)
class Family:
    """`strikes` are tranches, in percent, that give the family away when nothing names it.

    With `only_at`, an index that has a strike anywhere else is not of the family.
    """

    name: str
    pattern: str = "(?!)"
    strikes: tuple[tuple[int, int], ...] = ()
    names: int = 125
    high_yield: bool = False
    only_at: tuple[int, ...] = ()

    def fits(self, percents: set[tuple[float, float]]) -> bool:
        foreign = self.only_at and any(k not in self.only_at for pair in percents for k in pair)
        return not foreign and not percents.isdisjoint(self.strikes)

    def coupon(self, date: dt.date) -> float:
        """What runs with an upfront."""
        return 0.01 if has_fixed_coupons(date) and not self.high_yield else 0.05


_CDX = r"(?:cdx[ ._-]*)?(?:na[ ._-]*)?"
CROSSOVER = Family(
    "iTraxx Crossover",
    r"(?:i-?traxx[ ._-]*)?(?:europe[ ._-]*)?(?:crossover|x-?over|xo)",
    ((10, 20), (20, 35)),
    names=75,
    high_yield=True,
    only_at=(0, 10, 20, 35, 100),
)
HIGH_YIELD = Family(
    "CDX.NA.HY",
    rf"{_CDX}(?:hy|high[ _-]?yield)",
    ((15, 25), (25, 35)),
    names=100,
    high_yield=True,
    only_at=(0, 10, 15, 25, 35, 100),
)
INVESTMENT_GRADE = Family("CDX.NA.IG", rf"{_CDX}(?:ig|investment[ _-]grade)", ((3, 7), (7, 15)))
ITRAXX = Family(
    "iTraxx Europe",
    r"(?:i-?traxx|itrx)(?:[ ._-]*(?:europe|eur|main))*(?![ ._-]*(?:asia|japan|australia))",
    ((3, 6), (6, 9), (6, 12), (12, 22)),
)
CDX = Family("CDX", "cdx")
UNKNOWN = Family("Index")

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
    if named not in (None, CDX, ITRAXX):
        return named or UNKNOWN
    percents = {(round(100 * low, 6), round(100 * high, 6)) for low, high in tranches}
    candidates = {CDX: (HIGH_YIELD, INVESTMENT_GRADE), ITRAXX: (CROSSOVER,)}.get(
        named or UNKNOWN, (HIGH_YIELD, CROSSOVER, INVESTMENT_GRADE, ITRAXX)
    )
    if name and not named and percents:
        # An index with a name of its own may share a tranche with a family by chance.
        candidates = tuple(each for each in candidates if percents.issuperset(each.strikes))
    return next((each for each in candidates if each.fits(percents)), named or UNKNOWN)
