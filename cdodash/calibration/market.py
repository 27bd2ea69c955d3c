"""One day's quotes on the tranches of one index and tenor."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

from cdodash import checks
from cdodash.pricing.curves import Rate, checked_rate
from cdodash.pricing.schedule import Schedule, schedule_for

ORIGINS = ("quoted", "rebuilt", "as published", "yours")
_SAME_STRIKE = 1e-9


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
        attach = checks.number("attach", self.attach, 0, 1, open_high=True)
        checks.settle(
            self,
            attach=attach,
            detach=checks.number("detach", self.detach, attach, 1, open_low=True),
            running=None if self.running is None else checks.number("running", self.running, 0),
            upfront=checks.number("upfront", self.upfront, -1, 1),
        )

    @property
    def label(self) -> str:
        return f"{100 * self.attach:g}-{100 * self.detach:g}%"

    @property
    def is_upfront(self) -> bool:
        return self.upfront != 0


@dataclass(frozen=True)
class Market:
    """Tranche quotes, with the index spread and the conventions that they are read by.

    Without a `maturity` date the tenor gives the textbook schedule. `names=None` is the
    large-pool limit.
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

    @property
    def label(self) -> str:
        return f"{self.index} {self.tenor:g}Y {self.date}"

    @property
    def schedule(self) -> Schedule:
        return schedule_for(self.maturity or self.tenor, self.date)


def _in_order(quotes: object) -> tuple[Quote, ...]:
    members = (checks.instance("quotes", q, Quote) for q in checks.items("quotes", quotes))
    ordered = tuple(sorted(members, key=lambda quote: (quote.attach, quote.detach)))
    for junior, senior in pairwise(ordered):
        if senior.attach < junior.detach - _SAME_STRIKE:
            raise ValueError(f"quotes must not overlap, but {junior.label} and {senior.label} do")
    return ordered
