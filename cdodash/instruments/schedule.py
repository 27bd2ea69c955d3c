"""Payment schedules: the textbook's quarters, the market's dates, and the standard contract's."""

import calendar
import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from cdodash import checks
from cdodash.arrays import increments

_QUARTER = 0.25
_SATURDAY = 5
_DAY = dt.timedelta(days=1)
_SETTLEMENT_WEEKDAYS = 3


@dataclass(frozen=True)
class Settlement:
    """What the standard contract adds to a schedule: it is traded part way through a period.

    Attributes:
        date: When the upfront is paid, three weekdays after the trade.
        time: The same, in years from the trade date.
        accrual_start: The first day of the current coupon period.
        accrued_days: The days of that period up to and including the trade date.
        payment_times: When each coupon is paid, in years from the trade date.
    """

    date: dt.date
    time: float
    accrual_start: dt.date
    accrued_days: int
    payment_times: tuple[float, ...]


@dataclass(frozen=True)
class Schedule:
    """The coupon periods of a contract.

    Attributes:
        times: Each period's end, in years from the valuation date.
        accruals: Each period's coupon, as a fraction of a year's.
        kind: "textbook", "dated", "standard" or "custom".
        start: The valuation date, if the schedule was made from dates.
        end: The maturity date, likewise.
        settlement: The standard contract's cash settlement, and None for the other kinds.
    """

    times: tuple[float, ...]
    accruals: tuple[float, ...]
    kind: str
    start: dt.date | None = None
    end: dt.date | None = None
    settlement: Settlement | None = None

    @property
    def accrued(self) -> float:
        """The fraction of a year's coupon that the seller hands back at settlement."""
        return self.settlement.accrued_days / 360 if self.settlement else 0.0

    @property
    def maturity(self) -> float:
        return self.times[-1]

    @classmethod
    def from_times(cls, times: Sequence[float]) -> "Schedule":
        """Payments at your own times, each accruing for the time since the one before."""
        return _accruing(checks.rising_times("times", times, checks.MAX_YEARS), "custom")


Maturity: TypeAlias = float | dt.date | str | Schedule


def schedule_for(maturity: Maturity, trade_date: dt.date | str | None = None) -> Schedule:
    """Years give the textbook schedule; a date, with the trade date, gives the market's."""
    if isinstance(maturity, Schedule):
        return maturity
    if not isinstance(maturity, dt.date | str):
        return _textbook(checks.years("maturity", maturity))
    return _dated(*_checked_dates(trade_date, maturity))


def standard_schedule(trade_date: dt.date | str, maturity: dt.date | str) -> Schedule:
    """The periods of the standard contract, the first of which began before the trade."""
    return _standard(*_checked_dates(trade_date, maturity))


def on_the_run_maturity(date: dt.date, tenor: float) -> dt.date:
    """The maturity of the newest index series on `date`, for a family that rolls on the 20th."""
    return maturity_from_roll(last_roll(date), tenor)


def last_roll(date: dt.date, roll_day: int = 20) -> dt.date:
    """When the newest series began: `roll_day` of March or September, or the Monday after."""
    years = (date.year - 1, date.year)
    rolls = (next_weekday(dt.date(year, month, roll_day)) for year in years for month in (3, 9))
    return max(roll for roll in rolls if roll <= date)


def maturity_from_roll(roll: dt.date, tenor: float) -> dt.date:
    """A series matures on 20 June or December of the year it starts, plus the tenor."""
    return add_years(roll.replace(day=20), _QUARTER + checks.years("tenor", tenor))


def add_years(date: dt.date, years: float) -> dt.date:
    """The same day of the month, the nearest whole number of months later or earlier."""
    year, month = divmod(12 * date.year + date.month - 1 + round(12 * years), 12)
    return dt.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def next_weekday(day: dt.date) -> dt.date:
    """The day itself, or the Monday after a weekend. There are no other holidays."""
    return day + dt.timedelta(days=7 - day.weekday() if day.weekday() >= _SATURDAY else 0)


def _checked_dates(trade_date: object, maturity: object) -> tuple[dt.date, dt.date]:
    end = checks.day("maturity", maturity)
    if trade_date is None:
        checks.refuse("trade_date", None, f"a date when the maturity is one ({end})")
    start = checks.day("trade_date", trade_date)
    if not 0 < (end - start).days <= math.ceil(checks.MAX_YEARS * 365.25):
        allowed = f"after the trade date {start} and within {checks.MAX_YEARS:g} years of it"
        checks.refuse("maturity", end.isoformat(), allowed)
    return start, end


def _accruing(times: tuple[float, ...], kind: str) -> Schedule:
    return Schedule(times, tuple(increments(times).tolist()), kind)


@lru_cache(maxsize=64)
def _textbook(years: float) -> Schedule:
    """t = 0.25, 0.5, …, with a short last period where the quarters do not fit."""
    quarters = math.ceil(years / _QUARTER - 1e-9)
    return _accruing((*(_QUARTER * i for i in range(1, quarters)), years), "textbook")


@lru_cache(maxsize=64)
def _dated(start: dt.date, end: dt.date) -> Schedule:
    payments = [*(day for day in _coupon_days(start.year, end) if start < day), end]
    days = np.array([(day - start).days for day in payments])
    accruals = increments(days) / 360
    return Schedule(tuple((days / 365).tolist()), tuple(accruals.tolist()), "dated", start, end)


@lru_cache(maxsize=256)
def _standard(trade: dt.date, end: dt.date) -> Schedule:
    """A period accrues until the day before the next starts. The last includes the maturity."""
    coupon_days = _coupon_days(trade.year - 1, end)
    current = max(day for day in coupon_days if day <= trade + _DAY)
    starts = [day for day in coupon_days if day >= current]
    last_days = [*(day - _DAY for day in starts[1:]), end]
    settles = trade
    for _ in range(_SETTLEMENT_WEEKDAYS):
        settles = next_weekday(settles + _DAY)

    def years_to(day: dt.date) -> float:
        return (day - trade).days / 365

    accruals = (
        ((last - first).days + 1) / 360 for first, last in zip(starts, last_days, strict=True)
    )
    payments = tuple(map(years_to, [*starts[1:], next_weekday(end)]))
    settlement = Settlement(
        settles, years_to(settles), current, (trade - current).days + 1, payments
    )
    return Schedule(
        tuple(map(years_to, last_days)), tuple(accruals), "standard", trade, end, settlement
    )


def _coupon_days(first_year: int, end: dt.date) -> list[dt.date]:
    """The 20th of March, June, September and December, off weekends, before `end`."""
    years = range(first_year, end.year + 1)
    days = (next_weekday(dt.date(year, month, 20)) for year in years for month in (3, 6, 9, 12))
    return [day for day in days if day < end]
