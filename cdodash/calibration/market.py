"""One day's quotes on the tranches of one index and tenor."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from cdodash import checks
from cdodash.frames import frame
from cdodash.instruments.contracts import SAME_STRIKE, Tranche, checked_strikes, strikes_label
from cdodash.instruments.curves import Hazard, HazardCurve, Rate, checked_rate
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule, schedule_for
from cdodash.models.lgd import LGD
from cdodash.pricing.cds import hazard_from_spread, scaled_to_spread
from cdodash.pricing.legs import Valuation

if TYPE_CHECKING:
    import pandas as pd

ORIGINS = ("quoted", "rebuilt", "as published", "yours")


@dataclass(frozen=True)
class Quote:
    """A tranche's price: an `upfront` paid by the protection buyer, plus a `running` spread.

    A running quote has no upfront. `running=None` is a tranche whose quote is missing.
    """

    attach: float
    detach: float
    running: float | None
    upfront: float = 0.0
    note: str = ""

    def __post_init__(self) -> None:
        attach, detach = checked_strikes(self.attach, self.detach)
        checks.settle(
            self,
            attach=attach,
            detach=detach,
            running=None if self.running is None else checks.number("running", self.running, 0),
            upfront=checks.number("upfront", self.upfront, -1, 1),
        )

    @property
    def label(self) -> str:
        return strikes_label(self.attach, self.detach)

    @property
    def is_upfront(self) -> bool:
        return self.upfront != 0

    @property
    def level(self) -> float | None:
        """The number that the market quotes: the upfront if there is one, or else the spread."""
        return self.upfront if self.is_upfront and self.running is not None else self.running

    def level_of(self, value: Valuation) -> float:
        """A model's price, quoted in the same way."""
        return value.upfront(self.running or 0.0) if self.is_upfront else value.fair_spread

    def in_words(self, level: float) -> str:
        return f"{100 * level:.2f}% upfront" if self.is_upfront else f"{1e4 * level:,.2f} bp"


@dataclass(frozen=True)
class Market:
    """Tranche quotes, with the index spread and the conventions that they are read by.

    Without a `maturity` date, or `payment_times` in years, the tenor gives the textbook schedule.
    `names=None` is the large-pool limit. A `hazard_curve` gives the hazard rate a term structure,
    which is scaled to reprice the index spread.
    """

    date: dt.date
    index: str
    tenor: float
    index_spread: float
    quotes: Sequence[Quote]
    _: KW_ONLY
    rate: Rate = 0.03
    recovery: float = 0.4
    names: int | None = 125
    maturity: dt.date | None = None
    source: str = ""
    origin: str = "yours"
    hazard_curve: HazardCurve | None = None
    payment_times: Sequence[float] | None = None

    def __post_init__(self) -> None:
        checks.settle(
            self,
            date=checks.day("date", self.date),
            index=checks.instance("index", self.index, str, "text"),
            tenor=checks.years("tenor", self.tenor),
            index_spread=checks.number("index_spread", self.index_spread, 0, open_low=True),
            quotes=_in_order(self.quotes),
            rate=checked_rate(self.rate),
            recovery=checks.number("recovery", self.recovery, 0, 1, open_high=True),
            origin=checks.one_of("origin", self.origin, ORIGINS),
        )
        if self.names is not None:
            checks.settle(self, names=checks.whole("names", self.names, 1, checks.MAX_NAMES))
        if self.maturity is not None:
            checks.settle(self, maturity=checks.day("maturity", self.maturity))
            schedule_for(self.maturity, self.date)
        if self.hazard_curve is not None:
            checks.instance("hazard_curve", self.hazard_curve, HazardCurve)
        if self.payment_times is not None:
            if self.maturity is not None:
                checks.refuse("maturity", str(self.maturity), "None when payment_times are given")
            times = checks.rising_times("payment_times", self.payment_times, checks.MAX_YEARS)
            checks.settle(self, payment_times=times)

    @property
    def label(self) -> str:
        return f"{self.index} {self.tenor:g}Y {self.date}"

    @property
    def schedule(self) -> Schedule:
        if self.payment_times:
            return Schedule.from_times(self.payment_times)
        return schedule_for(self.maturity or self.tenor, self.date)

    @cached_property
    def hazard(self) -> float:
        """The flat hazard rate that reprices the index spread."""
        return hazard_from_spread(self.index_spread, self.recovery, self.schedule, self.rate)

    def pool(self, lgd: LGD | None = None) -> Pool:
        """The index, as names that are all alike."""
        hazard: Hazard = self.hazard_curve or self.hazard
        pool = Pool(hazard, self.recovery, self.names, lgd=lgd)
        return self.scaled(pool) if self.hazard_curve else pool

    def scaled(self, pool: Pool) -> Pool:
        """The pool with every hazard rate scaled alike, so that it reprices the index spread."""
        return scaled_to_spread(pool, self.index_spread, self.schedule, self.rate)

    def tranche(self, quote: Quote) -> Tranche:
        return Tranche(quote.attach, quote.detach, self.schedule)

    def to_frame(self) -> "pd.DataFrame":
        fields = ("attach", "detach", "upfront", "running")
        return frame(**{name: [getattr(quote, name) for quote in self.quotes] for name in fields})


def checked_market(market: object) -> Market:
    return checks.instance(
        "market", market, Market, "a Market, one item of what read_quotes returns"
    )


def _in_order(quotes: object) -> tuple[Quote, ...]:
    members = (checks.instance("quotes", q, Quote) for q in checks.items("quotes", quotes))
    ordered = tuple(sorted(members, key=lambda quote: (quote.attach, quote.detach)))
    for junior, senior in pairwise(ordered):
        if senior.attach < junior.detach - SAME_STRIKE:
            raise ValueError(f"quotes must not overlap, but {junior.label} and {senior.label} do")
    return ordered
