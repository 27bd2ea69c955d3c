"""What can be priced: a tranche, or an nth-to-default basket."""

import datetime as dt
from dataclasses import dataclass

from cdodash import checks
from cdodash.instruments.schedule import Maturity, Schedule, schedule_for

SAME_STRIKE = 1e-9


@dataclass(frozen=True)
class Tranche:
    """Protection on the pool's losses between two strikes.

    Priced off a market's curve, a tranche takes that market's date and contract: see
    `Market.schedule_of`.

    Args:
        attach: The pool's loss at which the tranche starts to lose, as a fraction.
        detach: The pool's loss at which it is wiped out, as a fraction.
        maturity: Years, which give the textbook's exact quarters; a date, which gives the market's
            coupon dates; or a market's `schedule`.
        trade_date: The day of the trade. It is needed when `maturity` is a date.

    Example:
        >>> import cdodash as cdo
        >>> tranche = cdo.Tranche(0.03, 0.06, "2013-06-20", trade_date="2008-07-31")
        >>> tranche.label, round(tranche.schedule.maturity, 2)
        ('3-6%', 4.89)
    """

    attach: float
    detach: float
    maturity: Maturity = 5.0
    trade_date: dt.date | str | None = None

    def __post_init__(self) -> None:
        attach, detach = checked_strikes(self.attach, self.detach)
        checks.settle(self, attach=attach, detach=detach)
        schedule_for(self.maturity, self.trade_date)

    @property
    def schedule(self) -> Schedule:
        return schedule_for(self.maturity, self.trade_date)

    @property
    def width(self) -> float:
        return self.detach - self.attach

    @property
    def label(self) -> str:
        return strikes_label(self.attach, self.detach)


@dataclass(frozen=True)
class NthToDefault:
    """A basket that pays the loss on its nth default, and then ends.

    It is priced per unit of the names' mean notional, and pays that name's own notional × LGD.

    Args:
        n: Which default it pays on: 1 for the first.
        maturity: Years, which give the textbook's exact quarters; a date, which gives the market's
            coupon dates; or a market's `schedule`.
        trade_date: The day of the trade. It is needed when `maturity` is a date.

    Example:
        >>> import cdodash as cdo
        >>> pool = cdo.Pool(0.01, size=5)
        >>> round(1e4 * cdo.price(cdo.NthToDefault(1), pool, cdo.Gaussian(), 0).fair_spread)
        301
    """

    n: int
    maturity: Maturity = 5.0
    trade_date: dt.date | str | None = None

    def __post_init__(self) -> None:
        checks.settle(self, n=checks.whole("n", self.n, 1, checks.MAX_NAMES))
        schedule_for(self.maturity, self.trade_date)

    @property
    def schedule(self) -> Schedule:
        return schedule_for(self.maturity, self.trade_date)


def checked_strikes(attach: object, detach: object) -> tuple[float, float]:
    low = checks.number("attach", attach, 0, 1, open_high=True)
    high = checks.number("detach", detach, 0, 1)
    if high <= low:
        checks.refuse("detach", detach, f"above attach ({low:g}) and at most 1")
    return low, high


def strikes_label(attach: float, detach: float) -> str:
    return f"{100 * attach:g}-{100 * detach:g}%"
