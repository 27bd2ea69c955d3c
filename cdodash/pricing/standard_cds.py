"""The standard default swap: its quoted spread, upfront, price and cash, each from any other.

This is the conversion of the ISDA CDS Standard Model. A quoted spread S stands for the one flat
hazard rate at which a swap with the coupon S has no upfront. At the fixed coupon c, on that rate,

    upfront = protection − c × clean annuity,    price = 100 × (1 − upfront).
"""

import datetime as dt
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cdodash import checks
from cdodash.frames import Tabular, frame
from cdodash.instruments.curves import Rate
from cdodash.instruments.schedule import Schedule, standard_schedule
from cdodash.pricing.cds import (
    hazard_from_spread,
    hazard_from_upfront,
    swap_value,
)
from cdodash.pricing.legs import buyer_gain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StandardCDS(Tabular):
    """A standard default swap's quote in each of its forms, and the cash that settles it.

    Attributes:
        spread: The quoted spread, as a fraction a year.
        upfront: The clean upfront that the protection buyer pays, per unit of notional.
        price: The clean price, per 100.
        hazard: The flat hazard rate behind the quote, a year.
        settlement: The date on which the cash is paid.
        accrual_start: The first day of the current coupon period.
        accrued_days: The days of coupon that the seller hands back.
        accrued: That coupon, in money.
        cash: What the protection buyer pays, in money: notional × upfront − accrued.

    Example:
        >>> import cdodash as cdo
        >>> cds = cdo.standard_cds("2025-03-28", "2029-12-20", coupon=0.01, spread=0.01)
        >>> round(cds.price, 6), cds.accrued_days, str(cds.settlement)
        (100.0, 9, '2025-04-02')
    """

    spread: float
    upfront: float
    price: float
    hazard: float
    settlement: dt.date
    accrual_start: dt.date
    accrued_days: int
    accrued: float
    cash: float

    def to_frame(self) -> "pd.DataFrame":
        """The figures as a table.

        Returns:
            One row, with a column for each attribute.

        Example:
            >>> import cdodash as cdo
            >>> cdo.standard_cds("2025-03-28", "2029-12-20", 0.01, price=101).to_frame().shape
            (1, 9)
        """
        return frame(**{name: [value] for name, value in vars(self).items()})


def standard_cds(
    trade_date: dt.date | str,
    maturity: dt.date | str,
    coupon: float,
    spread: float | None = None,
    *,
    upfront: float | None = None,
    price: float | None = None,
    recovery: float = 0.4,
    rate: Rate = 0.03,
    notional: float = 1.0,
) -> StandardCDS:
    """Convert the quote of a standard default swap or index, as the ISDA model does.

    Give exactly one of `spread`, `upfront` and `price`.

    Args:
        trade_date: The day of the trade, as a date or text like "2025-03-28".
        maturity: The last day of protection, likewise.
        coupon: The fixed coupon, as a fraction a year: 0.01 is 100 bp.
        spread: The quoted spread, as a fraction a year.
        upfront: The clean upfront that the protection buyer pays, as a fraction of notional.
        price: The clean price, per 100.
        recovery: The recovery rate of the quoting convention, as a fraction.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        notional: The current notional, in money.

    Returns:
        The quote in all three forms, with the accrued coupon and the cash to settle.

    Example:
        >>> import cdodash as cdo
        >>> cds = cdo.standard_cds(
        ...     "2025-03-28", "2029-12-20", coupon=0.01, spread=0.0058, rate=0.02417, notional=10e6
        ... )
        >>> round(cds.price, 4), round(cds.accrued), round(cds.cash)
        (101.8572, 2500, -188224)
    """
    quoted = {"spread": spread, "upfront": upfront, "price": price}
    given = [name for name, value in quoted.items() if value is not None]
    if len(given) != 1:
        found = " and ".join(given) or "none"
        raise ValueError(f"give exactly one of spread, upfront and price, not {found}")
    schedule = standard_schedule(trade_date, maturity)
    coupon = checks.number("coupon", coupon, 0)
    notional = checks.number("notional", notional, 0, open_low=True)
    if spread is not None:
        hazard = hazard_from_spread(spread, recovery, schedule, rate)
        upfront = buyer_gain(*swap_value(hazard, recovery, schedule, rate), coupon)
    else:
        if upfront is None:
            upfront = 1 - checks.number("price", price, 0) / 100
        upfront = checks.number("upfront", upfront)
        hazard = hazard_from_upfront(upfront, coupon, recovery, schedule, rate, given[0])
        protection, annuity = swap_value(hazard, recovery, schedule, rate)
        spread = protection / annuity
    settlement = schedule.settlement
    assert settlement is not None
    accrued, cash = accrued_and_cash(schedule, notional, coupon, upfront)
    return StandardCDS(
        spread=float(spread),
        upfront=upfront,
        price=100 * (1 - upfront),
        hazard=hazard,
        settlement=settlement.date,
        accrual_start=settlement.accrual_start,
        accrued_days=settlement.accrued_days,
        accrued=accrued,
        cash=cash,
    )


def accrued_and_cash(
    schedule: Schedule, notional: float, coupon: float, upfront: float
) -> tuple[float, float]:
    """The accrued coupon on a current notional, and what the protection buyer pays net of it."""
    accrued = notional * coupon * schedule.accrued
    return accrued, notional * upfront - accrued
