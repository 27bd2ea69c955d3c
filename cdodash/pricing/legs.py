"""The two legs of any default swap, from its expected loss and outstanding notional."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cdodash import checks
from cdodash.arrays import Array, floats, frozen, increments
from cdodash.frames import frame
from cdodash.instruments.curves import Rate, checked_rate, discount
from cdodash.instruments.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Valuation:
    """Both legs per unit of notional, and the survival curve on the payment `times`.

    `protection` is the value of the losses paid, and `annuity` that of a spread of 1.
    """

    protection: float
    annuity: float
    survival: Array
    schedule: Schedule
    warnings: tuple[str, ...] = ()

    @property
    def times(self) -> Array:
        return frozen(self.schedule.times)

    @property
    def fair_spread(self) -> float:
        return self.protection / self.annuity

    def upfront(self, coupon: float) -> float:
        """What the protection buyer pays today, on top of a running `coupon`; it may be < 0."""
        return self.protection - checks.number("coupon", coupon, 0) * self.annuity

    def to_frame(self) -> "pd.DataFrame":
        return frame(time=self.times, survival=self.survival)


class Legs:
    """Both legs are linear in the expected amounts at the payment dates: these are the weights.

    Losses are paid from mid-period. Premium is paid at each period's end, on the mean of the
    notional outstanding at its two ends. Dates run along the last axis.
    """

    def __init__(self, schedule: Schedule, rate: Rate) -> None:
        rate = checked_rate(rate)
        self.schedule = schedule
        self.times = floats(schedule.times)
        at_middle = discount(rate, self.times - increments(self.times) / 2)
        premiums = floats(schedule.accruals) * discount(rate, self.times)
        self._per_loss, self._per_outstanding = at_middle.copy(), premiums / 2
        self._per_loss[:-1] -= at_middle[1:]
        self._per_outstanding[:-1] += premiums[1:] / 2
        self._per_notional = float(premiums[0] / 2)

    def protection(self, loss: Array) -> Array:
        return floats(loss @ self._per_loss)

    def annuity(self, outstanding: Array, notional: float | Array = 1.0) -> Array:
        return floats(outstanding @ self._per_outstanding + notional * self._per_notional)

    def gain(self, loss: Array, outstanding: Array, notional: float, coupon: float) -> float:
        """Protection less coupons, in the plain floats that a solver's loop wants."""
        annuity = float(outstanding.dot(self._per_outstanding)) + notional * self._per_notional
        return float(loss.dot(self._per_loss)) - coupon * annuity

    def value(self, loss: Array, outstanding: Array) -> Valuation:
        """Value one unit of notional."""
        protection, annuity = float(self.protection(loss)), float(self.annuity(outstanding))
        return Valuation(protection, annuity, frozen(1 - loss), self.schedule)
