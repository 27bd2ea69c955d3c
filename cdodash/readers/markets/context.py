"""A market in the making: its tranches' figures, and what they are read against."""

import datetime as dt
from dataclasses import dataclass

from cdodash.instruments.contracts import strikes_label
from cdodash.instruments.families import Family, has_fixed_coupons
from cdodash.readers.entries import Entry
from cdodash.readers.findings import Log
from cdodash.readers.options import Options
from cdodash.readers.units import Units


@dataclass
class TrancheFigures:
    """One tranche's figures by field. An unlabelled one stays a "quote" until it is settled."""

    attach: float
    detach: float
    fields: dict[str, Entry]
    note: str = ""

    @property
    def label(self) -> str:
        return strikes_label(self.attach, self.detach)


@dataclass
class MarketContext:
    """The market that the quotes belong to. `given_coupon` is the file's or the user's, if any."""

    label: str
    date: dt.date
    tenor: float
    family: Family
    given_coupon: float | None
    spreads_are_coupons: bool
    options: Options
    units: Units
    log: Log

    @property
    def coupon(self) -> float:
        return self.family.coupon(self.date) if self.given_coupon is None else self.given_coupon

    def default_coupon(self) -> float:
        """For an upfront with no coupon beside it. A convention is stated as it is used."""
        if self.given_coupon is None:
            era = "since 2010" if has_fixed_coupons(self.date) else "before 2010"
            usual = "for high yield" if self.family.high_yield else era
            text = f"Upfronts go with a coupon of {1e4 * self.coupon:g} bp, as is usual {usual}."
            self.log.assume(text, "coupon")
        elif self.given_coupon == self.options.coupon:
            self.log.options_used.add("coupon")
        return self.coupon
