"""What can be priced: a tranche, or an nth-to-default basket."""

import datetime as dt
from dataclasses import dataclass

from cdodash import checks
from cdodash.instruments.schedule import Maturity, Schedule, schedule_for

SAME_STRIKE = 1e-9


@dataclass(frozen=True)
class Tranche:
    """Protection on the pool's losses from `attach` to `detach`, as fractions of the pool.

    A `maturity` in years gives the textbook schedule. A date, with `trade_date`, gives the
    market's.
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
    """Pays the LGD of the `n`th name to default, per unit of notional, and then ends."""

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
