"""The two legs of any default swap, from its expected loss and outstanding notional.

By the mid-point rule (O'Kane 2008), with L the expected loss, N the expected outstanding notional,
D the discount factor and Δ the accrual of each period i:

    protection = Σ D(middle of i) × (Lᵢ − Lᵢ₋₁)
    annuity    = Σ Δᵢ × D(end of i) × (Nᵢ₋₁ + Nᵢ) / 2

The standard contract pays each whole coupon on Nᵢ, and the coupon accrued so far on the notional
that defaults. Its legs are valued at cash settlement, and its annuity is clean: less the accrued
coupon that the seller hands back.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol, TypeVar

from cdodash import checks
from cdodash.arrays import Array, floats, frozen, increments
from cdodash.frames import Tabular, frame
from cdodash.instruments.curves import Rate, checked_rate, discount
from cdodash.instruments.schedule import Schedule, Settlement
from cdodash.models.base import Model

if TYPE_CHECKING:
    import pandas as pd

# The standard contract counts time in years of 365 days, and coupons in years of 360.
ACCRUAL_PER_YEAR = 365 / 360
HALF_DAY = 0.5 / 360

_Amount = TypeVar("_Amount", float, Array)


class _Scheduled(Protocol):
    @property
    def schedule(self) -> Schedule: ...


def buyer_gain(protection: _Amount, annuity: _Amount, coupon: float | _Amount) -> _Amount:
    """What protection is worth to a buyer who pays a running `coupon`: the fair upfront."""
    return protection - coupon * annuity


@dataclass(frozen=True, eq=False)
class Valuation(Tabular):
    """The value of both legs of a contract, per unit of notional.

    Attributes:
        protection: The value of the losses paid.
        annuity: The value of a spread of 1, in years. Under the standard contract it is clean.
        survival: One less the expected loss, at each of `times`.
        schedule: The coupon periods. Its `kind` says which contract they follow.
        warnings: Any extrapolation or arbitrage in the price, in words.
        tranche_label: The tranche's strikes in words, such as "3-6%", if it is a tranche.
        model: The model that priced it, if one did.
        times: Each period's end, in years.
        fair_spread: The coupon at which there is no upfront, as a fraction a year.

    Example:
        >>> import cdodash as cdo
        >>> value = cdo.price(cdo.Tranche(0, 1), cdo.Pool(0.01), cdo.Gaussian(), 0.3)
        >>> round(1e4 * value.fair_spread, 1), round(value.annuity, 2)
        (60.2, 4.51)
    """

    protection: float
    annuity: float
    survival: Array
    schedule: Schedule
    warnings: tuple[str, ...] = ()
    tranche_label: str = field(default="", kw_only=True)
    model: Model | None = field(default=None, kw_only=True, repr=False)

    @property
    def times(self) -> Array:
        return frozen(self.schedule.times)

    @property
    def fair_spread(self) -> float:
        return self.protection / self.annuity

    def upfront(self, coupon: float) -> float:
        """What the protection buyer pays at the start, on top of a running coupon.

        Args:
            coupon: The running coupon, as a fraction a year.

        Returns:
            The clean upfront, as a fraction of notional. It is negative if the buyer receives it.

        Example:
            >>> import cdodash as cdo
            >>> value = cdo.price(cdo.Tranche(0, 1), cdo.Pool(0.01), cdo.Gaussian(), 0.3)
            >>> round(value.upfront(0.01), 4)
            -0.018
        """
        return buyer_gain(self.protection, self.annuity, checks.number("coupon", coupon, 0))

    def to_frame(self) -> "pd.DataFrame":
        """The survival curve as a table.

        Returns:
            A row for each period, with its `time` in years and the `survival` then.

        Example:
            >>> import cdodash as cdo
            >>> value = cdo.price(cdo.Tranche(0, 1), cdo.Pool(0.01), cdo.Gaussian(), 0.3)
            >>> value.to_frame().shape
            (20, 2)
        """
        return frame(time=self.times, survival=self.survival)


class Legs:
    """Both legs are linear in the expected amounts at the payment dates: these are the weights.

    Dates run along the last axis. A market's are `market.legs`, and a contract's `Legs.of`.
    """

    def __init__(self, schedule: Schedule, rate: Rate) -> None:
        self.schedule, self.rate = schedule, checked_rate(rate)
        self.times = frozen(schedule.times)
        at_middle = discount(self.rate, self.times - increments(self.times) / 2)
        if schedule.settlement:
            at_middle, on_start, on_end = self._standard_weights(schedule.settlement, at_middle)
        else:
            on_start = on_end = floats(schedule.accruals) * discount(self.rate, self.times) / 2
        self._per_loss, self._per_outstanding = at_middle.copy(), on_end.copy()
        self._per_loss[:-1] -= at_middle[1:]
        self._per_outstanding[:-1] += on_start[1:]
        self._per_notional = float(on_start[0]) - schedule.accrued

    @classmethod
    def of(cls, contract: _Scheduled, rate: Rate) -> "Legs":
        """The legs of a tranche or a basket."""
        return cls(contract.schedule, rate)

    def protection(self, loss: Array) -> Array:
        return floats(loss @ self._per_loss)

    def annuity(self, outstanding: Array, notional: float | Array = 1.0) -> Array:
        return floats(outstanding @ self._per_outstanding + notional * self._per_notional)

    def gain(self, loss: Array, outstanding: Array, notional: float, coupon: float) -> float:
        """Protection less coupons, in the plain floats that a solver's loop wants."""
        annuity = float(outstanding.dot(self._per_outstanding)) + notional * self._per_notional
        return buyer_gain(float(loss.dot(self._per_loss)), annuity, coupon)

    def value(self, loss: Array, outstanding: Array) -> Valuation:
        """Value one unit of notional."""
        protection, annuity = float(self.protection(loss)), float(self.annuity(outstanding))
        return Valuation(protection, annuity, frozen(1 - loss), self.schedule)

    def _standard_weights(
        self, settlement: Settlement, at_middle: Array
    ) -> tuple[Array, Array, Array]:
        """For each period, the weights of its loss and of the notional at its start and end."""
        to_settlement = discount(self.rate, floats(settlement.time))
        accruals, at_middle = floats(self.schedule.accruals), at_middle / to_settlement
        coupons = accruals * discount(self.rate, floats(settlement.payment_times)) / to_settlement
        accrued_by_middle = accruals - ACCRUAL_PER_YEAR * increments(self.times) / 2 + HALF_DAY
        on_default = accrued_by_middle * at_middle
        return at_middle, on_default, coupons - on_default
